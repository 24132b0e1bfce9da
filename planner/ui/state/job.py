"""Long work on a thread of its own, so that the page stays alive and a page switch loses nothing."""

import logging
import os
import sys
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, Generic, TypeVar

from planner.model.errors import InputError
from planner.solvers.contract import Progress
from planner.ui.text import without_flags

T = TypeVar("T")


_running: set["Job[Any]"] = set()
_lock = threading.RLock()


def _lower_priority() -> None:
    """Of this thread, and of those that it starts. Only Linux has that: elsewhere it would be the whole server's."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), 19)


class _Stopped(Exception):
    """Raised inside the work, at its next report of progress."""


class Job(Generic[T]):
    """Starts at once. `results` grows as the work yields, and is kept if the job is stopped or fails.

    A `spare` job has a low priority, and is stopped as soon as any visitor starts another.
    """

    def __init__(self, work: Callable[[Progress], Iterable[T]], spare: bool = False) -> None:
        self.results: list[T] = []
        self.error, self.done, self.step = "", 0.0, "Starting"
        self.running, self.stopped = True, False
        self._changed = threading.Condition()
        self.spare = spare
        with _lock:
            for other in _running:
                if other.spare:
                    other.stop()
            _running.add(self)
        threading.Thread(target=self._run, args=(work,), daemon=True).start()

    @classmethod
    def if_idle(cls, work: Callable[[Progress], Iterable[T]]) -> "Job[T] | None":
        """A spare job, unless the server has any other."""
        with _lock:
            return None if _running else cls(work, spare=True)

    def stop(self) -> None:
        self.stopped = self.stopped or self.running

    def wait(self, timeout_s: float, results: int | None = None) -> None:
        """Wait until the job ends or has made this many results."""
        with self._changed:
            self._changed.wait_for(lambda: not self.running or len(self.results) >= (results or 1 << 62), timeout_s)

    def _report(self, done: float, step: str) -> None:
        if self.stopped:
            raise _Stopped
        self.done, self.step = done, step

    def _run(self, work: Callable[[Progress], Iterable[T]]) -> None:
        try:
            if self.spare:
                _lower_priority()
            for result in work(self._report):
                with self._changed:
                    self.results.append(result)
                    self._changed.notify_all()
        except _Stopped:
            pass
        except InputError as error:
            self.error = without_flags(error)
        except MemoryError:
            self.error = "The server ran out of memory. Use longer slots, a smaller radius or fewer products."
        except Exception:
            logging.getLogger(__name__).exception("Background work failed")
            self.error = "The work stopped on a fault of ours, not of your data. The server's log has the details."
        finally:
            with _lock:
                _running.discard(self)
            with self._changed:
                self.running = False
                self._changed.notify_all()
