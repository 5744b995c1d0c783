"""A hash of data and code that is the same in another process."""

import types
from typing import Any

from joblib.hashing import NumpyHasher
from scipy import sparse

from .._base import checks


def digest(value: object) -> str:
    try:
        return str(_Hasher().hash(value))
    except Exception as error:
        raise TypeError(
            "a checkpoint knows its search by the estimator, scoring and data, but one of them "
            f"cannot be pickled ({error.args[:1]}); change that, or leave checkpoint out"
        ) from error


class _Hasher(NumpyHasher):  # type: ignore[misc]
    """joblib's own refuses lambdas, misses edits of a function, and sees a table's layout."""

    def __init__(self) -> None:
        super().__init__("sha256", coerce_mmap=True)
        self._functions: set[object] = set()

    def reducer_override(self, value: Any) -> Any:
        parts = self._parts(value)
        return NotImplemented if parts is None else (list, (parts,))

    def _parts(self, value: Any) -> list[Any] | None:
        if isinstance(value, type):
            if value.__module__ != "__main__" and "<locals>" not in value.__qualname__:
                return None
            methods = (m for m in vars(value).values() if isinstance(m, types.FunctionType))
            return [value.__qualname__, value.__bases__, *(m.__code__ for m in methods)]
        if isinstance(value, types.FunctionType):
            if value in self._functions:
                return [value.__qualname__]
            self._functions.add(value)
            held = [cell.cell_contents for cell in value.__closure__ or ()]
            return [value.__code__, value.__defaults__, value.__kwdefaults__, held]
        if isinstance(value, types.CodeType):
            return [value.co_name, value.co_code, value.co_consts, value.co_names]
        if isinstance(value, types.ModuleType):
            return [value.__name__]
        if isinstance(value, frozenset):
            return [set(value)]
        if sparse.issparse(value):
            matrix = value.tocsc()
            return [matrix.shape, matrix.data, matrix.indices, matrix.indptr]
        if type(value).__module__.startswith("pandas") and hasattr(value, "iloc"):
            pandas = checks.optional_module("pandas", "pandas")
            table = pandas.DataFrame(value)
            kinds = [(str(name), str(kind)) for name, kind in table.dtypes.items()]
            return [kinds, pandas.util.hash_pandas_object(table).to_numpy()]
        return None
