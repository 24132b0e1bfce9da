"""How many people a feed shows in so many days, and how many more it would show in a longer flight.

Where devices come and go, four weeks show far more people than one does. Reach that is projected to four weeks must
be a share of all of those, and not of the few who were seen in the one.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import brentq
from scipy.special import boxcox

from planner.model.arrays import Ints, Longs

NEVER = -(1 << 30)
FEWEST_DAYS = 3
# The power of the days in step with which the head count grows: 1 for a steady stream of newcomers, and far below 0
# where nearly everyone has been seen.
_POWERS = -8.0, 1.0
# Days a whole week apart are alike by habit, which would hide how many people leave.
_MOST_APART = 6
# The columns of the two counts in `returns_of`.
_NEXT_SEEN, _BOTH_DAYS = 2, 3


def returns_of(person: Ints, day: Ints | Longs) -> Longs:
    """Rows of a day, an earlier day, and two counts of people who are seen on both.

    The first count is of those who are not seen in between; for newcomers the earlier day is NEVER. The second is of
    all, and is kept only for days under a week apart. Records are in the order of person and time. Every use adds the
    counts up, so the rows of a large feed's pieces can simply be joined.
    """
    new_person = np.diff(person, prepend=-1) != 0
    firsts = np.flatnonzero(new_person | (np.diff(day, prepend=NEVER) != 0))
    days, who = day[firsts].astype(np.int64), person[firsts]
    rows = [_counted(days, np.where(new_person[firsts], NEVER, np.roll(days, 1)), _NEXT_SEEN)]
    for step in range(1, _MOST_APART + 1):
        near = (who[step:] == who[:-step]) & (days[step:] - days[:-step] <= _MOST_APART)
        rows.append(_counted(days[step:][near], days[:-step][near], _BOTH_DAYS))
    return np.concatenate(rows)


def _counted(day: Longs, before: Longs, column: int) -> Longs:
    pairs, counts = np.unique((day << 32) + (before - NEVER), return_counts=True)
    rows = np.zeros((len(pairs), 4), dtype=np.int64)
    rows[:, 0], rows[:, 1], rows[:, column] = pairs >> 32, (pairs & 0xFFFFFFFF) + NEVER, counts
    return rows


def probe_lengths(days: int) -> tuple[int, int, int]:
    """A fifth of the days, half and all. Growth is fitted from one to the next."""
    return max(round(days / 5), 1), max(days // 2, 2), days


@dataclass(frozen=True, eq=False)
class HeadCount:
    """`returns` are as `returns_of` gives them, and `days` are those that count, since 1970 and ascending."""

    returns: Longs
    days: Longs

    def within(self, length: int) -> float:
        """The people seen in so many days running, on average."""
        day, before, count, _ = self.returns.T
        # Someone is counted on their first day in a run: one that starts after they were last seen, and by that day.
        latest_start = np.minimum(np.searchsorted(self.days, day, "right") - 1, len(self.days) - length)
        after_last_seen = np.searchsorted(self.days, before, "right")
        earliest_start = np.maximum(after_last_seen, np.searchsorted(self.days, day) - length + 1)
        runs = np.maximum(latest_start - earliest_start + 1, 0)
        return float(runs @ count / (len(self.days) - length + 1))

    @cached_property
    def seen(self) -> int:
        """On any day, whether it counts or not."""
        return int(self.returns[self.returns[:, 1] == NEVER, _NEXT_SEEN].sum())

    @property
    def days_each(self) -> float:
        """On how many days the average person is seen."""
        return float(self.returns[:, _NEXT_SEEN].sum() / self.seen)

    def projected(self, flight_days: int) -> float:
        """Newcomers thin out as they do over the data's own days, but never below those who replace the leavers."""
        days = len(self.days)
        if not FEWEST_DAYS <= days < flight_days:
            return self.seen
        # Of all who were seen, only some are there on any one day to leave.
        leaving = self.leaving * self.seen / (1 + self.leaving * (days - 1))
        replacing = min(leaving, self.within(days) - self.within(days - 1)) * (flight_days - days)
        return min(self.seen + max(self._by_trend(flight_days), replacing), self.seen * flight_days / days)

    @cached_property
    def leaving(self) -> float:
        """The share of people who leave for good each day: the rate at which two days share fewer as they lie apart.

        People who are only seen now and then make any two days share few, however far apart.
        """
        rows = self.returns[np.isin(self.returns[:, 0], self.days)]
        on_day = np.bincount(np.searchsorted(self.days, rows[:, 0]), rows[:, _NEXT_SEEN], len(self.days))
        rows = rows[np.isin(rows[:, 1], self.days) & (rows[:, _BOTH_DAYS] > 0)]
        pairs, pair = np.unique(rows[:, :2], axis=0, return_inverse=True)
        both, weekend = np.bincount(pair.ravel(), rows[:, _BOTH_DAYS]), (pairs + 3) % 7 >= 5
        # Weekends have other people than working days, which is allowed for.
        causes = np.column_stack([np.ones(len(pairs)), pairs[:, 0] - pairs[:, 1], weekend.any(1), weekend.all(1)])
        if len(pairs) <= causes.shape[1] or np.ptp(causes[:, 1]) == 0:
            return 0.0
        shared, weight = np.log(both / on_day[np.searchsorted(self.days, pairs)].prod(axis=1)), np.sqrt(both)
        by_day_apart = np.linalg.lstsq(causes * weight[:, None], shared * weight, rcond=None)[0][1]
        return float(-np.expm1(min(by_day_apart, 0)))

    def _by_trend(self, flight_days: int) -> float:
        """The people still to come, if the head count goes on as a power of the days."""
        lengths = probe_lengths(len(self.days))
        early, late = np.diff([self.within(length) for length in lengths]).tolist()
        if late <= 0:
            return 0.0

        def misfit(power: float) -> float:
            first, second = np.diff(boxcox(lengths, power))
            return float(second / first * early - late)

        low, high = _POWERS
        power = high if misfit(high) <= 0 else low if misfit(low) >= 0 else brentq(misfit, low, high)
        known, to_come = np.diff(boxcox([*lengths[1:], flight_days], power))
        return float(late * to_come / max(known, 1e-300))
