"""A city to its exposure matrix."""

import math
import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.sparse import csc_array

from planner.coverage.exposure import cover_exposure
from planner.exposure.contacts import Contacts, TooManyContactsError, find_contacts
from planner.exposure.grid import panel_grid
from planner.exposure.growth_fit import fit_growth
from planner.exposure.stretches import Stretches, stretches_of
from planner.exposure.windows import Passes, spans, tally, timetable
from planner.grid.city import GridCity
from planner.grid.exposure import grid_exposure
from planner.grid.scaling import check_scalable, comparable, with_vendors
from planner.model.arrays import Floats, Ints, Longs
from planner.model.city import City
from planner.model.errors import InputError
from planner.model.exposure import Exposure
from planner.model.growth import Growth
from planner.model.inventory import Inventory
from planner.model.rate_card import paper_city
from planner.model.records import Records
from planner.model.settings import ExposureSettings

MOST_SLOTS_A_STAY = 100_000
MOST_SIGHTINGS = 250_000_000
_PART_RECORDS = 100_000
_MOST_FITTED_PARTS = 5
_MOST_CONTACTS_A_PART = 40_000_000


def build_exposure(city: City, settings: ExposureSettings, growth: Growth | None = None) -> Exposure:
    """Time and memory grow with the number of sightings: a record near a panel, once for each slot that it spans.

    `growth` is that of a longer flight on the same data, to be used in place of a fit.
    """
    city = city.with_figures(settings)
    if settings.cover:
        return cover_exposure(city, settings, settings.cover)
    if isinstance(city, GridCity):
        return grid_exposure(city, settings)
    if settings.impressions or settings.noticed:
        raise InputError("Impressions are assumed or estimated for a grid alone, and here the movements give them.")
    if settings.audience_sizes:
        raise InputError("Sizes of audiences are for a grid alone, and here the people give them. Remove the sizes.")
    if settings.frequencies:
        raise InputError("An assumed frequency is for a grid alone, and here the movements give it. Leave it out.")
    if settings.scale_to_vendor:
        check_scalable(city)
    exposure = _from_movements(city, settings, growth)
    if not (settings.flight and comparable(city)):
        return exposure
    all_hours = exposure
    if city.panels.avails:  # a vendor counts the hours that are not on sale too
        unlisted = replace(city, panels=replace(city.panels, avails=None))
        all_hours = _from_movements(unlisted, replace(settings, slot_minutes=60, prices=()), exposure.growth)
    return with_vendors(exposure, all_hours)


def _from_movements(city: City, settings: ExposureSettings, growth: Growth | None) -> Exposure:
    _check_thinning(city, settings)
    flight = settings.flight
    city = city if flight else paper_city(city)
    inventory = Inventory.of(city, settings)
    grid, table = panel_grid(city.panels, settings.radius_m), timetable(inventory)
    stretches, ratio = None, 1.0
    if flight:
        stretches, ratio = stretches_of(city.days, flight, len(city.people), inventory.cycle == "week")
    stretch_count = len(stretches.weight) if stretches else 1
    sightings: list[int] = []

    def contacts_of(part: slice) -> tuple[Contacts, Ints]:
        facing_deg = city.panels.facing_deg
        contacts = find_contacts(city.records, part, grid, facing_deg, settings.paths, _MOST_CONTACTS_A_PART)
        return contacts, city.records.person[part][contacts.step // 2]

    def entries(part: slice) -> tuple[Ints, Longs, Passes]:
        contacts, person = contacts_of(part)
        contacts, column, weight = _by_stretch(contacts, person, stretches)
        first, count = spans(contacts, table)
        if count.max(initial=0) > MOST_SLOTS_A_STAY:
            raise InputError(
                f"One stay spans {count.max():,} slots, and the limit is {MOST_SLOTS_A_STAY:,}. "
                "Correct its end time, or use longer slots or the day cycle."
            )
        sightings.append(int(count.sum()))
        if sum(sightings) > MOST_SIGHTINGS:
            raise TooManyContactsError
        most_each = np.bincount(column - column[:1].sum(), count).max(initial=0)
        return tally(contacts, column, weight, first, count, table, int(most_each))

    parts = whole_traces(city.records)
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as pool:
        try:
            column, keys, passes = map(np.concatenate, zip(*pool.map(entries, parts), strict=True))
        except TooManyContactsError:
            raise InputError(
                f"A radius of {settings.radius_m:g} m with {settings.slot_minutes:,}-minute slots gives more "
                "sightings than fit in memory. Use a smaller radius or longer slots."
            ) from None
    if not len(keys):
        when = " while its slots are on sale" if city.panels.avails else ""
        raise InputError(
            f"Nobody comes within {settings.radius_m:g} m of any face{when}. "
            "Use a larger radius, or check that the faces and the trajectories cover the same streets."
        )

    turnover = min(city.turnover(flight.days), ratio) if flight and ratio > 1 and not settings.same_people else 1.0
    if growth:
        growth = growth.at(ratio, turnover)
    elif stretches and ratio > 1:
        some = parts[:: math.ceil(len(parts) / _MOST_FITTED_PARTS)]
        share = sum(part.stop - part.start for part in some) / len(city.records)
        growth = fit_growth(city, inventory.card, map(contacts_of, some), share, stretches, ratio, turnover)

    row, keys = pd.factorize(keys, sort=True)
    columns = len(city.people) * stretch_count
    by_column = np.searchsorted(column, np.arange(columns + 1, dtype=np.int32)).astype(np.int32)
    matrix = csc_array((passes, row.astype(np.int32), by_column), shape=(len(keys), columns)).tocsr()
    chances = matrix.data if settings.chances == "pass" else np.full_like(matrix.data, ratio)
    arrays = keys, matrix.indptr.astype(np.int64), matrix.indices, chances if turnover == 1 else chances / turnover
    return Exposure(city, settings, inventory, *arrays, stretch_count, growth or Growth())


def _by_stretch(contacts: Contacts, person: Ints, stretches: Stretches | None) -> tuple[Contacts, Ints, Floats]:
    """Each contact once for every stretch that has its day, with its column, ascending, and the day's weight."""
    if stretches is None:
        return contacts, person, np.ones(len(person))
    count = len(stretches.weight)
    weights = [stretches.at(stretch, contacts.enter_s) for stretch in range(count)]
    kept = [np.flatnonzero(weight) for weight in weights]
    column = np.concatenate([person[each] * count + stretch for stretch, each in enumerate(kept)])
    weight = np.concatenate([weight[each] for weight, each in zip(weights, kept, strict=True)])
    order = np.argsort(column, kind="stable")
    source = np.concatenate(kept)[order]
    return Contacts._make(field[source] for field in contacts), column[order], weight[order]


def whole_traces(records: Records) -> list[slice]:
    """Parts of about equal size that split no person's trace."""
    cuts = np.unique(np.searchsorted(records.person, records.person[_PART_RECORDS::_PART_RECORDS]))
    return [slice(low, high) for low, high in pairwise([0, *cuts.tolist(), len(records)])]


def _check_thinning(city: City, settings: ExposureSettings) -> None:
    if city.thinning is None:
        return
    if settings.radius_m > city.thinning.radius_m:
        raise InputError(
            f"This city was prepared for a radius of up to {city.thinning.radius_m:g} m, not {settings.radius_m:g} m. "
            f"Use a smaller radius, or prepare it again with --radius {settings.radius_m:g}."
        )
    if settings.paths and not city.thinning.paths:
        raise InputError("This city was prepared without paths. Turn paths off, or prepare it again with --paths.")
