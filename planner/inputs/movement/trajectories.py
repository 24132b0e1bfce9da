"""A whole feed, gathered in memory."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from planner.inputs.matching.coordinates import Places, zone_at
from planner.inputs.movement.batch_reader import Visits
from planner.inputs.movement.feed import Feed
from planner.inputs.movement.people import Roster, gather_people, merged_traits
from planner.inputs.report import Report, Tally
from planner.inputs.tables import limits
from planner.model.people import People
from planner.model.records import Records


@dataclass(frozen=True)
class Movement:
    people: People
    records: Records
    timezone: str
    report: Report


def gather(feed: Feed, roster: Roster | None = None, zone_is_open: bool = False) -> Movement:
    """`zone_is_open` says that the zone was guessed from the first rows alone, so that the rest may overrule it."""
    tally, batches = Tally(), _batches(feed)
    for visits in batches:
        tally.add(visits.tally)
    feed.report(tally)  # refuses a feed with no records
    ids = pa.concat_arrays([visits.id_texts for visits in batches])
    people, place = gather_people(ids, merged_traits([visits.traits for visits in batches]), roster, tally)
    firsts = np.cumsum([0, *(len(visits.ids) for visits in batches)])
    person = np.concatenate([place[first + visits.person] for first, visits in zip(firsts, batches, strict=False)])
    arrays = [np.concatenate([getattr(each, name) for each in batches]) for name in ("lat", "lon", "start_s", "end_s")]
    batches.clear()
    if zone_is_open and (zone := zone_at(Places(*arrays[:2]))) != feed.timezone:
        return gather(replace(feed, timezone=zone), roster)
    records = Records.ordered(person, *arrays)
    warn_of_repeats(count_repeats(records), tally)
    report = feed.report(tally, people=int(np.count_nonzero(~records.follows)))
    return Movement(people, records, feed.timezone, report)


def _batches(feed: Feed) -> list[Visits]:
    parts = feed.parts(None)
    read: list[list[Visits]] = [[] for _ in parts]
    rows = records = 0
    for part, batches in zip(parts, read, strict=True):
        for visits in part.visits():
            batches.append(visits)
            rows, records = rows + visits.tally.rows_read, records + visits.tally.records
            if max(rows, records) > limits.MOST_ROWS:
                limits.refuse("The data", limits.MOST_ROWS, "rows")
    strays = feed.strays(visits.census for batches in read for visits in batches)
    for part, batches in zip(parts, read, strict=True):
        if any(visits.census.holds(strays) for visits in batches):
            batches.clear()
            batches.extend(replace(part, strays=strays).visits())
    return [visits for batches in read for visits in batches]


def count_repeats(records: Records) -> int:
    at = np.flatnonzero(records.follows[1:] & (records.start_s[1:] == records.start_s[:-1]))
    for values in (records.end_s, records.lat, records.lon):
        at = at[values[at + 1] == values[at]]
    return len(at)


def warn_of_repeats(count: int, tally: Tally) -> None:
    if count:
        tally.warn(f"Records that repeat the one before: {count:,}. They are kept, and add no reach.")
