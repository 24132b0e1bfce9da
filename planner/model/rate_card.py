"""How each panel is sold to this problem: the vendors' terms, applied to a flight or set aside by the paper's model."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from planner.model.arrays import Bools, Floats, Ints, Longs
from planner.model.city import City
from planner.model.doubts import Answer, Doubt, Refusal, refusal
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
        held_back = flight and city.panels.terms.held_back.any()
        causes = [doubt for doubt in city.doubts if held_back and doubt.kind == "billboards" and doubt.rows]
        raise Refusal(Doubt(_nothing_free(city.panels, flight)), *causes)
    return card


def paper_city(city: City) -> City:
    """The city as the paper's model sees it: the panels that have a rate, or with no prices at all, no currency."""
    panels = city.panels
    if not panels.priced:
        return replace(city, currency="")
    check_one_period(panels, Answer("Plan a campaign, which allows for that", "weeks", "4"))
    rated = panels.for_paper()
    return city if rated is panels else replace(city, panels=rated)


def check_one_period(panels: Panels, otherwise: Answer) -> None:
    """The paper's model compares rates as they stand."""
    if panels.rate is None or panels.terms.periods_in_doubt:
        return
    stated = panels.terms.period_days[~np.isnan(panels.rate)]
    period_days = np.unique(stated[~np.isnan(stated)])
    if len(period_days) > 1:
        periods = listed(counted(int(days), "day") for days in period_days)
        raise refusal(f"The faces have prices for different periods: {periods}. Give each for the same one.", otherwise)


def free_for(panels: Panels, flight: Flight | None) -> Bools:
    """Which panels are, by themselves, free for the whole flight."""
    terms, days = panels.terms, flight and flight.day_numbers
    free = terms.available & ~terms.held_back if flight else terms.available
    if not days:
        return free
    return free & (terms.available_from <= days[0]) & (terms.available_to >= days[1])


def offered(panels: Panels, flight: Flight) -> Bools:
    """Which panels a campaign can buy. A package is on sale only if all of its panels are."""
    return np.asarray(_least_of_bundle(free_for(panels, flight), _packages(panels)))


def periods_paid(period_days: Floats, flight: Flight) -> Floats:
    return np.ceil(flight.days / np.nan_to_num(period_days, nan=DEFAULT_PERIOD_DAYS))


def _packages(panels: Panels) -> Longs:
    names = panels.terms.package
    return np.asarray(pd.factorize(np.where(names == "", None, names))[0])  # type: ignore[call-overload]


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

    bundle = _packages(panels)
    if listed_slots:
        # The avails are the only slots that there are, so a whole face is the bundle of its own.
        bundle = np.where(whole & (bundle == SINGLY), len(panels) + np.arange(len(panels)), bundle)
        whole = np.zeros_like(whole)

    rate, cpm, assumed = _prices(city, settings)
    stated_share = np.ones(len(panels)) if panels.loop_share is None else panels.loop_share
    return RateCard(
        whole=whole,
        spots=_least_of_bundle(terms.spots, bundle),
        loop_share=np.where(stated_share < 1, stated_share, 1 / terms.loop_spots),
        bundle=bundle.astype(np.int32),
        on_sale=offered(panels, flight),
        rate=rate,
        periods=periods_paid(np.full(len(panels), np.nan) if assumed else terms.period_days, flight),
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
    assumed = format_prices(list(formats), settings.prices, weighted=city.prices_by_audience)
    amount = np.array([price.amount for price in assumed.values()])[codes]
    per_thousand = np.array([price.per_thousand for price in assumed.values()])[codes]
    return np.where(per_thousand, np.nan, amount), np.where(per_thousand, amount, np.nan), assumed


def _least_of_bundle(values: Ints | Bools, bundle: Longs) -> Any:
    least = pd.Series(values).groupby(bundle).transform("min").to_numpy()
    return np.where(bundle == SINGLY, values, least).astype(values.dtype)


def _nothing_free(panels: Panels, flight: Flight | None) -> str:
    terms = panels.terms
    if flight and not (terms.available & ~terms.held_back).any() and terms.held_back.any():
        return "No face is on sale: each lacks a price, has a term that could not be read, or is marked as unavailable."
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
