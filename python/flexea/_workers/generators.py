"""Copies of a random generator, each of which moves to a stream of its own at its first draw.

Waiting for a draw keeps a generator that is only ever cloned, as scikit-learn does with a
`random_state`, the same on all workers.
"""

import pickle
import random
from typing import Any

import numpy as np

# Whoever uses one of these before a draw is in charge of the stream.
_STATE_METHODS = {"seed", "get_state", "set_state", "getstate", "setstate"}

# How often any copy in this process has been used.
uses = 0


class _Copy:
    _is_untouched = False

    def _reseed(self) -> None:
        raise NotImplementedError

    def __getattribute__(self, name: str) -> Any:
        global uses
        if name[0] != "_":
            uses += 1
            if self._is_untouched:
                self._is_untouched = False
                if name not in _STATE_METHODS:
                    self._reseed()
        return super().__getattribute__(name)

    def __reduce_ex__(self, protocol: Any) -> Any:
        global uses
        before, self._is_untouched = (uses, self._is_untouched), False
        try:
            return self.__reduce__()
        finally:
            uses, self._is_untouched = before


class _Generator(_Copy, np.random.Generator):
    def _reseed(self) -> None:
        np.random.Generator.__init__(self, type(self.bit_generator)())


class _RandomState(_Copy, np.random.RandomState):
    def _reseed(self) -> None:
        np.random.RandomState.__init__(self, type(self._bit_generator)())


class _Random(_Copy, random.Random):
    def _reseed(self) -> None:
        self.seed()


KINDS = {np.random.Generator, np.random.RandomState, random.Random}
KINDS |= {_Generator, _RandomState, _Random}


def reduce(generator: Any) -> tuple[Any, ...]:
    """A global generator stands for that of the process that loads it."""
    for index, each in enumerate(_globals()):
        if generator is each:
            return _global, (index,)
    return _load, (pickle.dumps(generator),)


def with_own_stream(generator: Any) -> Any:
    copy: _Generator | _RandomState | _Random
    if any(generator is each for each in _globals()):
        return generator
    if isinstance(generator, np.random.Generator):
        copy = _Generator(generator.bit_generator)
    elif isinstance(generator, np.random.RandomState):
        copy = _RandomState(generator._bit_generator)
        copy.set_state(generator.get_state(legacy=False))
    else:
        copy = _Random()
        copy.setstate(generator.getstate())
    copy._is_untouched = True
    return copy


def reseed_globals() -> None:
    for generator in _globals():
        generator.seed()


def _globals() -> tuple[Any, ...]:
    return np.random.mtrand._rand, vars(random)["_inst"]


def _global(index: int) -> Any:
    return _globals()[index]


def _load(content: bytes) -> Any:
    return with_own_stream(pickle.loads(content))
