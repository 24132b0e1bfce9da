"""Compiled kernels on disk, for one state of all the package's kernels.

A kernel's machine code holds that of the kernels it calls, and the constants that it imports. numba's own cache looks
only at the kernel's own file, and so would go on running the old code after an upgrade that changed another.
"""

import hashlib
import inspect
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from pickle import UnpicklingError
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile

_DISK_FAULTS = (OSError, EOFError, UnpicklingError)
_IMPORTED = re.compile(rb"^from ([\w.]+) import", re.MULTILINE)


class KernelCache(FunctionCache):
    """The cache only saves time, so a disk that is full or a file that is cut short must not end a solve."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)  # type: ignore[no-untyped-call]
        file = Path(inspect.getfile(function))
        self._digest = kernels_digest(_package_of(file))
        self._pattern = f"{file.stem}.{function.__name__}-*.nb[ic]"
        # The digest is in the files' names too: numba writes an index before the code that it points to, and for that
        # moment another process would find the old code under it.
        name = f"{self._impl.filename_base}.{self._digest}"
        self._cache_file = IndexDataCacheFile(self.cache_path, name, self._digest)

    @property
    def empty(self) -> bool:
        with suppress(*_DISK_FAULTS):
            return not self._cache_file._load_index()
        return False

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)  # type: ignore[no-untyped-call]
        except _DISK_FAULTS:
            self._forget()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            for file in Path(self.cache_path).glob(self._pattern):
                if self._digest not in file.name:
                    file.unlink(missing_ok=True)
            super().save_overload(sig, data)  # type: ignore[no-untyped-call]
        except _DISK_FAULTS:
            self._forget()

    def _forget(self) -> None:
        with suppress(OSError):
            self.flush()  # type: ignore[no-untyped-call]


@cache
def kernels_digest(package: Path) -> str:
    """Of each file of the package that has kernels, and of each that one of those imports from."""
    sources = {file: file.read_bytes() for file in package.rglob("*.py")}
    with_kernels = {file for file, source in sources.items() if b"planner.kernel" in _IMPORTED.findall(source)}
    modules = {module.decode() for file in with_kernels for module in _IMPORTED.findall(sources[file])}
    imported = {package.parent.joinpath(*module.split(".")).with_suffix(".py") for module in modules}
    counted = sorted(with_kernels | (imported & sources.keys()))
    return hashlib.sha256(b"".join(sources[file] for file in counted)).hexdigest()[:16]


@cache
def _package_of(file: Path) -> Path:
    folder = file.parent
    while (folder.parent / "__init__.py").exists():
        folder = folder.parent
    return folder
