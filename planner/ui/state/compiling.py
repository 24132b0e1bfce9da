"""On the very first visit, compile the solvers in a second process, while this one reads the city and its exposure.

Compiling holds the GIL, so a thread would gain nothing. The results come over through numba's disk cache. This module
is imported before pandas and the pages are, so keep its imports light.
"""

import atexit
import subprocess
import sys
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Literal, get_args

import planner
from planner.kernel import awaits_compiling
from planner.solvers.best.search.chains import sweep
from planner.solvers.contract import Progress
from planner.solvers.lowest_first import level

Need = Literal["quick", "best"]

STEP = "Getting the solver ready. The very first run compiles it, which takes up to a minute"
# In the order of need, with a line of output as each is met. Collecting garbage would take an eighth of the time.
# The server compiles the sweep for contacts itself, which gives the two about equal work before the first figures.
# With two cores the rest pauses while the server and the browser draw those, which brings them a second sooner.
_SCRIPT = """
import gc, os, sys, time
gc.disable()
sys.path.insert(0, sys.argv[1])
from planner.exposure import view_counts
from planner.exposure import windows
from planner.solvers import levelling, registry, sensible
windows.warm_up()
sensible.warm_up()
view_counts.warm_up()
print("quick", flush=True)
if (os.cpu_count() or 1) <= 2:
    time.sleep(2)
registry.warm_up("best", "disjoint")
print("best", flush=True)
levelling.warm_up()
"""
_POLL_S = 0.1


@cache
def start_compiling() -> dict[str, threading.Event]:
    """An event for each need. There are none if nothing is left to compile, or there is no way to share the result."""
    if awaits_compiling(sweep) or awaits_compiling(level):
        with suppress(OSError):
            command = [sys.executable, "-c", _SCRIPT, str(Path(planner.__file__).parents[1])]
            quiet = subprocess.DEVNULL
            process = subprocess.Popen(command, stdin=quiet, stdout=subprocess.PIPE, stderr=quiet)
            atexit.register(process.kill)
            met = {need: threading.Event() for need in get_args(Need)}
            threading.Thread(target=_follow, args=(process, met), daemon=True).start()
            return met
    return {}


def await_compiling(need: Need, progress: Progress) -> None:
    """Waiting is quicker than doing the same work again."""
    met = start_compiling().get(need)
    while met and not met.is_set():
        progress(0, STEP)
        met.wait(_POLL_S)


def _follow(process: "subprocess.Popen[bytes]", met: dict[str, threading.Event]) -> None:
    """The end of the process ends all waiting, so a failure only costs the time."""
    with process:
        for line in process.stdout or ():
            if event := met.get(line.decode(errors="replace").strip()):
                event.set()
    for event in met.values():
        event.set()
