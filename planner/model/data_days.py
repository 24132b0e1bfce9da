"""Which days the data covers. Its length leaves out outages and stray dates."""

from dataclasses import dataclass

import numpy as np

from planner.model.arrays import Bools, Floats, Longs
from planner.model.clock import FIRST_MONDAY
from planner.model.head_count import HeadCount

DAY_S = 86_400
# A day is thin if it has under this share of a usual day's records.
_THIN = 0.15
# A usual weekend day is taken to have at least this share of the records of a usual day.
_QUIETEST = 0.2
# In a tiny sample a day can be empty by chance, so a thin stretch is left out only if it lacks this many records.
_LEAST_LACKING = 10
_BUSY_DAY_RECORDS = 200
# Ids are taken to last no more than a day if the average one is seen on fewer days than this. Some span a midnight.
_FLEETING_DAYS = 1.15


@dataclass(frozen=True, eq=False)
class DataDays:
    """`records` and `used` have an entry for each local day, from day `first` after 1970-01-01.

    `wraps` says that the data runs from a time of day to the same time, so that its last day completes its first.
    `seen_days` is how long the median person is seen for, from their first record to their last. `heads` is None
    for a city that was prepared before format version 4.
    """

    first: int
    records: Longs
    used: Bools
    wraps: bool
    seen_days: float | None
    heads: HeadCount | None = None

    def __len__(self) -> int:
        return int(self.used.sum())

    @property
    def weekday(self) -> Longs:
        """For each day, 0 for Monday."""
        return _weekday(self.first, len(self.records))

    @property
    def weekend(self) -> Bools:
        """For each day that counts, whether it is a Saturday or a Sunday."""
        return self.weekday[self.used] >= 5

    @property
    def left_out(self) -> int:
        return len(self.used) - len(self) - self.wraps

    @property
    def dates(self) -> tuple[str, str]:
        """The first and last days that count."""
        first, last = self.first + np.flatnonzero(self.used)[[0, -1]]
        return str(np.datetime64(int(first), "D")), str(np.datetime64(int(last) + self.wraps, "D"))

    @property
    def people_come_and_go(self) -> bool:
        return self.seen_days is not None and len(self) >= 7 and self.seen_days < len(self) / 3

    @property
    def ids_are_fleeting(self) -> bool:
        """Whether an id is a trip, or a person for one day."""
        return self.heads is not None and len(self) > 1 and self.heads.days_each < _FLEETING_DAYS


def data_days(
    span_s: tuple[float, float], records: Longs, days_present: Floats | None, returns: Longs | None = None
) -> DataDays:
    """`records` counts those that start on each day, from that of the first instant. See HeadCount for `returns`."""
    first = int(span_s[0] // DAY_S)
    records = np.trim_zeros(records, "b") if records.any() else records
    wraps = _wraps(span_s, records)
    whole = records.copy()
    if wraps:
        whole[0] += whole[-1]
        whole = whole[:-1]
    used = ~_outages(whole, weekend=_weekday(first, len(whole)) >= 5)
    seen_days = None if days_present is None else float(np.median(days_present))
    heads = None if returns is None else HeadCount(returns, first + np.flatnonzero(used))
    return DataDays(first, records, np.append(used, False) if wraps else used, wraps, seen_days, heads)


def _weekday(first: int, days: int) -> Longs:
    return (first - FIRST_MONDAY + np.arange(days)) % 7


def _wraps(span_s: tuple[float, float], records: Longs) -> bool:
    """A feed that was cut at midnight in another time zone begins and ends with part of a day."""
    whole_days = len(records) - 1
    busy = records.sum() >= _BUSY_DAY_RECORDS * len(records)
    return bool(busy and whole_days >= 1 and abs(span_s[1] - span_s[0] - whole_days * DAY_S) < 3600)


def _outages(records: Longs, weekend: Bools) -> Bools:
    overall = _usual(records)
    usual = np.where(weekend, _usual(records[weekend]), _usual(records[~weekend]))
    thin = records < _THIN * np.maximum(usual, _QUIETEST * overall)
    stretch = np.cumsum(~thin)
    lacking = np.bincount(stretch, thin)[stretch] * min(overall, records.mean())
    return np.asarray(thin & (lacking >= _LEAST_LACKING))


def _usual(records: Longs) -> float:
    """The count of the day on which the median record falls, which many stray days cannot move; nor can one spike."""
    counts = np.sort(records[records > 0])
    if not len(counts):
        return 0.0
    by_record = counts[np.searchsorted(np.cumsum(counts), counts.sum() / 2)]
    return float(min(by_record, np.quantile(counts, 0.9, method="nearest")))
