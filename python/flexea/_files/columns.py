"""Which columns of an edge list hold the ends and the weight."""

import re
import shlex

from . import names
from .body import Column
from .ends import EndChooser
from .hints import NO_WEIGHT, Hints
from .text import LineError

# A number in a wrapper, such as "USD 5", "1/2" or "{'km': 5}".
_HIDDEN_NUMBER = re.compile(r"(?:^|[\s(\[:=])[-+]?\d{1,30}(?:[.,/:]\d{1,30})?(?:$|[)\]},])")


class Columns:
    def __init__(self, header: list[str] | None, columns: list[Column]) -> None:
        self.has_header, self.columns = header is not None, columns
        given = header or [""] * len(columns)
        self.names = [name or str(number) for number, name in enumerate(given, 1)]
        self.keys = [names.key(name) for name in self.names]
        # A first column without a name is a data frame's index.
        is_unnamed = self.has_header and names.key(given[0]) in ("", "unnamed0")
        self._has_index = is_unnamed and len(given) > 2 and columns[0].kind != "fraction"

    def choose(self, hints: Hints, *, by_name_only: bool) -> tuple[int, int, int | None]:
        """The columns of the two ends and of the weight."""
        is_unweighted = hints.weight == NO_WEIGHT and NO_WEIGHT not in self.names
        weight = None
        if hints.weight is not None and not is_unweighted:
            weight = self._find("weight", hints.weight)
        elif self.keys.count("weight") == 1:
            weight = self.keys.index("weight")
        if hints.nodes is not None:
            ends = [self._find("nodes", column) for column in hints.nodes]
        else:
            ends = names.named_ends(self.names) or self._leading_ends(weight, is_unweighted)
        if len({*ends, weight}) < 3:
            raise ValueError(
                "an edge needs a column for each of its two ends, apart from its weight"
            )
        if weight is None and not is_unweighted:
            weight = self._only_weight(ends, by_name_only)
        return ends[0], ends[1], None if is_unweighted else weight

    def listed(self, columns: list[int]) -> str:
        shown = [repr(self.names[column][:40]) for column in columns[:20]]
        return ", ".join(shown + ["..."] * (len(columns) > 20))

    def _find(self, option: str, column: str | int) -> int:
        keys = self.names if column in self.names else self.keys
        wanted = column if column in self.names else names.key(str(column))
        if isinstance(column, str) and keys.count(str(wanted)) == 1:
            return keys.index(str(wanted))
        if str(column).isdecimal() and 1 <= int(column) <= len(self.names):
            return int(column) - 1
        raise ValueError(
            f"{option}={column!r} does not name exactly one column; give one of "
            f"{self.listed(list(range(len(self.names))))}, or a column's number from 1"
        )

    def _free(self, *taken: int | None) -> list[int]:
        columns = range(self._has_index, len(self.names))
        return [c for c in columns if c not in taken and any(self.columns[c].top)]

    def _leading_ends(self, weight: int | None, is_unweighted: bool) -> list[int]:
        free = self._free(weight)
        if len(free) < 2:
            return free
        chooser = EndChooser(self.names if self.has_header else None, self.columns)
        if ends := chooser.choose(free, needs_weight=weight is None and not is_unweighted):
            return ends
        samples = ", ".join(repr(self.columns[c].top[0][:20]) for c in free[:20])
        raise ValueError(
            f"an edge's ends could be any two of the columns {self.listed(free)}, which begin "
            f"with {samples}; quote any name that was split, or choose with "
            "nodes=(first, second) (--nodes FIRST SECOND)"
        )

    def _only_weight(self, ends: list[int], by_name_only: bool) -> int | None:
        """The one column that can be the weight, or None if no column holds numbers."""
        free = [c for c in self._free(*ends) if not self._is_serial(c)]
        numeric = [c for c in free if self.columns[c].is_numeric]
        if any(names.suggests_weight(self.names[c]) for c in numeric):
            numeric = [c for c in numeric if not names.is_id(self.names[c])]
        elif len(numeric) > 1:
            numeric = [c for c in numeric if self.keys[c] not in ("id", "edgeid")] or numeric
        if len(numeric) == 1 and not by_name_only:
            [column] = numeric
            numbers_rows = column < min(ends) and self.columns[column].is_counter
            if names.is_weight(self.names[column]) or not (
                numbers_rows or names.suggests_label(self.names[column])
            ):
                return column
        if not numeric:
            # A column that should hold weights must be refused if it does not, not passed over.
            expected = [c for c in free if names.is_weight(self.names[c]) or not self.has_header]
            if expected and not self.has_header:
                raise LineError(
                    self.columns[expected[0]].lines[0],
                    f"the weight must be a number, but column {expected[0] + 1} holds none; quote "
                    'any name that was split, or pass weight="none" (--weight none) if every edge '
                    "weighs 1",
                )
            if expected:
                return expected[0]
            numeric = [c for c in free if self.columns[c].mostly(_HIDDEN_NUMBER.search)]
        if not numeric:
            return None
        likely = [self.names[c] for c in numeric if names.suggests_weight(self.names[c])]
        choice = f'weight="{likely[0]}" (--weight {shlex.quote(likely[0])})' if likely else ""
        raise ValueError(
            f"the weight could be {'any of the columns' if numeric[1:] else 'the column'} "
            f"{self.listed(numeric)}; choose with {choice or 'weight=COLUMN (--weight COLUMN)'}, "
            'or pass weight="none" if every edge weighs 1'
        )

    def _is_serial(self, index: int) -> bool:
        """Whether both its name and its values say that a column only tells the edges apart."""
        name, key, column = self.names[index], self.keys[index], self.columns[index]
        if not names.suggests_label(name) or column.wholes is None:
            return False
        if key == "key":  # NetworkX counts each pair's parallel edges from 0.
            return bool(column.wholes.min() == 0 and column.wholes.max() == column.distinct - 1)
        is_identifier = key in ("id", "edgeid") or (
            index == 0 and names.is_id(name) and key != "edge"
        )
        return column.is_counter or (is_identifier and column.is_unique)
