"""How each panel is sold to this problem: the vendors' terms, applied to a flight or set aside by the paper's model."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from planner.model.arrays import Bools, Floats, Ints, Longs
from planner.model.city import City
from planner.model.errors import InputError, listed
from planner.model.flight import Flight
from planner.model.format_prices import FormatPrice, format_prices
from planner.model.panels import Panels
from planner.model.settings import ExposureSettings
from planner.model.terms import DEFAULT_PERIOD_DAYS
from planner.model.words import counted

SINGLY = -1


@dataclass(frozen=True, eq=False)
class RateCard:
    """Every array has one entry a panel.

    A `whole` panel is one slot that lasts the cycle. Each of its `spots` is a copy of its slots, and is on show for
    `loop_share` of the time. Panels with one `bundle` number are bought together, with all of their slots.

    One spot for all hours costs `rate × periods`, or where the rate is NaN, `cpm` for each 1,000 impressions. With
    both NaN the price is in the avails, or else follows the paper's formula. `assumed` are the prices by format that
    stand in for a vendor's.
    """

    whole: Bools
    spots: Ints
    loop_share: Floats
    bundle: Ints
    on_sale: Bools
    rate: Floats
    periods: Floats
    cpm: Floats
    production: Floats
    installation: Floats
    assumed: Mapping[str, FormatPrice] = field(default_factory=dict)


def rate_card(city: City, settings: ExposureSettings) -> RateCard:
    flight = settings.flight
    card = _campaign_card(city, settings, flight) if flight else _paper_card(city.panels)
    if not card.on_sale.any():
        raise InputError(_nothing_free(city.panels, flight))
    return card


def paper_city(city: City) -> City:
    """The city as the paper's model sees it: the panels that have a rate, or with no prices at all, no currency."""
    panels = city.panels
    if not panels.priced:
        return replace(city, currency="")
    check_one_period(panels, "Plan a campaign (--weeks), which allows for that")
    rated = panels.for_paper()
    return city if rated is panels else replace(city, panels=rated)


def check_one_period(panels: Panels, advice: str) -> None:
    """The paper's model compares rates as they stand."""
    if panels.rate is None or panels.terms.periods_in_doubt:
        return
    stated = panels.terms.period_days[~np.isnan(panels.rate)]
    period_days = np.unique(stated[~np.isnan(stated)])
    if len(period_days) > 1:
        periods = listed(counted(int(days), "day") for days in period_days)
        raise InputError(
            f"The faces have prices for different periods: {periods}. {advice}, or give each price for the same period."
        )


def free_for(panels: Panels, flight: Flight | None) -> Bools:
    """Which panels are, by themselves, free for the whole flight."""
    terms, days = panels.terms, flight and flight.day_numbers
    if not days:
        return terms.available
    return terms.available & (terms.available_from <= days[0]) & (terms.available_to >= days[1])


def _paper_card(panels: Panels) -> RateCard:
    count = len(panels)
    return RateCard(
        whole=np.zeros(count, dtype=bool),
        spots=np.ones(count, dtype=np.int32),
        loop_share=np.ones(count) if panels.loop_share is None else panels.loop_share,
        bundle=np.full(count, SINGLY, dtype=np.int32),
        on_sale=free_for(panels, None),
        rate=np.full(count, np.nan) if panels.rate is None else panels.rate,
        periods=np.ones(count),
        cpm=np.full(count, np.nan),
        production=np.zeros(count),
        installation=np.zeros(count),
    )


def _campaign_card(city: City, settings: ExposureSettings, flight: Flight) -> RateCard:
    panels, terms = city.panels, city.panels.terms
    if panels.terms_fault:
        raise InputError(panels.terms_fault)
    by_cpm, listed_slots = ~np.isnan(terms.cpm), panels.avails is not None
    printed = (terms.production > 0) | (terms.installation > 0)
    whole = printed | np.where(terms.sold_as == "", ~(by_cpm | listed_slots), terms.sold_as == "whole")

    bundle = pd.factorize(np.where(terms.package == "", None, terms.package))[0]  # type: ignore[call-overload]
    if listed_slots:
        # The avails are the only slots that there are, so a whole face is the bundle of its own.
        bundle = np.where(whole & (bundle == SINGLY), len(panels) + np.arange(len(panels)), bundle)
        whole = np.zeros_like(whole)

    rate, cpm, assumed = _prices(city, settings)
    period_days = np.nan_to_num(np.nan if assumed else terms.period_days, nan=DEFAULT_PERIOD_DAYS)
    stated_share = np.ones(len(panels)) if panels.loop_share is None else panels.loop_share
    return RateCard(
        whole=whole,
        spots=_least_of_bundle(terms.spots, bundle),
        loop_share=np.where(stated_share < 1, stated_share, 1 / terms.loop_spots),
        bundle=bundle.astype(np.int32),
        on_sale=_least_of_bundle(free_for(panels, flight), bundle),
        rate=rate,
        periods=np.ceil(np.full(len(panels), flight.days) / period_days),
        cpm=cpm,
        production=terms.production,
        installation=terms.installation,
        assumed=assumed,
    )


def _prices(city: City, settings: ExposureSettings) -> tuple[Floats, Floats, dict[str, FormatPrice]]:
    """Each panel's rate and CPM, at most one of them a number, and the prices by format if those were needed."""
    panels, cpm = city.panels, city.panels.terms.cpm
    if panels.priced_for_campaign:
        if settings.prices:
            raise InputError("Prices by format are for faces that have none, and these have their own. Remove them.")
        rate = np.zeros(len(panels)) if panels.rate is None else np.nan_to_num(panels.rate)
        return np.where(np.isnan(cpm) & (panels.avails is None), rate, np.nan), cpm, {}
    codes, formats = pd.factorize(panels.detail("format"))
    assumed = format_prices(list(formats), settings.prices, weighted=city.people.weight is not None)
    amount = np.array([price.amount for price in assumed.values()])[codes]
    per_thousand = np.array([price.per_thousand for price in assumed.values()])[codes]
    return np.where(per_thousand, np.nan, amount), np.where(per_thousand, amount, np.nan), assumed


def _least_of_bundle(values: Ints | Bools, bundle: Longs) -> Any:
    least = pd.Series(values).groupby(bundle).transform("min").to_numpy()
    return np.where(bundle == SINGLY, values, least).astype(values.dtype)


def _nothing_free(panels: Panels, flight: Flight | None) -> str:
    terms = panels.terms
    if not terms.available.any() or flight is None or flight.start is None:
        return "No face is on sale: each is marked as unavailable, or is in a package with one that is. Add faces."
    free_days = (terms.available_to - terms.available_from + 1)[terms.available]
    row = np.flatnonzero(terms.available)[np.argmax(free_days)]
    ends = {"from": terms.available_from[row], "to": terms.available_to[row]}
    dates = " ".join(f"{word} {np.datetime64(int(day), 'D')}" for word, day in ends.items() if np.isfinite(day))
    return (
        f"No face or package is free for the whole flight ({flight}). The one that is free the longest, "
        f"{panels.ids[row]}, is free {dates or 'on any date'}. Move or shorten the flight."
    )
