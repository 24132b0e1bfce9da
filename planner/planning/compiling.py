"""Compile the kernels in two processes, in the order that a first plan needs them, into numba's disk cache.

Compiling holds the GIL, so threads would gain nothing. `python -m planner.planning.compiling` does it all, and waits.
It needs no pandas, so it can run while that is being installed or imported.
"""

import gc
import os
import subprocess
import sys
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from planner import home

# Each process's steps: the functions to call, and between them the needs that it has then met.
# The kernel that finds contacts is left to the server, which would otherwise only wait.
HALVES = (
    ("solvers.sensible.warm_up", "quick", "solvers.best.rounds.warm_up_search", "best", "solvers.levelling.warm_up"),
    (
        *("exposure.windows.warm_up", "exposure.view_counts.warm_up", "quick"),
        *("solvers.best.rounds.warm_up_proof", "best", "solvers.best.rounds.warm_up"),
    ),
)
_SCRIPT = "import sys; sys.path.insert(0, sys.argv[1]); from planner.planning.compiling import run; run(*sys.argv[2:])"


def is_needed() -> bool:
    """False if nothing is left to compile, or if there is no disk cache to share the result through."""
    from planner.kernel import awaits_compiling
    from planner.solvers.best.bound.branching.descent import descend
    from planner.solvers.best.search.chains import sweep
    from planner.solvers.lowest_first import level

    return awaits_compiling(sweep) or awaits_compiling(descend) or awaits_compiling(level)


def start(steps: tuple[str, ...]) -> "subprocess.Popen[bytes]":
    """The process prints each need as it is met."""
    command, quiet = [sys.executable, "-c", _SCRIPT, str(Path(home.__file__).parents[1]), *steps], subprocess.DEVNULL
    return subprocess.Popen(command, stdin=quiet, stdout=subprocess.PIPE, stderr=quiet)


def run(*steps: str) -> None:
    gc.disable()  # it would take an eighth of the time
    for step in steps:
        module, _, function = step.rpartition(".")
        if module:
            warm_up: Callable[[], None] = getattr(import_module(f"planner.{module}"), function)
            warm_up()
            continue
        print(step, flush=True)
        if step == "best" and hasattr(os, "nice"):
            os.nice(19)  # the first plan needs none of the rest, and needs the cores


if __name__ == "__main__":
    for process in list(map(start, HALVES)):
        process.communicate()
