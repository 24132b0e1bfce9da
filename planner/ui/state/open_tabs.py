"""The server's open tabs. A thread saves what they finish in the background, and stops the work of those that close.

A server cannot tell a closed tab from a dropped connection, so both get the same few seconds to come back.
"""

import gc
import logging
import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from planner.ui.state.project import Project
from planner.ui.state.visit import Visit

GRACE_S = 20.0
_ROUND_S = 1.0
_RETRY_S = 15.0  # each try of a failed save may write a large file
_COLLECT_S = 30.0  # only a full garbage collection frees a closed city, so one runs this long after a page


@dataclass
class _Tab:
    connected: Callable[[], bool]
    seen: float
    next_save: float = 0.0


def _keep_cache(project: Project) -> None:
    """A fault here must not end the thread that saves every visitor's work."""
    try:
        project.keep_cache()
    except Exception:
        logging.getLogger(__name__).exception("A project's cache was not written")


class OpenTabs:
    def __init__(self, grace_s: float = GRACE_S) -> None:
        self._grace_s = grace_s
        self._tabs: dict[Visit, _Tab] = {}
        self._lock = threading.Lock()
        self._collect_at = math.inf

    def start(self) -> None:
        threading.Thread(target=self._watch, name="open tabs", daemon=True).start()

    def add(self, visit: Visit, connected: Callable[[], bool]) -> None:
        with self._lock:
            self._tabs[visit] = _Tab(connected, time.monotonic())
            self._collect_at = min(self._collect_at, time.monotonic() + _COLLECT_S)

    def take_over(self, owner: str, wanted: str) -> Project | None:
        """The project of this owner's tab that has just closed, so that a reload keeps a solve that is under way."""
        with self._lock:
            gone = [
                visit
                for visit, tab in self._tabs.items()
                if visit.owner == owner and wanted in ("", visit.project.id) and not tab.connected()
            ]
            if not gone:
                return None
            visit = max(gone, key=lambda each: self._tabs[each].seen)
        standing = visit.project.look()[0]
        if standing in ("behind", "deleted") or (standing == "saved" and visit.project.lost):
            return None  # the disk may have more than that tab had
        with self._lock:
            if self._tabs.pop(visit, None) is None:
                return None
            visit.superseded = True
        return visit.project

    def make_round(self, now: float) -> None:
        with self._lock:
            tabs = list(self._tabs.items())
        for visit, tab in tabs:
            project = visit.project
            if tab.connected():
                tab.seen = now
            elif now - tab.seen >= self._grace_s and self._drop(visit, tab):
                project.workspace.close()
                tab.next_save = now
            if now >= tab.next_save:
                project.save()
                tab.next_save = now + _RETRY_S if project.failure else now
                _keep_cache(project)
        if now >= self._collect_at:
            self._collect_at = math.inf
            gc.collect()

    def _drop(self, visit: Visit, tab: _Tab) -> bool:
        """Forget a closed tab. Returns False if it has come back, or another tab has taken it over, in the meantime."""
        with self._lock:
            if self._tabs.get(visit) is not tab:
                return False
            del self._tabs[visit]
            return True

    def _watch(self) -> None:
        while True:
            time.sleep(_ROUND_S)
            self.make_round(time.monotonic())
