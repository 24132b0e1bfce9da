"""On the very first visit, compile the solvers in a second process, while this one reads the city and its exposure.

Compiling holds the GIL, so a thread would gain nothing. The results come over through numba's disk cache.
"""

import atexit
import subprocess
import sys
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

import planner
from planner.kernel import awaits_compiling
from planner.solvers.best.search.chains import sweep
from planner.solvers.contract import Progress

STEP = "Getting the solver ready. The very first run compiles it, which takes up to a minute"
_SCRIPT = """
import sys
sys.path.insert(0, sys.argv[1])
from planner.solvers.registry import warm_up
warm_up("celf", "disjoint")
warm_up("best", "disjoint")
"""
_POLL_S = 0.1


@cache
def start_compiling() -> "subprocess.Popen[bytes] | None":
    """None if there is nothing to compile, or no way to share the result. A failure only costs the time."""
    if awaits_compiling(sweep):
        with suppress(OSError):
            command = [sys.executable, "-c", _SCRIPT, str(Path(planner.__file__).parents[1])]
            process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            atexit.register(process.kill)
            return process
    return None


def await_compiling(progress: Progress) -> None:
    """Waiting is quicker than doing the same work again."""
    process = start_compiling()
    while process and process.poll() is None:
        progress(0, STEP)
        time.sleep(_POLL_S)
