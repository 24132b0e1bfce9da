"""The choices that turn movements and panels into slots and exposure."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, Literal, Self, get_args

from planner.model.clock import Cycle
from planner.model.cover import Cover
from planner.model.doubts import Answer, refusal
from planner.model.errors import InputError, listed
from planner.model.flight import MOST_WEEKS, Flight
from planner.model.format_prices import parse_price
from planner.model.panels import MAX_RADIUS_M

Chances = Literal["slot", "pass"]
Numbers = Mapping[str, Any] | Iterable[tuple[str, Any]]
# More weekly views a person than this is a slip, such as a share that lacks its sign.
MOST_FREQUENCY = 200
USUAL_WEEKS = 4
_MOST_IMPRESSIONS = 1e10
_YEARS = range(1970, 9000)


@dataclass(frozen=True)
class ExposureSettings:
    """The defaults are the paper's model, and `weeks` makes a campaign. Its `start` is an ISO date.

    `chances` is `slot` for one chance a person a slot, or `pass` for one at each separate pass. `paths` follows the
    line between a person's consecutive records, and makes a panel's facing count.

    `prices` are for a campaign on panels that have none: a format (empty for all the others) with `8 CPM`, or with
    `1200` for a face for four weeks.

    `scale_to_vendor` scales the movements at each face to the vendor's impressions. `audience_sizes` are the people
    in the audiences of a grid that has no movements, such as `A18-34`. `frequencies` are the weekly frequencies of a
    grid's faces that state none, by format like `prices`, and `impressions` are their weekly impressions. `noticed` is
    the share of a traffic count that is taken for impressions.

    `commission` is the per cent that an agency adds to the vendors' all-in prices. The client's budget pays it too.

    With a `cover` the plan is for coverage of its points, and counts no people's passes.

    `same_people` says that the people in the data are all there are, so that a longer flight brings no new ones.
    """

    radius_m: float = 100.0
    slot_minutes: int = 60
    cycle: Cycle = "day"
    chances: Chances = "slot"
    paths: bool = False
    weeks: int | None = None
    start: str | None = None
    prices: tuple[tuple[str, str], ...] = ()
    scale_to_vendor: bool = False
    audience_sizes: tuple[tuple[str, float], ...] = ()
    frequencies: tuple[tuple[str, float], ...] = ()
    same_people: bool = False
    impressions: tuple[tuple[str, float], ...] = ()
    noticed: float | None = None
    cover: Cover | None = None
    commission: float = 0.0

    def __post_init__(self) -> None:
        if not 0 < self.radius_m <= MAX_RADIUS_M:
            raise InputError(f"The radius is {self.radius_m:g} m. Give one above 0 and up to {MAX_RADIUS_M:,.0f} m.")
        if not (self.slot_minutes >= 1 and float(self.slot_minutes).is_integer()):
            raise InputError(f"The slot length is {self.slot_minutes} minutes. Give a whole number, 1 or more.")
        check_choice("cycle", self.cycle, get_args(Cycle))
        check_choice("chances", self.chances, get_args(Chances))
        self._set(radius_m=float(self.radius_m), slot_minutes=int(self.slot_minutes))
        self._set(scale_to_vendor=bool(self.scale_to_vendor), audience_sizes=_sizes(self.audience_sizes))
        self._set(frequencies=_frequencies(self.frequencies), same_people=bool(self.same_people))
        self._set(impressions=_impressions(self.impressions), noticed=_noticed(self.noticed))
        if not 0 <= _number(self.commission) <= 100:
            raise InputError(f"The commission is {self.commission}. Give a per cent from 0 to 100, as in 15.")
        self._set(commission=_number(self.commission))
        if self.weeks is not None or self.cover:
            self._check_campaign(USUAL_WEEKS if self.weeks is None else self.weeks)
        elif self.scale_to_vendor:
            raise refusal(
                "Vendors' impressions are by the week, so scaling needs a campaign.", Answer("", "weeks", "4")
            )
        elif self.start is not None or self.prices:
            raise InputError("A start date and prices by format belong to a campaign. Give its length in weeks too.")
        elif self.commission:
            raise refusal("A commission belongs to a campaign. Give its length too.", Answer("", "weeks", "4"))
        else:
            self._set(prices=())

    @classmethod
    def of(cls, chances: Chances | None = None, **others: Any) -> Self:
        """With the `chances` that suit the model, unless they are given."""
        usual: Chances = "slot" if others.get("weeks") is None and not others.get("cover") else "pass"
        return cls(chances=chances or usual, **others)

    def for_flight(self, weeks: int | None, start: str | None = None) -> Self:
        """These settings for a flight, or with no `weeks` for the paper's model. A new model brings its own chances."""
        if (weeks is None) == (self.weeks is None):
            return replace(self, weeks=weeks, start=start)
        cycle = "day" if self.cycle == "calendar" else self.cycle
        slots = {"radius_m": self.radius_m, "slot_minutes": self.slot_minutes, "cycle": cycle, "paths": self.paths}
        return self.of(None, **slots, weeks=weeks, start=start)

    @property
    def flight(self) -> Flight | None:
        if self.weeks is None:
            return None
        return Flight(self.weeks, date.fromisoformat(self.start) if self.start else None)

    def _check_campaign(self, weeks: int) -> None:
        if weeks not in range(1, MOST_WEEKS + 1):
            raise InputError(f"The flight is {weeks} weeks long. Give a whole number from 1 to {MOST_WEEKS}.")
        if self.cycle == "calendar":
            raise InputError("A campaign repeats each day or each week. Choose the day or the week cycle.")
        pairs = self.prices.items() if isinstance(self.prices, Mapping) else self.prices
        prices = {str(name).strip(): str(parse_price(price)) for name, price in pairs}
        start = None if self.start is None else _iso_date(self.start)
        self._set(weeks=int(weeks), start=start, prices=tuple(sorted(prices.items())))

    def _set(self, **fields: object) -> None:
        for name, value in fields.items():
            object.__setattr__(self, name, value)


def check_choice(setting: str, value: object, choices: tuple[object, ...]) -> None:
    if value not in choices:
        raise InputError(f"'{value}' is not a choice for {setting}. Choose from: {listed(choices)}.")


def _sizes(given: Numbers) -> tuple[tuple[str, float], ...]:
    sizes = {}
    for name, size in dict(given).items():
        if not (str(name).strip() and 1 <= _number(size) < math.inf):
            raise InputError(f"'{name}={size}' is not an audience and its size. Give people, as in A18-34=650000.")
        sizes[str(name).strip()] = _number(size)
    return tuple(sorted(sizes.items()))


def _frequencies(given: Numbers) -> tuple[tuple[str, float], ...]:
    frequencies = {}
    for name, frequency in dict(given).items():
        if not 1 <= _number(frequency) <= MOST_FREQUENCY:
            raise InputError(
                f"'{frequency}' is not a weekly frequency. Give the views a week of each person reached, "
                f"from 1 to {MOST_FREQUENCY}, as in 3 or bulletin=3.5."
            )
        frequencies[str(name).strip()] = _number(frequency)
    return tuple(sorted(frequencies.items()))


def _impressions(given: Numbers) -> tuple[tuple[str, float], ...]:
    for figure in dict(given).values():
        if not 1 <= _number(figure) <= _MOST_IMPRESSIONS:
            raise InputError(f"'{figure}' is not a face's weekly impressions. Give 50000, or bulletin=400000.")
    return tuple(sorted((str(name).strip(), _number(figure)) for name, figure in dict(given).items()))


def _noticed(given: Any) -> float | None:
    if given is not None and not 0 < _number(given) <= 1:
        raise InputError(f"The chance of being noticed is {given}. Give a share above 0 and up to 1, as in 0.3.")
    return given and _number(given)


def _number(given: Any) -> float:
    try:
        return float(given)
    except (TypeError, ValueError):
        return math.nan


def _iso_date(start: object) -> str:
    try:
        day = start if isinstance(start, date) else date.fromisoformat(str(start).strip())
    except ValueError:
        day = date.min
    if day.year not in _YEARS:
        raise InputError(f"The start '{start}' is not a date. Write it as in 2027-03-01.")
    return day.strftime("%Y-%m-%d")
