"""How long the searches of `best` may run, and how two run side by side.

Searches count their effort in *work*, so that their results do not depend on how busy the machine is. The clock
only ever cuts them short.
"""

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from planner.solvers.best.tuning import EFFORT, WORK_PER_S
from planner.solvers.contract import Instance, Options

_REPORT_EVERY_S = 0.2

Result = TypeVar("Result")


def pass_work(instance: Instance) -> float:
    """The work of scoring every slot for every owner."""
    return (instance.owners + 4) * (1.3 * len(instance.person) + 8 * instance.slots + 1.5e5) + 2 * instance.value.size


def greedy_work(instance: Instance) -> float:
    """The work of making a whole plan by greedy."""
    return 3.0 * (len(instance.person) + 10 * instance.slots) * (instance.goals + 8)


class _AbandonedError(Exception):
    """Ends a job whose caller has stopped waiting for it."""


class Effort:
    """The work `left` to each of two threads, and the `deadline`, on the clock of `time.monotonic`.

    With no time limit there is no deadline, and the work is a few seconds' worth, or more in a large city. It is less
    when there is a plan to start from.
    """

    def __init__(self, instance: Instance, options: Options) -> None:
        self.deadline, self._limit_s = options.deadline(), options.time_limit_s
        if options.time_limit_s is None:
            one_pass = pass_work(instance)
            usual = max(EFFORT.default_s * WORK_PER_S, min(EFFORT.usual_passes * one_pass, EFFORT.long_s * WORK_PER_S))
            share = options.effort * (EFFORT.share_from_a_start if len(instance.start) else 1)
            self.left = max(usual * share, EFFORT.fewest_passes * one_pass)
        else:
            self.left = min(options.time_limit_s * EFFORT.share_of_limit * WORK_PER_S, 1e18)
        self._total, self._options, self._abandoned, self._done = self.left, options, False, 0.0

    @property
    def timed(self) -> bool:
        return self.deadline < math.inf

    def left_s(self) -> float:
        """The seconds until the deadline. Jobs ask between steps, so this raises to end a job that nobody awaits."""
        if self._abandoned:
            raise _AbandonedError
        return self.deadline - time.monotonic()

    def expired(self) -> bool:
        return self.left_s() <= 0

    def lasts(self, least: float) -> bool:
        """Whether more work than this is left. If the work runs out well before a time limit, more is granted."""
        if self.left <= least and self._limit_s and self.affords(4 * least):
            self.left = self._total / 2
        return self.left > least and not self.expired()

    def affords(self, work: float) -> bool:
        """Whether a step of this size, which cannot be interrupted, should end before the deadline."""
        return self.left_s() * WORK_PER_S > work

    def options(self) -> Options:
        """Options for a greedy solver that runs as a job, so that it keeps the deadline and can be abandoned."""

        def look(done: float, step: str) -> None:
            self.left_s()

        return Options(time_limit_s=max(self.left_s(), 1e-9), progress=look)

    def run(self, jobs: Sequence[Callable[[], Result]], work: float, step: str) -> list[Result]:
        """Run one or two jobs of this much work each. Progress is reported from the caller's own thread."""
        started, before = time.monotonic(), self._total - self.left
        with ThreadPoolExecutor(2) as pool:
            futures = [pool.submit(job) for job in jobs]
            try:
                while True:
                    since = min((time.monotonic() - started) * WORK_PER_S, work)
                    done = (before + since) / self._total
                    if self._limit_s and self._limit_s < math.inf:
                        done = 1 - self.left_s() / self._limit_s
                    self._done = min(max(self._done, done), 1)
                    self._options.report(self._done, step)
                    if not wait(futures, _REPORT_EVERY_S).not_done:
                        break
            except BaseException:
                self._abandoned = True
                raise
        self.left -= work
        return [future.result() for future in futures]
