"""The one way hot loops are compiled."""

from collections.abc import Callable
from contextlib import suppress
from pickle import UnpicklingError
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])
_DISK_FAULTS = (OSError, EOFError, UnpicklingError)
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


class _OptionalCache(FunctionCache):
    """The cache only saves time, so a disk that is full or a file that is cut short must not end a solve."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)  # type: ignore[no-untyped-call]
        except _DISK_FAULTS:
            self._forget()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)  # type: ignore[no-untyped-call]
        except _DISK_FAULTS:
            # The index is written first, and may now point to the code of an earlier release.
            self._forget()

    def _forget(self) -> None:
        with suppress(OSError):
            self.flush()  # type: ignore[no-untyped-call]


def kernel(function: Function) -> Function:
    """Compile on first use and keep the result on disk, if there is a folder that can be written.

    Kernels are serial and release the GIL, so callers use threads for more cores. numba's own parallel mode
    aborts the process when two visitors of the app enter it at once. The disk cache notices a change to a
    kernel's own file only, so after editing a kernel that another file calls, delete `__pycache__`.

    The first visit waits for some kernels. Each NumPy function in one takes 0.1 to 0.5 s to compile, so their callers
    make the arrays.
    """
    compiled: Any = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError, OSError):  # numba found no folder
        compiled._cache = _OptionalCache(function)  # type: ignore[no-untyped-call]
    return cast(Function, compiled)


def inner(function: Function) -> Function:
    """A kernel that only kernels call. It has no way in from Python, which is often the larger part to compile."""
    return register_jitable(**_OPTIONS)(function)


def awaits_compiling(function: Callable[..., Any]) -> bool:
    """Whether a kernel has a disk cache that is still empty, so that another process could fill it."""
    cache = getattr(function, "_cache", None)
    with suppress(*_DISK_FAULTS):
        return isinstance(cache, _OptionalCache) and not cache._cache_file._load_index()
    return False
