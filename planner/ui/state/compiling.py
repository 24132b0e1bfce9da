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
# The script compiles kernels in the order that they are needed, and prints a line as each need is met.
# It turns off garbage collection, which would take an eighth of its time.
# It leaves the kernel that finds contacts to the server, so that the two have about equal work before the first plan.
# On two cores it pauses while that plan is drawn, which shows it a second sooner.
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
    """Start the second process, and return an event for each need that is set once its kernels are ready.

    There are no events if nothing is left to compile, or if there is no disk cache to share the result through.
    """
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
    """Wait for the second process to meet this need, which is quicker than compiling the same kernels here."""
    met = start_compiling().get(need)
    while met and not met.is_set():
        progress(0, STEP)
        met.wait(_POLL_S)


def _follow(process: "subprocess.Popen[bytes]", met: dict[str, threading.Event]) -> None:
    """Set each event as the process reports it. All are set when it ends, so if it fails, the server compiles."""
    with process:
        for line in process.stdout or ():
            if event := met.get(line.decode(errors="replace").strip()):
                event.set()
    for event in met.values():
        event.set()
