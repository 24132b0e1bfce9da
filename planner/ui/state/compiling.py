"""On the very first visit, compile the solvers in other processes, while this one reads the city and its exposure.

This module is imported before pandas and the pages are, so keep its imports light.
"""

import atexit
import subprocess
import threading
from contextlib import suppress
from functools import cache
from typing import Literal, get_args

from planner.planning import compiling
from planner.solvers.contract import Progress

Need = Literal["quick", "best"]
Met = dict[str, threading.Event]

STEP = "Getting the solver ready. The very first run compiles it, which takes up to a minute"
_POLL_S = 0.1


@cache
def start_compiling() -> list[Met]:
    """For each process, an event for each need, which is set once its kernels for that are ready."""
    started = list[Met]()
    for steps in compiling.HALVES if compiling.is_needed() else ():
        with suppress(OSError):
            process = compiling.start(steps)
            atexit.register(process.kill)
            started.append({need: threading.Event() for need in get_args(Need)})
            threading.Thread(target=_follow, args=(process, started[-1]), daemon=True).start()
    return started


def await_compiling(need: Need, progress: Progress) -> None:
    """Wait for the other processes to meet this need, which is quicker than compiling the same kernels here."""
    for met in start_compiling():
        while not met[need].is_set():
            progress(0, STEP)
            met[need].wait(_POLL_S)


def _follow(process: "subprocess.Popen[bytes]", met: Met) -> None:
    """Set each event as the process reports it. All are set when it ends, so if it fails, the server compiles."""
    with process:
        for line in process.stdout or ():
            if event := met.get(line.decode(errors="replace").strip()):
                event.set()
    for event in met.values():
        event.set()
