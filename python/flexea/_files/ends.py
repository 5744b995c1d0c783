"""Whether the first two columns are the ends, when no header says so."""

import itertools

from . import names
from .body import Column

# The overlap that two columns of small numbers may have by chance.
_CHANCE = 0.25
_MOST_COLUMNS = 50


class EndChooser:
    """It only ever accepts the first two columns that may hold vertices, or none."""

    def __init__(self, header: list[str] | None, columns: list[Column]) -> None:
        self.names, self.columns = header or [""] * len(columns), columns

    def choose(self, free: list[int], *, needs_weight: bool) -> list[int] | None:
        if self._are_twins(*free[:2]) and self._may_be_ends(*free[:2]):
            return free[:2]
        unweighty = [c for c in free if not names.suggests_weight(self.names[c])]
        plausible = [c for c in unweighty if not self._identifies_edges(c)]
        candidates = next(found for found in (plausible, unweighty, free) if len(found) >= 2)
        first, second, *others = candidates
        if not self._may_be_ends(first, second) or len(free) > _MOST_COLUMNS:
            return None
        if self._are_twins(first, second):
            return [first, second]
        if any(self._are_twins(*pair) for pair in itertools.combinations(unweighty, 2)):
            return None
        # In a tree, a vertex's own id may be as unique as an edge's.
        ids = [c for c in unweighty if c < first and names.key(self.names[c]) == "id"]
        if any(self._overlap(c, first) for c in ids) and not self._overlap(first, second):
            return None
        # One of the others may be the weight.
        has_spare = len(others) > (needs_weight and unweighty == free)
        has_rival = self._has_text_rival(candidates) or (
            others and self._has_numeric_rival(first, second, others[0], has_spare)
        )
        return None if has_rival else [first, second]

    def _identifies_edges(self, column: int) -> bool:
        return names.is_id(self.names[column]) and (
            self.columns[column].kind == "fraction" or self.columns[column].is_unique
        )

    def _are_twins(self, first: int, second: int) -> bool:
        return names.are_twins(self.names[first], self.names[second], self.names[:_MOST_COLUMNS])

    def _overlap(self, first: int, second: int) -> float:
        return self.columns[first].overlap(self.columns[second])

    def _may_be_ends(self, *pair: int) -> bool:
        """Columns that look like weights must prove themselves by a common vertex."""
        is_weighty = any(
            self.columns[c].kind == "fraction" or names.suggests_weight(self.names[c]) for c in pair
        )
        return not is_weighty or self._overlap(*pair) > 0

    def _has_text_rival(self, candidates: list[int]) -> bool:
        """Two other columns of text that share a name, or fit no worse than the first two."""
        first, second = candidates[:2]
        texts = [c for c in candidates if self.columns[c].kind == "text"]
        for left, right in itertools.combinations(texts, 2):
            if right == second:
                continue
            is_near = right == left + 1 or second not in texts
            if self._overlap(left, right) or (is_near and not self._overlap(first, second)):
                return True
        return False

    def _has_numeric_rival(self, first: int, second: int, third: int, has_spare: bool) -> bool:
        """Whether the third column would make as good an end as one of the first two."""
        one, two, three = (self.columns[c] for c in (first, second, third))
        if two.kind != "whole" or three.kind != "whole" or third != second + 1:
            return False
        # Names such as V1, V2 and V3 say no more than none.
        name = self.names[first]
        is_named = bool(name) and not names.are_twins(name, self.names[second], [])
        if one.kind == "whole" and not (is_named or has_spare):
            return False  # Three bare columns are u, v and the weight.
        shared, rival = one.overlap(two), two.overlap(three)
        if one.kind != "whole":
            return not shared and (is_named or one.is_unique or rival > _CHANCE)
        if has_spare:
            return one.is_counter or shared <= max(rival, _CHANCE * is_named)
        if one.is_counter:
            return 2 * rival >= shared or names.suggests_label(self.names[first])
        return max(rival, one.overlap(three)) > max(2 * shared, _CHANCE)
