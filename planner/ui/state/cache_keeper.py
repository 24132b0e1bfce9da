"""Writes to disk what a project's last plan took long to work out."""

from planner.storage.cache import Cache
from planner.storage.kept_city import CITY
from planner.ui.state.stages import Result
from planner.ui.state.uploads import Uploads
from planner.ui.state.workspace import Workspace


class CacheKeeper:
    """It is slow, so no page waits for it. It remembers what it last wrote, and so may be called every second."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._uploads: Uploads | None = None
        self._result: Result | None = None

    def keep(self, cache: Cache) -> bool:
        """The own city goes into the project's `cache`. Returns whether there was a new plan."""
        work, own = self._workspace.city_works.get(self._workspace.city), self._workspace.own
        if own and own.uploads is not self._uploads:
            # What was made from files that have been replaced goes at once.
            own.uploads.cache_in(cache).keep_only_its_own()
            self._uploads = own.uploads
        result = work.last_final() if work and not work.busy else None
        if work is None or result is None or result is self._result:
            return False
        self._result = result
        # Faces on a server's city are not cached, since that city may change.
        if own and own.cached is work.cached and not own.uploads.people_of:
            cache = own.uploads.cache_in(cache)
            if not cache.has(CITY):
                cache.store(CITY, (own.cached.kept.loaded, own.sheets))
        else:
            cache = Cache()
        work.cached.keep(result.setup, result.analysis.plan, cache)
        return True
