"""What results, calls and help show."""

import pickle
import pydoc
import typing
from html.parser import HTMLParser

import pytest

import flexea
from flexea import Measurement, Optimizer, Real, Space, Subset, When, problems

MARKUP = "<script>$a$</script>\x1b[2J\n\u202e"
SPELLED = r"<script>$a$</script>\x1b[2J\n\u202e"


class Page(HTMLParser):
    def __init__(self, shown):
        super().__init__()
        self.tags, self.texts = set(), []
        self.feed(shown._repr_html_())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, text):
        self.texts.append(text)


def told(space, params, value):
    optimizer = Optimizer(space, seed=3, record=True)
    optimizer.tell(value, x=params)
    return optimizer.result


def test_a_result_shows_its_params_and_calls_leave_absent_parts_blank():
    space = Space({"kind": ["a", "b"], "rate": When({"kind": "b"}, Real(0, 1)), "n": range(9)})
    result = told(space, {"kind": "a", "n": 7}, Measurement(1 / 3, memory=812))
    assert repr(result).splitlines() == [
        f"Result(fitness={1 / 3}, evaluations=1, found_at=1, stop_reason=None, seed=3)",
        "  kind  'a'",
        "  n     7",
    ]
    assert Page(result).texts[-4:] == ["kind", "'a'", "n", "7"]
    assert repr(result.calls).splitlines() == [
        "Calls: 1 row",
        "evaluation  kind  rate  n  fitness   memory",
        "1           'a'         7  0.333333  812",
    ]
    assert repr(pickle.loads(pickle.dumps(result.calls))) == repr(result.calls)


def test_a_result_shows_its_string_once_it_has_one():
    assert repr(told(5, [0, 1, 1, 0, 1], 2)).endswith("\n  x  01101 (3 ones in 5 bits)")
    empty = Optimizer(5, record=True).result
    assert "\n" not in repr(empty) and "not stopped" in Page(empty).texts
    assert Page(empty.calls).texts == ["Calls: 0 rows", "evaluation", "x", "fitness"]


def test_many_calls_show_their_ends_without_being_unpacked():
    calls = flexea.solve(problems.LeadingOnes(300), budget=5000, record=True, seed=1).calls
    rows = [line.split() for line in repr(calls).splitlines()[2:]]
    assert "_columns" not in vars(calls) and rows.pop(5) == ["..."]
    assert [int(row[0]) for row in rows] == [*range(1, 6), *range(4996, 5001)]
    for number, bits, fitness, _ in rows:
        assert "".join(map(str, calls.x[int(number) - 1])).startswith(bits.rstrip("."))
        assert calls.fitness[int(number) - 1] == int(fitness)


@pytest.mark.filterwarnings("ignore:.*failed")
def test_text_stays_text():
    def function(params):
        if params["fails"]:
            raise RuntimeError(MARKUP)
        return Measurement(1, **{"<b>\n": MARKUP})

    function.__name__ = function.__qualname__ = MARKUP
    space = Space({MARKUP: [MARKUP], "fails": [0, 1]})
    result = flexea.maximize(function, space, budget=2, on_error="worst", seed=1)
    for shown in (result, result.calls):
        page = Page(shown)
        assert page.tags <= {"div", "p", "table", "thead", "tbody", "tr", "th", "td"}
        for text in (repr(shown).splitlines(), page.texts):
            assert "".join(text).isprintable() and SPELLED in "".join(text)


def test_long_values_are_shortened():
    class Broken:
        def __repr__(self):
            raise RuntimeError

    parts = {"text": ["a" * 10**6], "items": Subset(range(5000)), "broken": [Broken()]}
    params = {"text": "a" * 10**6, "items": range(5000), "broken": parts["broken"][0]}
    space = Space(parts | {number: [0, 1] for number in range(500)})
    result = told(space, params | dict.fromkeys(range(500), 0), (-3 * 10**9000, 1))
    assert "(about -3e+9000, 1)" in repr(result) and "and 483 more" in repr(result)
    assert "(495 more)" in repr(result.calls)
    wide = flexea.solve(problems.OneMax(10**6), budget=2, record=True)
    assert max(len(repr(shown)) for r in (result, wide) for shown in (r, r.calls)) < 700


@pytest.mark.parametrize(
    "name", ["maximize", "minimize", "solve", "simulate", "experiment", "Optimizer"]
)
def test_help_has_no_types(name):
    text = pydoc.plain(pydoc.render_doc(getattr(flexea, name)))
    assert "seed=None" in text
    assert not any(mark in text for mark in (") ->", "| None", "Callable", ": Any"))


def test_the_annotations_stay():
    assert typing.get_type_hints(Optimizer.ask)["count"] == int | None
    assert flexea.maximize.__annotations__["return"] is flexea.Result
