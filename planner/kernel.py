"""The one way hot loops are compiled."""

import logging
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile on first use and keep the result on disk, if there is a folder that can be written.

    Kernels are serial and release the GIL, so callers use threads for more cores. numba's own parallel mode
    aborts the process when two visitors of the app enter it at once.

    The first visit waits for some kernels. Each NumPy function in one takes 0.1 to 0.5 s to compile, so their callers
    make the arrays.
    """
    compiled: Any = numba.njit(**_OPTIONS)(function)
    try:
        with suppress(RuntimeError, OSError):  # numba found no folder
            compiled._cache = import_module("planner.kernel_cache").KernelCache(function)
    except (ImportError, AttributeError, TypeError):  # the cache builds on private parts of numba
        _warn_of_no_cache()
    return cast(Function, compiled)


def inner(function: Function) -> Function:
    """A kernel that only kernels call. It has no way in from Python, which is often the larger part to compile."""
    return register_jitable(**_OPTIONS)(function)


def awaits_compiling(function: Callable[..., Any]) -> bool:
    """Whether a kernel has a disk cache that is still empty, so that another process could fill it."""
    return bool(getattr(getattr(function, "_cache", None), "empty", False))


@cache
def _warn_of_no_cache() -> None:
    logging.getLogger(__name__).warning(
        "numba %s is not fully supported: the solvers will be compiled again at every start.", numba.__version__
    )
