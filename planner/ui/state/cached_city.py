"""A loaded city, and what is worth keeping of the work done on it."""

from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd

from planner.analysis.attainable import audience_choices
from planner.exposure.density import density, footprint
from planner.inputs.city import Loaded
from planner.model.arrays import Bools
from planner.model.audience import Clause
from planner.model.city import City, Footprint
from planner.model.exposure import Exposure
from planner.model.plan import Plan
from planner.planning.setup import Setup
from planner.storage.cache import Cache
from planner.storage.kept_city import KeptCity
from planner.ui.state.first_setup import first_setup


class CachedCity:
    """The caches in memory belong to this object, and are freed with it.

    All visitors share the one of a server's city, so of that only the plan that it opens with leaves anything on disk.
    A visitor's own city has its project's `cache`.
    """

    def __init__(self, loaded: Loaded, cache: Cache | None = None, shared: bool = False) -> None:
        city = self.city = loaded.city
        self.reports, self.shared = loaded.reports, shared
        kept = self.kept = KeptCity(loaded, cache or Cache())

        @lru_cache(maxsize=3)
        def applied(setup: Setup) -> City:
            return setup.applied_to(city).with_figures(setup.exposure)

        @lru_cache(maxsize=3)
        def built(setup: Setup) -> Exposure:
            return kept.exposure(setup, applied(setup))

        self._applied, self._built = applied, built
        self._density = lru_cache(maxsize=8)(self._cells)

    def city_for(self, setup: Setup) -> City:
        return self._applied(setup.for_exposure)

    def exposure(self, setup: Setup) -> Exposure:
        return self._built(setup.for_exposure)

    def keep(self, setup: Setup, plan: Plan, own_cache: Cache) -> None:
        """Put on disk what this plan took long to work out."""
        kept, usual = self.kept if self.shared else replace(self.kept, cache=own_cache), first_setup(self.city)
        if not self.shared or setup.for_exposure == usual.for_exposure:
            kept.keep_exposure(setup, plan.problem.exposure)
        if not self.shared or setup == replace(usual, products=self.city.campaign_products):
            kept.keep_learnt(setup, plan.learnt)

    def density(self, population: float | None, audience: Bools | None = None) -> pd.DataFrame:
        """Where the people of an audience go, or with none everyone."""
        cells = self._density(None if audience is None else audience.tobytes())
        if population:
            return cells.assign(people=cells["people"] * population / self.city.people.weights.sum())
        return cells

    @cached_property
    def audience_choices(self) -> dict[str, Clause]:
        return audience_choices(self.city.people)

    @cached_property
    def _footprint(self) -> Footprint:
        return footprint(self.city)

    def _cells(self, audience: bytes | None) -> pd.DataFrame:
        """The audience comes as bytes, since an array cannot be a cache's key."""
        return density(self.city, self._footprint, None if audience is None else np.frombuffer(audience, dtype=bool))
