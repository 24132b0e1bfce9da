"""Which days of the data stand for a flight, and for how many of its days each."""

import math
from typing import NamedTuple

import numpy as np

from planner.model.arrays import Bools, Floats, Longs
from planner.model.clock import WEEKDAYS
from planner.model.data_days import DAY_S, DataDays
from planner.model.errors import InputError, listed
from planner.model.flight import Flight

# Data that spans just the flight is counted as it stands, if its outages are no more than this share of it.
_HARMLESS_OUTAGES = 0.05
# A sample this large is steady without every stretch, and a solver's memory grows with the columns.
_MOST_COLUMNS = 4_000_000
_WEEKEND = np.arange(7) >= 5


class Stretches(NamedTuple):
    """`weight[s, d]` is how many days of the flight the data's day `d` stands for in stretch `s`."""

    first_day: int
    weight: Floats

    def day(self, second: Floats) -> Longs:
        return np.floor(second / DAY_S).astype(np.int64) - self.first_day

    def at(self, stretch: int, second: Floats) -> Floats:
        """The weight of the day of each instant."""
        weight = np.append(self.weight[stretch], 0.0)
        return weight[np.minimum(self.day(second), len(weight) - 1)]


def stretches_of(days: DataDays, flight: Flight, people: int, by_weekday: bool) -> tuple[Stretches, float]:
    """The stretches, and how many times longer than each the flight is. `by_weekday` lets no weekday stand for another.

    A stretch has each weekday as often as the flight does: that many in a row, or else all that there are, weighted up.
    """
    used = np.flatnonzero(days.used)
    spanned = used[-1] - used[0] + 1
    if len(used) == flight.days:
        weight = days.used[None].astype(np.float64)
    elif spanned == flight.days and len(used) >= (1 - _HARMLESS_OUTAGES) * flight.days:
        weight = np.zeros((1, len(days.used)))
        weight[0, used[0] : used[-1] + 1] = 1
    else:
        count = min(math.ceil(len(used) / flight.days), max(_MOST_COLUMNS // people, 1))
        weight = _by_weekday(days, flight, count, by_weekday)
    ratio = flight.days / int(np.count_nonzero(weight[0]))
    if days.wraps:
        weight[:, -1] = weight[:, 0]
    return Stretches(days.first, weight), ratio


def _by_weekday(days: DataDays, flight: Flight, count: int, strict: bool) -> Floats:
    dates = [np.flatnonzero(days.used & (days.weekday == weekday)) for weekday in range(7)]
    present = np.array([len(each) > 0 for each in dates])
    if strict and not present.all():
        absent = listed(np.array(WEEKDAYS)[~present])
        raise InputError(
            f"The data has no day for {absent}, so a weekly schedule would find nobody then. Use the day cycle."
        )
    weight, stands_for = np.zeros((count, len(days.used))), _stands_for(present)
    for weekday in np.flatnonzero(present):
        taken = min(len(dates[weekday]), flight.weeks)
        for stretch, first in enumerate(np.linspace(0, len(dates[weekday]) - taken, count).round().astype(int)):
            weight[stretch, dates[weekday][first : first + taken]] = stands_for[weekday] * flight.weeks / taken
    return weight


def _stands_for(present: Bools) -> Floats:
    """How many weekdays each stands for. Working days stand in for working days, and weekends for weekends."""
    working, weekend = present[~_WEEKEND].sum(), present[_WEEKEND].sum()
    if not (working and weekend):
        return np.full(7, 7 / int(present.sum()))
    return np.where(_WEEKEND, 2 / int(weekend), 5 / int(working))
