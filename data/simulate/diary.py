"""How a person spends a week: work, errands, evenings out and the weekend."""

import numpy as np

from .places import PURPOSES, Place, Places
from .trace import Trace

FRIDAY, SATURDAY = 4, 5
# (share of workers, usual starting hour, its spread between people)
SHIFTS = ((0.74, 8.8, 0.6), (0.16, 7.0, 0.6), (0.10, 14.0, 1.5))
# Each outing's odds for anyone, and the interests that multiply them.
DAYTIME = {
    "errand": (3.0, {"family", "home_improvement"}),
    "shopping": (1.0, {"fashion", "tech"}),
    "park": (0.6, {"outdoors", "family"}),
    "gym": (0.3, {"fitness"}),
    "visit": (0.8, {"family"}),
    "coffee": (0.5, {"coffee"}),
}
EVENING = {
    "errand": (1.2, {"family"}),
    "dinner": (1.0, {"dining", "travel"}),
    "gym": (0.3, {"fitness"}),
    "show": (0.25, {"arts", "live_music", "sports"}),
    "bar": (0.3, {"nightlife", "sports"}),
    "visit": (0.5, {"gaming"}),
}
INTEREST_ODDS = 4.0
HABIT = 0.55


class Diary:
    """Plays out one person's weeks on their trace."""

    def __init__(self, trace: Trace, age: int, interests: set[str], places: Places, rng: np.random.Generator) -> None:
        self._trace = trace
        self._home = trace.place
        self._interests = interests
        self._places = places
        self._rng = rng
        self._haunts: dict[tuple[str, int], Place] = {}
        self._liveliness = float(np.interp(age, [18, 30, 50, 85], [1.3, 1.2, 0.85, 0.45]))
        self._employed = self._happens(float(np.interp(age, [18, 25, 55, 65, 75], [0.75, 0.84, 0.78, 0.35, 0.04])))
        _, hour, spread = SHIFTS[rng.choice(len(SHIFTS), p=[shift[0] for shift in SHIFTS])]
        self._start_hour = rng.normal(hour, spread)
        self._days_off = set(rng.choice(7, 2, replace=False).tolist()) if self._happens(0.17) else {5, 6}

    def live(self, weeks: int) -> None:
        """From a Monday, keeping the same habits."""
        for day in range(7 * weeks):
            # Some working days are spent at home or on leave.
            if self._employed and day % 7 not in self._days_off and self._happens(0.86):
                self._working_day(day)
            else:
                self._free_day(day)
            late_chance = 0.45 if self._interests & {"nightlife", "live_music"} else 0.06
            if self._happens(late_chance * self._liveliness * (1 if day % 7 in (FRIDAY, SATURDAY) else 0.12)):
                self._round_trip(day, self._rng.normal(21.7, 0.9), ["bar"])

    def _working_day(self, day: int) -> None:
        trace = self._trace
        work = self._destination("work", self._home, habit=1.0)
        self._leave_home(day * 1_440 + self._rng.normal(self._start_hour, 0.4) * 60 - trace.minutes_to(work))
        if self._happens(0.4 if "coffee" in self._interests else 0.04):
            self._visit("coffee", near=work)
        trace.travel(work)
        shift_minutes = self._rng.normal(PURPOSES["work"].stay_minutes, 45)
        finish = trace.minute + shift_minutes
        if self._happens(0.18):
            trace.stay(shift_minutes * self._rng.uniform(0.35, 0.52))
            self._visit("lunch", near=work)
            trace.travel(work)
        trace.stay(max(finish - trace.minute, 30))
        if trace.minute < day * 1_440 + 20 * 60 and self._happens(
            self._liveliness * (0.55 if day % 7 == FRIDAY else 0.36)
        ):
            self._visit(self._pick(EVENING), near=work if self._happens(0.5) else self._home)
        trace.travel(self._home)

    def _free_day(self, day: int) -> None:
        weekend = day % 7 >= SATURDAY
        if self._happens(0.8 if weekend else 0.68):
            stops = [self._pick(DAYTIME) for _ in range(self._rng.integers(1, 3))]
            self._round_trip(day, self._rng.triangular(6.5, 11 if weekend else 8.5, 17), stops)
        if self._happens(self._liveliness * (0.42 if day % 7 in (FRIDAY, SATURDAY) else 0.24)):
            self._round_trip(day, self._rng.normal(18.4, 1.0), [self._pick(EVENING)])

    def _round_trip(self, day: int, hour: float, purposes: list[str]) -> None:
        leaving = day * 1_440 + hour * 60
        # Someone who gets home long after the outing was due stays in.
        if self._trace.minute > leaving + 60:
            return
        self._leave_home(leaving)
        for purpose in purposes:
            self._visit(purpose, near=self._trace.place)
        self._trace.travel(self._home)

    def _leave_home(self, minute: float) -> None:
        self._trace.wait_until(minute)
        self._trace.stay(0)

    def _visit(self, purpose: str, near: Place) -> None:
        self._trace.travel(self._destination(purpose, near, HABIT))
        self._trace.stay(PURPOSES[purpose].stay_minutes * self._rng.lognormal(0, 0.3))

    def _destination(self, purpose: str, near: Place, habit: float) -> Place:
        key = (purpose, near.spot)
        if key not in self._haunts or not self._happens(habit):
            self._haunts[key] = self._places.draw(purpose, near, self._rng)
        return self._haunts[key]

    def _pick(self, outings: dict[str, tuple[float, set[str]]]) -> str:
        odds = np.array([base * (INTEREST_ODDS if tags & self._interests else 1) for base, tags in outings.values()])
        return list(outings)[self._rng.choice(len(odds), p=odds / odds.sum())]

    def _happens(self, chance: float) -> bool:
        return self._rng.random() < chance
