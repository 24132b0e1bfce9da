"""Which slots exist, when they run and what they cost."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from planner.model.arrays import Bools, Floats, Longs
from planner.model.city import City
from planner.model.clock import DAY_MINUTES, FIRST_MONDAY, Cycle, clock_label, day_label, parse_day, window_minutes
from planner.model.errors import InputError, listed, suggestion
from planner.model.panels import Panels
from planner.model.rate_card import RateCard, rate_card
from planner.model.settings import ExposureSettings


@dataclass(frozen=True, eq=False)
class Inventory:
    """The slots on sale: every window of every panel, or else the vendor's avails. A whole face has one window.

    Slots are never listed in full, since there can be billions. A slot is known by its key,
    `panel × cycle_minutes + the minute of the cycle at which it opens`, and `spot_step` more for each further spot in
    the panel's loop. The cycle starts at midnight, `first_day` days after 1970-01-01.
    """

    panels: Panels
    card: RateCard
    cycle: Cycle
    first_day: int
    cycle_minutes: int
    slot_minutes: int

    @classmethod
    def of(cls, city: City, settings: ExposureSettings) -> Self:
        """Avails bring their own cycle and windows, which replace those of the settings."""
        avails = city.panels.avails
        cycle = avails.cycle if avails else settings.cycle
        if settings.flight and cycle == "calendar":
            raise InputError(
                "These avails are for given dates, and a campaign repeats each day or each week. "
                "List them as daily or by weekday, or use the paper's model."
            )
        if cycle != "calendar":
            first, days = (FIRST_MONDAY, 7) if cycle == "week" else (0, 1)
        else:
            span = (avails.opens.min() * 60.0, avails.closes.max() * 60.0 - 1) if avails else city.span_s
            first, last = (int(second // 86400) for second in span)
            days = last - first + 1
        minutes = days * DAY_MINUTES
        if not avails and minutes % settings.slot_minutes:
            lengths = np.arange(1, minutes + 1)
            lengths = lengths[minutes % lengths == 0]
            nearest = sorted(lengths[np.argsort(np.abs(lengths - settings.slot_minutes))[:3]])
            raise InputError(
                f"A slot length of {settings.slot_minutes:,} minutes does not divide the {cycle} cycle of "
                f"{minutes:,} minutes. The nearest lengths that do: {listed(nearest)}."
            )
        return cls(city.panels, rate_card(city, settings), cycle, first, minutes, settings.slot_minutes)

    def __len__(self) -> int:
        return len(self.avail_keys) if self.panels.avails else int((self.cycle_minutes // self.window_minutes).sum())

    @cached_property
    def avail_keys(self) -> Longs:
        """The keys of the avails, ascending; empty where every window is on sale."""
        if (avails := self.panels.avails) is None:
            return np.empty(0, dtype=np.int64)
        return avails.panel.astype(np.int64) * self.cycle_minutes + avails.opens - self._day_zero * DAY_MINUTES

    @cached_property
    def window_minutes(self) -> Longs:
        """The length of each panel's slots, where there are no avails."""
        return np.where(self.card.whole, self.cycle_minutes, self.slot_minutes).astype(np.int64)

    @property
    def spot_step(self) -> int:
        return len(self.panels) * self.cycle_minutes

    def first_spot(self, keys: Longs) -> Longs:
        """The keys of the same times on the first spot of each loop."""
        return keys % self.spot_step

    def panel(self, keys: Longs) -> Longs:
        return self.first_spot(keys) // self.cycle_minutes

    def opens(self, keys: Longs) -> Longs:
        """Minutes from the start of the cycle."""
        return keys % self.cycle_minutes

    def minutes(self, keys: Longs) -> Longs:
        if (avails := self.panels.avails) is None:
            return self.window_minutes[self.panel(keys)]
        return (avails.closes - avails.opens)[self._avail(keys)]

    def price(self, keys: Longs) -> Floats:
        """What the vendor asks for the time alone. NaN where that goes by impressions, or there are no prices."""
        card, panel = self.card, self.panel(keys)
        if (avails := self.panels.avails) is not None:
            return np.where(np.isnan(card.cpm[panel]), avails.cost[self._avail(keys)] * card.periods[panel], np.nan)
        return card.rate[panel] * card.periods[panel] * self.minutes(keys) / self.cycle_minutes

    def opens_panel(self, keys: Longs) -> Bools:
        """Which slots are their panel's first, and so bear what is charged once a face."""
        if self.panels.avails is None:
            return np.asarray(self.opens(keys) == 0)
        return np.asarray(self._avail(keys) == np.searchsorted(self.avail_keys, self.panel(keys) * self.cycle_minutes))

    def of_panel(self, panel: int) -> Longs:
        """The keys of all the slots of the panel's first spot."""
        low = panel * self.cycle_minutes
        if self.panels.avails is None:
            return low + np.arange(0, self.cycle_minutes, self.window_minutes[panel], dtype=np.int64)
        return self.avail_keys[slice(*np.searchsorted(self.avail_keys, [low, low + self.cycle_minutes]))]

    def minutes_in_hours(self, keys: Longs, start_hour: int, end_hour: int) -> Longs:
        """How long each slot runs between two hours of the day, `0 <= start_hour <= end_hour <= 24`."""
        low, width = start_hour * 60, (end_hour - start_hour) * 60

        def elapsed(minute: Longs) -> Longs:
            return minute // DAY_MINUTES * width + np.clip(minute % DAY_MINUTES - low, 0, width)

        return elapsed(self.opens(keys) + self.minutes(keys)) - elapsed(self.opens(keys))

    def runs_in(self, keys: Longs, hours: tuple[int, ...]) -> Bools:
        """Whether each slot runs during any of these hours of the day. A whole face is not sold by the hour."""
        runs = np.zeros(len(keys), dtype=bool)
        for hour in hours:
            runs |= self.minutes_in_hours(keys, hour, hour + 1) > 0
        return runs & ~self.card.whole[self.panel(keys)]

    def labels(self, keys: Longs, minutes: Longs | None = None) -> pd.DataFrame:
        """`billboard_id`, `day`, `start` and `end` as the plan file spells them, for slots or for longer runs.

        `end` counts from the midnight that begins `day`, so a slot that runs into the next day ends after 24:00.
        """
        day, start = np.divmod(self.opens(keys), DAY_MINUTES)
        end = start + (self.minutes(keys) if minutes is None else minutes)
        days = {number: day_label(self.cycle, number + self._day_zero) for number in set(day.tolist())}
        whole = self.card.whole[self.panel(keys)]
        end = np.where(whole, DAY_MINUTES, end)
        columns = {
            "billboard_id": self.panels.ids[self.panel(keys)],
            "day": np.where(whole, "daily", np.array([days[number] for number in day.tolist()], dtype=object)),
            "start": [clock_label(minute) for minute in start.tolist()],
            "end": [clock_label(minute) for minute in end.tolist()],
        }
        return pd.DataFrame(columns, dtype="str")

    def panel_number(self, billboard_id: str) -> int:
        if billboard_id not in self.panels.index:
            # A spreadsheet drops the zeros in front of an id, and a workbook may hold them only in a cell's format.
            padded = np.flatnonzero(self.panels.index.str.fullmatch(f"0+{re.escape(billboard_id)}"))
            if billboard_id.isdigit() and len(padded) == 1:
                return int(padded[0])
            raise InputError(f"There is no face '{billboard_id}'. {suggestion(billboard_id, self.panels.ids)}")
        return int(self.panels.index.get_loc(billboard_id))  # type: ignore[arg-type]

    def find(self, billboard_id: str, day: str = "", start: str = "", end: str = "") -> Longs:
        """The keys of the slots that make up a stretch of a panel's time.

        With no day, the stretch repeats every day. With no times it is the whole day, and with neither the whole panel.
        """
        keys, exact = self.touched(billboard_id, day, start, end)
        if not exact:
            fix = "Check it against the avails" if self.panels.avails else "Check its day and the slot length"
            stretch = stretch_label(billboard_id, day, start, end)
            raise InputError(f"{stretch} is not made of whole slots that are on sale. {fix}.")
        return keys

    def touched(self, billboard_id: str, day: str, start: str, end: str) -> tuple[Longs, bool]:
        """The slots that make up a stretch, and True; or else the slots that it runs in, and False."""
        panel = self.panel_number(billboard_id)
        keys, (cycle, number), timed = self.of_panel(panel), parse_day(day), bool(start or end)
        first, last = window_minutes(0, start or "00:00", end or "24:00")
        if cycle == "day" and not timed:
            return keys, True
        if self.card.whole[panel]:
            return keys, cycle == "day" and last - first == DAY_MINUTES
        if cycle not in ("day", self.cycle):
            stretch = stretch_label(billboard_id, day, start, end)
            raise InputError(f"{stretch} belongs to a {cycle} cycle, not this {self.cycle} cycle. Change the cycle.")

        # The stretch comes round once a lap, and `offset` is how long after it each slot opens.
        lap_minutes = DAY_MINUTES if cycle == "day" else self.cycle_minutes
        since = self.opens(keys) - first - (0 if cycle == "day" else (number - self._day_zero) * DAY_MINUTES)
        laps = self.cycle_minutes // lap_minutes
        lap, offset = np.divmod(since if self.cycle == "calendar" else since % self.cycle_minutes, lap_minutes)
        minutes, in_cycle = self.minutes(keys), (lap >= 0) & (lap < laps)
        inside = in_cycle & (offset + minutes <= last - first)
        covered = np.bincount(lap[inside], minutes[inside], laps)
        if (covered == last - first).all() if timed else covered.all():
            return keys[inside], True
        return keys[in_cycle & ((offset < last - first) | (offset + minutes > lap_minutes))], False

    def _avail(self, keys: Longs) -> Longs:
        return np.searchsorted(self.avail_keys, self.first_spot(keys))

    @property
    def _day_zero(self) -> int:
        """The number that `day_label` gives the cycle's first day."""
        return self.first_day if self.cycle == "calendar" else 0


def stretch_label(billboard_id: str, day: str, start: str, end: str) -> str:
    times = f"{start}-{end}" if start or end else ""
    return " ".join(filter(None, (billboard_id, day, times)))
