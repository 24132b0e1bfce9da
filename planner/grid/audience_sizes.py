"""How many people each of a grid's audiences has in each market."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from planner.grid.audiences import named, narrower, whole_market
from planner.grid.city import GridCity
from planner.model.arrays import Bools, Floats
from planner.model.errors import InputError, suggestion
from planner.model.markets import market_called
from planner.model.terms import Terms
from planner.model.words import amount

_LEAST_SHARE = 0.01
# Rows whose sizes spread wider than this, from their lower quartile to their upper, are not of one audience.
_MOST_SPREAD = 1.25


class AudienceSizes(NamedTuple):
    """`working` is markets × audiences, with a stand-in for each size that is not known.

    `known` has the total of each audience whose size is known in every market. Of those, the `shared_out` ones were
    given only as that total.
    """

    working: Floats
    known: dict[str, float]
    shared_out: tuple[str, ...]


def audience_sizes(city: GridCity, given: Mapping[str, float]) -> AudienceSizes:
    """`given` has `A18-34` for all the markets together, or `Houston:A18-34` for one. It outranks the grid's own."""
    terms, markets, populations = city.panels.terms, city.markets, city.sizes.required()
    names, given_by_market = narrower(terms), _checked_names(city, given)
    working, known, shared_out = np.empty((len(markets), len(names))), {}, []
    for column, name in enumerate(names):
        sizes = np.array(
            [given_by_market.get((market, name), np.nan) if market else np.nan for market in markets.names]
        )
        if (lacking := np.isnan(sizes)).any() and (total := given_by_market.get(("", name))):
            sizes[lacking] = total * (populations[lacking] / populations.sum())
            shared_out += [name] * (len(markets) > 1)
        for number in np.flatnonzero(np.isnan(sizes)).tolist():
            sizes[number] = _by_the_grid(city, name, markets.of_face == number) or np.nan
        for number in np.flatnonzero(sizes >= populations).tolist():
            raise InputError(
                f"The audience {name} has {amount(sizes[number])} people, and the whole market "
                f"{amount(populations[number])}{f' ({markets.names[number]})' * (len(markets) > 1)}. "
                "An audience is a part of the market: correct one of the two."
            )
        if not np.isnan(sizes).any():
            known[name] = float(sizes.sum())
        for number in np.flatnonzero(np.isnan(sizes)).tolist():
            sizes[number] = _share_of_impressions(terms, name, markets.of_face == number) * populations[number]
        working[:, column] = sizes
    return AudienceSizes(working, known, tuple(shared_out))


def agreed_size(sizes: Sequence[float] | Floats) -> float | None:
    if not (known := [size for size in sizes if size >= 1]):
        return None
    low, middle, high = np.quantile(known, [0.25, 0.5, 0.75])
    return float(middle) if high <= low * _MOST_SPREAD else None


def _by_the_grid(city: GridCity, name: str, faces: Bools) -> float | None:
    if faces.all():
        return city.audience_sizes.get(name)
    return agreed_size(city.stated_sizes[name][faces]) if name in city.stated_sizes else None


def _checked_names(city: GridCity, given: Mapping[str, float]) -> dict[tuple[str, str], float]:
    """The sizes under the grid's own names of their markets and audiences."""
    terms, sizes = city.panels.terms, {}
    for key, size in given.items():
        market, _, typed = ("", "", key) if named(key, terms.audience_impressions) else key.rpartition(":")
        if named(typed, whole_market(terms)):
            raise InputError(f"{typed} is everyone in this grid, so its size is the population. Give only that.")
        if (name := named(typed, narrower(terms))) is None:
            advice = suggestion(typed, narrower(terms))
            raise InputError(f"A size is given for '{typed}', which the grid does not count. {advice}")
        sizes[market and market_called(market, list(city.sizes.offered)), name] = size
    return sizes


def _share_of_impressions(terms: Terms, name: str, faces: Bools) -> float:
    """What stands in for an audience's share of a market, only so that its reach can level off."""
    stated = faces & ~np.isnan(terms.audience_impressions[name] + terms.impressions)
    share = terms.audience_impressions[name][stated].sum() / max(terms.impressions[stated].sum(), 1e-300)
    return float(np.clip(share, _LEAST_SHARE, 1 - _LEAST_SHARE))
