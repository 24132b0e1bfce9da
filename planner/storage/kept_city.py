"""A city with the cache of all that is worked out from it."""

import os
from contextlib import suppress
from dataclasses import dataclass, field

from planner.exposure.build import build_exposure
from planner.inputs.city import Loaded
from planner.model.city import City
from planner.model.exposure import Exposure
from planner.planning.replanning import Learnt
from planner.planning.setup import Setup
from planner.storage import city_folder
from planner.storage.cache import Cache, content_of
from planner.storage.setups import setup_text

CITY = "city"


@dataclass(frozen=True)
class KeptCity:
    """The `cache` is within this city's content. Exposure is kept without the city's records, which are large."""

    loaded: Loaded
    cache: Cache = field(default_factory=Cache)

    @classmethod
    def of_folder(cls, name_or_folder: str | os.PathLike[str]) -> "KeptCity":
        """A prepared city is quick to open already, and would be slow to hash."""
        files, cache = city_folder.city_files(name_or_folder), Cache()
        if not any(file.name.startswith("prepared-") for file in files):
            with suppress(OSError):  # reading the city will name the file
                cache = Cache.shared().within(f"{files[0].parent.resolve()} {content_of(files)}")
        return cls(cache.get(CITY, lambda: city_folder.load_city(name_or_folder)), cache)

    def exposure(self, setup: Setup, city: City) -> Exposure:
        """`city` is this one with the setup's people. Nothing is stored until `keep_exposure`."""
        found: Exposure | None = self.cache.load(self._key("exposure", setup.for_exposure), self._known)
        return found or build_exposure(city, setup.exposure)

    def learnt(self, setup: Setup) -> Learnt | None:
        found: Learnt | None = self.cache.load(self._key("learnt", setup))
        return found

    def keep_exposure(self, setup: Setup, exposure: Exposure) -> None:
        self._keep(self._key("exposure", setup.for_exposure), exposure)

    def keep_learnt(self, setup: Setup, learnt: object) -> None:
        """What a robust plan learnt, if it was made afresh. Under a time limit that depends on the machine."""
        if isinstance(learnt, Learnt) and setup.options.time_limit_s is None:
            self._keep(self._key("learnt", setup), learnt)

    def _keep(self, key: str, value: object) -> None:
        if not self.cache.has(key):
            self.cache.store(key, value, self._known)

    def _key(self, what: str, setup: Setup) -> str:
        return f"{what} {setup_text(setup)}" if self.cache.folder else ""

    @property
    def _known(self) -> tuple[object, ...]:
        return (self.loaded.city.records,)
