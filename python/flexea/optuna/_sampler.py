"""What Optuna calls."""

import threading
import zlib
from typing import Any

import numpy as np
from optuna.samplers import BaseSampler
from optuna.study import Study, StudyDirection
from optuna.trial import FrozenTrial

from .._base import checks
from .._base.names import public
from ._parameters import Distribution, decode, nearest, random_code
from ._reader import Reader

# It keeps the searches of so many studies. That of another is derived again when it is needed.
_MOST_STUDIES = 16


@public("flexea.optuna")
class FlexSampler(BaseSampler):  # type: ignore[misc]
    """An Optuna sampler that searches with `AutoFlexEA`, for studies with one objective.

    Pass it as `optuna.create_study(sampler=flexea.optuna.FlexSampler())`. It learns from all
    trials of the study, including enqueued and added ones and those of other processes.

    The space is inferred from the complete trials, with the conditions under which a parameter
    exists. A parameter that none of them has is drawn at random. A trial that fails, is pruned or
    breaks a constraint counts as worse than all others. The objective is taken to be free of
    noise: the sampler avoids params that have been tried, and draws at random once it finds no
    new ones.

    Args:
        seed: Makes a study repeatable if its trials run one after another. Processes that share a
            study may have the same seed.
    """

    def __init__(self, seed: int | None = None) -> None:
        self._seed = checks.seed(seed)
        self._lock = threading.Lock()
        self._readers: dict[tuple[Any, ...], Reader] = {}
        self._last_read: tuple[FrozenTrial, Reader] | None = None

    def infer_relative_search_space(
        self, study: Study, trial: FrozenTrial
    ) -> dict[str, Distribution]:
        """The parameters that the study's complete trials show. Optuna calls this."""
        with self._lock:
            search = self._read(study, trial).search
            return {} if search is None else dict(search.space.distributions)

    def sample_relative(
        self, study: Study, trial: FrozenTrial, search_space: dict[str, Distribution]
    ) -> dict[str, Any]:
        """The search's next params. Optuna calls this."""
        with self._lock:
            reader = self._read(study, trial)
            if reader.search is not None:
                return reader.search.propose(trial.number, search_space, reader.running)
        return {}

    def sample_independent(
        self, study: Study, trial: FrozenTrial, param_name: str, param_distribution: Distribution
    ) -> Any:
        """A value for a parameter that is new, or has other bounds. Optuna calls this."""
        with self._lock:
            search = self._read(study, trial).search
            proposal = None if search is None else search.proposals.get(trial.number)
        if proposal and param_name in proposal.params:
            return nearest(param_distribution, proposal.params[param_name])
        seed = [self._seed, trial.number, zlib.crc32(ascii(param_name).encode())]
        code = random_code(param_distribution, np.random.default_rng(seed))
        return decode(param_distribution, code)

    def __reduce__(self) -> tuple[Any, ...]:
        """All but the seed follows from the study."""
        return type(self), (self._seed,)

    def _read(self, study: Study, trial: FrozenTrial) -> Reader:
        if len(study.directions) > 1:
            raise ValueError(
                f"FlexSampler takes one objective, and this study has {len(study.directions)}; "
                "combine them into one value, or use optuna.samplers.NSGAIISampler"
            )
        # Optuna calls twice in a row for each trial, and listing the trials may query a database.
        if self._last_read is not None and self._last_read[0] is trial:
            return self._last_read[1]
        trials = study.get_trials(deepcopy=False)
        sign = 1 if study.direction == StudyDirection.MINIMIZE else -1
        # HyperbandPruner shows a sampler each bracket as a study, with its own first trial.
        key = (
            study.study_name,
            sign,
            *((first.number, first.datetime_start) for first in trials[:1]),
        )
        # It is put back only after reading, so that Ctrl-C leaves none that is half way.
        reader, self._last_read = self._readers.pop(key, None), None
        if reader is None or not reader.has_read_part_of(trials):
            reader = Reader(sign)
        # No two processes have the same trial, so their searches differ even with the same seed.
        reader.read(trials, [self._seed, trial.number])
        self._readers[key], self._last_read = reader, (trial, reader)
        if len(self._readers) > _MOST_STUDIES:
            del self._readers[next(iter(self._readers))]
        return reader
