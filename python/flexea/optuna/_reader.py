"""Keeps a search in step with a study, reading each finished trial once."""

import numpy as np
from optuna.trial import FrozenTrial, TrialState

from ._search import Search
from ._space import infer

# Inferring the space reads all trials. Where it never settles, the pauses grow by this factor,
# which keeps the mean time per trial level.
_PAUSE_GROWTH = 1.1


class Reader:
    def __init__(self, sign: int) -> None:
        self.search: Search | None = None
        self.running: list[FrozenTrial] = []
        self._sign = sign
        self._finished: list[FrozenTrial] = []
        # Positions in the study's list of trials, which only ever grows.
        self._length = 0
        self._unfinished: list[int] = []
        self._latest = 0
        # Whether a trial has contradicted the space, and when it may next be inferred.
        self._is_outdated = False
        self._pause = 1.0
        self._due = 0

    def has_read_part_of(self, trials: list[FrozenTrial]) -> bool:
        """False for another study of the same name."""
        if len(trials) < self._length or not self._finished:
            return len(trials) >= self._length
        ours, theirs = self._finished[-1], trials[self._latest]
        return (ours.datetime_complete, ours.values) == (theirs.datetime_complete, theirs.values)

    def read(self, trials: list[FrozenTrial], seed: list[int]) -> None:
        """`seed` is for a new search, if the space has changed."""
        new = self._newly_finished(trials)
        self._finished += new
        self._is_outdated = self._is_outdated or any(
            self.search is None or not self.search.space.predicts(trial) for trial in _complete(new)
        )
        if self._is_outdated and len(self._finished) >= self._due:
            space = infer(_complete(self._finished))
            self._is_outdated, self._due = False, len(self._finished) + int(self._pause)
            self._pause = min(self._pause, len(self._finished) / 10 + 1) * _PAUSE_GROWTH
            if space.distributions and (self.search is None or space != self.search.space):
                self.search = Search(space, self._sign, np.random.default_rng(seed))
                new = self._finished
        if self.search is not None:
            self.search.observe(new)

    def _newly_finished(self, trials: list[FrozenTrial]) -> list[FrozenTrial]:
        positions = [*self._unfinished, *range(self._length, len(trials))]
        # Another thread may finish a trial meanwhile, so each state is read once.
        states = {position: trials[position].state for position in positions}
        finished = [position for position in positions if states[position].is_finished()]
        self._unfinished = [
            position for position in positions if not states[position].is_finished()
        ]
        self.running = [trials[at] for at in positions if states[at] == TrialState.RUNNING]
        self._length, self._latest = len(trials), finished[-1] if finished else self._latest
        return [trials[position] for position in finished]


def _complete(trials: list[FrozenTrial]) -> list[FrozenTrial]:
    """Others may have ended before they asked for all their parameters."""
    return [trial for trial in trials if trial.state == TrialState.COMPLETE]
