"""The billboards on sale."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from planner.model.arrays import Bools, Floats, Ints, Longs, Texts, conform, digest
from planner.model.clock import DAY_MINUTES, Cycle, clock_label
from planner.model.errors import InputError, listed
from planner.model.terms import Terms

DEFAULT_PROBABILITY = 0.3
# An id that is made for a face whose code repeats, or is missing, has this sign and then some letters.
MADE_ID = "~"
# The detail that holds the vendors' own codes, where the ids differ from them.
CODE = "vendor_code"
# The detail that holds the title or the tab that a face is listed under, where a sheet has several.
LISTED_UNDER = "listed_under"


@dataclass(frozen=True, eq=False)
class Avails:
    """The slots on sale, where a vendor lists them one by one. `panel` indexes Panels.

    Times are minutes from midnight (day cycle), from Monday 00:00 (week) or from 1970-01-01 (calendar). A slot may
    run past the end of its cycle, as 22:00 to 02:00 does.
    """

    cycle: Cycle
    panel: Ints
    opens: Longs
    closes: Longs
    cost: Floats

    def __post_init__(self) -> None:
        conform(self, panel=np.int32, opens=np.int64, closes=np.int64, cost=np.float64)
        order = np.lexsort((self.opens, self.panel))
        for name in ("panel", "opens", "closes", "cost"):
            object.__setattr__(self, name, getattr(self, name)[order])
        if not len(order) or (self.closes <= self.opens).any():
            raise InputError("The avails must list at least one slot, and each must end after it starts.")
        if not (np.isfinite(self.cost) & (self.cost >= 0)).all():
            raise InputError("Every avail needs a cost of 0 or more.")

    def overlapping(self) -> Bools:
        """Which slots are still running when their panel's next slot opens."""
        last = np.append(self.panel[1:] != self.panel[:-1], True)
        lap = {"day": DAY_MINUTES, "week": 7 * DAY_MINUTES, "calendar": 1 << 40}[self.cycle]
        following = np.where(last, self.opens[np.searchsorted(self.panel, self.panel)] + lap, np.roll(self.opens, -1))
        return self.closes > following


@dataclass(frozen=True, eq=False)
class Panels:
    """Every array has one entry a panel.

    `probability` is the chance that a passer-by takes the panel in. `rate` is the price of all its hours for the
    campaign; with neither rates nor `avails`, prices are modelled. `facing_deg` (clockwise from north) and
    `radius_m` are NaN where a panel has none. `loop_share` is the part of a digital loop that one buyer gets.
    `details` is text kept for the export, `name` and `format` among it. `candidates` marks made-up sites.

    A `rate` is NaN where only the terms price the panel: by a CPM, or as part of a priced package.
    `paper_probability` is the probability in the paper's model, or None if it is the same. Only a prepared city of
    version 3 can have a `terms_fault`, which says why its terms could not be read.
    """

    ids: Texts
    lat: Floats
    lon: Floats
    probability: Floats
    rate: Floats | None = None
    facing_deg: Floats | None = None
    radius_m: Floats | None = None
    loop_share: Floats | None = None
    details: Mapping[str, Texts] = field(default_factory=dict)
    avails: Avails | None = None
    candidates: bool = False
    stated_terms: Terms | None = None
    terms_fault: str = ""
    paper_probability: Floats | None = None

    def __post_init__(self) -> None:
        conform(self, ids=object, **dict.fromkeys(_RANGES, np.float64))
        if not len(self.ids):
            raise InputError("There are no faces. Give a billboards file with at least one row.")
        if not self.index.is_unique:
            repeats = listed(self.index[self.index.duplicated()].unique())
            raise InputError(f"A face id is repeated: {repeats}. Give each face an id of its own.")
        for name, (low, high, optional, rule) in _RANGES.items():
            if (values := getattr(self, name)) is None:
                continue
            if len(values) != len(self):
                raise InputError(f"There are {len(self):,} faces but {len(values):,} values of {name}.")
            if (bad := ~((values >= low) & (values <= high) | (optional & np.isnan(values)))).any():
                raise InputError(f"Face {self.ids[bad][0]} has {name} {values[bad][0]:g}. It must be {rule}.")
        if self.avails is not None and (clash := self.avails.overlapping()).any():
            panel, opens = self.ids[self.avails.panel[clash][0]], int(self.avails.opens[clash][0])
            raise InputError(
                f"Face {panel} has avails that overlap, the first at {clock_label(opens % DAY_MINUTES)}. "
                "List each stretch of time once."
            )

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def index(self) -> "pd.Index[str]":
        """The ids, for look-ups."""
        return pd.Index(self.ids, dtype="str")

    @property
    def codes_or_ids(self) -> Texts:
        """What a vendor or a client knows each panel by."""
        return np.where(self.codes != "", self.codes, self.ids)

    @property
    def placed(self) -> Bools:
        """Which panels have a position. Only a grid may have others, whose `lat` and `lon` are NaN."""
        return np.asarray(np.isfinite(self.lat) & np.isfinite(self.lon))

    @property
    def codes(self) -> Texts:
        """What the vendor calls each face. Codes may repeat, or be empty."""
        return self.details.get(CODE, self.ids)

    @cached_property
    def terms(self) -> Terms:
        return self.stated_terms or Terms.of(len(self))

    @property
    def priced(self) -> bool:
        return self.rate is not None or self.avails is not None

    @property
    def priced_for_campaign(self) -> bool:
        return self.priced or not np.isnan(self.terms.cpm).all()

    def take(self, rows: Longs) -> Self:
        """Only these panels, given in ascending order."""
        avails = self.avails
        if avails is not None:
            avails = _taken(avails, np.flatnonzero(np.isin(avails.panel, rows)))
            avails = replace(avails, panel=np.searchsorted(rows, avails.panel).astype(np.int32))
        terms = self.stated_terms and _taken(self.stated_terms, rows)
        taken: Self = _taken(self, rows, avails=avails, stated_terms=terms)
        return taken

    def for_paper(self) -> Self:
        """The paper's model has no other price than a rate, so where there are rates it has only those panels."""
        if self.rate is None or not np.isnan(self.rate).any():
            return self
        probability = self.probability if self.paper_probability is None else self.paper_probability
        return replace(self, probability=probability, paper_probability=None).take(np.flatnonzero(~np.isnan(self.rate)))

    def detail(self, name: str) -> Texts:
        """A text column, empty where the file had none."""
        return self.details.get(name, np.full(len(self), "", dtype=object))

    def radii_m(self, default_m: float) -> Floats:
        """Each panel's own radius, or else the default."""
        own = np.full(len(self), np.nan) if self.radius_m is None else self.radius_m
        return np.where(np.isnan(own), float(default_m), own)

    @cached_property
    def digest(self) -> str:
        numbers = [getattr(self, name) for name in _RANGES]
        avails = vars(self.avails).values() if self.avails else ()
        # Stored digests lack these two.
        details = {name: texts for name, texts in self.details.items() if name not in (CODE, LISTED_UNDER)}
        return digest(self.ids, *numbers, list(details), *details.values(), *avails, self.candidates)


MAX_RADIUS_M = 5000.0

# Field: lowest, highest, whether NaN is allowed, and the rule in words.
_RANGES = {
    "lat": (-90, 90, True, "from -90 to 90"),
    "lon": (-180, 180, True, "from -180 to 180"),
    "probability": (0, 1, False, "from 0 to 1"),
    "rate": (0, 1e15, True, "0 or more"),
    "facing_deg": (0, 360, True, "from 0 to 360"),
    "radius_m": (1e-3, MAX_RADIUS_M, True, f"above 0 and at most {MAX_RADIUS_M:,.0f}"),
    "loop_share": (0, 1, False, "from 0 to 1"),
}


def _taken(table: Any, rows: Longs, **others: object) -> Any:
    """A dataclass with these rows of each of its arrays, those in mappings too."""
    columns: dict[str, object] = {}
    for name in (each.name for each in fields(table)):
        value = getattr(table, name)
        if isinstance(value, np.ndarray):
            columns[name] = value[rows]
        elif isinstance(value, Mapping):
            columns[name] = {key: column[rows] for key, column in value.items()}
    return replace(table, **columns, **others)
