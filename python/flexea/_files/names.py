"""What the names in a header say about their columns."""

import re

_END_NAMES = [
    ("source", "target"),
    ("source", "destination"),
    ("from", "to"),
    ("node1", "node2"),
    ("nodea", "nodeb"),
    ("src", "dst"),
    ("origin", "destination"),
    ("start", "end"),
    ("tail", "head"),
    ("u", "v"),
]
# A third name would make these two the start of a series.
_SERIES = [("0", "1", "2"), ("1", "2", "3"), ("a", "b", "c")]
_PAIRS = [*_END_NAMES, ("i", "j"), ("v", "w"), ("row", "col"), ("left", "right"), ("von", "nach")]
_PAIRS += [("parent", "child"), ("parent", "id"), ("user", "item")]
_WEIGHT_NAMES = {"weight", "w", "cost", "distance", "dist", "length", "km", "time", "capacity"}
_ID_NAMES = {"id", "edge", "edgeid", "index", "key"}
_LABEL_WORDS = {"id", "no", "nr", "row", "idx", "year", "date", "timestamp"}


def key(name: str) -> str:
    return re.sub(r"[\W_]", "", name).casefold()


def _words(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return re.findall(r"\d+|[^\W\d_]+", spaced.casefold())


def named_ends(names: list[str]) -> list[int]:
    """The two columns that a header calls the ends, if it uses common names."""
    keys = [re.sub(r"(?<=.)(node|vertex)?(id)?$", "", key(name)) for name in names]
    pair = next((pair for pair in _END_NAMES if set(pair) <= set(keys)), ())
    return [keys.index(name) for name in pair]


def are_twins(first: str, second: str, names: list[str]) -> bool:
    """Whether two of the names differ as those of two ends do, like city_a and city_b."""
    ones, others = _words(first), _words(second)
    places = [i for i, (a, b) in enumerate(zip(ones, others, strict=False)) if a != b]
    if len(ones) != len(others) or len(places) != 1:
        return False
    [place] = places
    pair = ones[place], others[place]
    for *start, third in _SERIES:
        if set(pair) == set(start):
            series = {third, "0"} - set(pair)
            more = [[*ones[:place], word, *ones[place + 1 :]] for word in series]
            return not any(_words(name) in more for name in names)
    return pair in _PAIRS or pair[::-1] in _PAIRS


def is_weight(name: str) -> bool:
    return key(name) in _WEIGHT_NAMES


def suggests_weight(name: str) -> bool:
    """Also true of such names as "travel time" and "Länge (km)"."""
    last = "".join(_words(name)[-1:])
    return is_weight(name) or (
        last != "w" and last in _WEIGHT_NAMES | {"len", "rating", "score", "value"}
    )


def is_id(name: str) -> bool:
    return key(name) in _ID_NAMES


def suggests_label(name: str) -> bool:
    """Whether numbers under this name are more likely to identify something than to measure it."""
    return is_id(name) or name == "#" or "".join(_words(name)[-1:]) in _LABEL_WORDS
