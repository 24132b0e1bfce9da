"""Which markets a visitor plans, and how many people each has."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from planner.grid.city import GridCity
from planner.model.city import City
from planner.model.errors import InputError
from planner.model.markets import market_called
from planner.planning.setup import Setup

# An inventory with more markets than this is a vendor's whole stock, and no brief is for all of it.
_MOST_UNASKED = 8


def is_national(city: City) -> bool:
    return isinstance(city, GridCity) and len(city.sizes.offered) > _MOST_UNASKED and city.sizes.are_far_apart


def awaits_choice(city: City, setup: Setup) -> bool:
    """Points to cover say by themselves which markets are meant."""
    said = setup.markets or city.chosen_markets or setup.population or city.population or setup.exposure.cover
    return is_national(city) and not said


def lacks_population(city: City) -> bool:
    return isinstance(city, GridCity) and bool(np.isnan(city.sizes.known).any())


def lacks_impressions(city: City) -> bool:
    return isinstance(city, GridCity) and not (city.panels.terms.impressions > 0).any()


def with_markets_of(city: City, setup: Setup) -> Setup:
    """Without the markets that this city lacks. The others take the names that they have here."""
    known = sorted(set(city.markets.face_names))
    now = {}
    for name in (*setup.markets, *dict(setup.populations)):
        with suppress(InputError):
            now[name] = market_called(name, known)
    populations = tuple((now[name], size) for name, size in setup.populations if name in now)
    return replace(setup, populations=populations, markets=tuple(now[name] for name in setup.markets if name in now))
