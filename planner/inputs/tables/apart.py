"""Native readers run in a process of their own, under a limit on memory.

They allocate whatever a file declares, and abort the process when that fails. No check beforehand covers every way in
which xlsx, xlsb, xls, ods and shapefiles can declare too much, and an abort would end every visitor's session.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from typing import Any

from planner.inputs.tables import limits
from planner.inputs.tables.source import File
from planner.model.errors import InputError

_PROGRAM = Path(__file__).with_name("native.py")
_GLANCE_S = 0.005


def read_apart(file: File, task: str, arguments: tuple[Any, ...], faults: Mapping[str, str]) -> Any:
    """The result of a function of `native`. `faults` words its failures: `damage`, `memory` and any of its own."""
    most_bytes = limits.READER_BYTES + limits.MOST_GROWTH * file.stored
    output = _run(pickle.dumps((task, arguments)), most_bytes)
    if output is None:
        fault, result = "memory", None
    else:
        limits.check_growth(file.name, len(output), file.stored)
        fault, result = pickle.loads(output)
    if fault == "library":
        raise InputError(f"The library that reads {file.name} does not load. Install Billboard Planner again.")
    if fault == "memory":
        needs = f"needs more memory than is free, or is over the limit of {most_bytes // 10**6:,} MB for its size"
        raise limits.OverLimit(f"{file.name} {needs}. {faults[fault]}")
    if fault == "cells":
        raise limits.OverLimit(f"{file.name} {faults[fault]}")
    if fault:
        raise InputError(f"{file.name} {faults[fault]}")
    return result


def _run(request: bytes, most_bytes: int) -> bytes | None:
    """None if the reader outgrew its memory or died. It is watched, since only Linux would enforce a limit."""
    import psutil

    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-P", _PROGRAM], bufsize=0, env=environment, **pipes) as process:
        # In a virtual environment on Windows, the process that was started only launches the real one.
        lines = iter(process.stdout.readline, b"")  # type: ignore[union-attr]
        reader = psutil.Process(next((int(line) for line in lines if line.strip().isdigit()), process.pid))
        with ThreadPoolExecutor(1) as pool:
            talk = pool.submit(process.communicate, request)
            with suppress(psutil.Error):
                try:
                    while not wait([talk], _GLANCE_S).done and reader.memory_info().rss <= most_bytes:
                        pass
                finally:
                    if not talk.done():
                        reader.kill()
    return talk.result()[0] if process.returncode == 0 else None
