"""How each panel is sold. A campaign keeps to these terms; the paper's model heeds only `available`."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from planner.model.arrays import Bools, Floats, Ints, Texts, conform

PERIOD_DAYS = {"day": 1, "week": 7, "2 weeks": 14, "4 weeks": 28, "month": 31}
DEFAULT_PERIOD_DAYS = 28
ESTIMATED, ASSUMED = "estimated", "assumed"


@dataclass(frozen=True, eq=False)
class Terms:
    """Every array has one entry a panel. Build them with `Terms.of`, which fills in what a vendor leaves unsaid.

    `sold_as` is `whole`, `slots`, or empty where the other terms decide. `period_days` is what the panel's rate
    buys, and `cpm` replaces the rate; both are NaN where not stated. `production` and `installation` are charged once
    a face. `spots` of the `loop_spots` in a digital loop are on sale. Faces with one `package` name go together.

    `available` is False for a panel that is marked as sold. `available_from` and `available_to` are the first and
    last free days since 1970-01-01, and infinite where open.

    `impressions` and `reach` (people) or `reach_share` (of the market) are the vendor's figures for one week, or NaN.
    `audience_impressions` has the same for each named audience, such as `A18-34`. `in_market_share` is the
    share of the impressions that are of people who live in the market, or NaN.

    `passes` are the weekly chances to see a panel, by the traffic count that `passes_from` names, and `noticed` is the
    share of those that its row says are views. Both are NaN if unknown. `impressions_from` is `estimated` or `assumed`
    where the impressions are not the vendor's.

    A panel is `held_back` from campaigns while it has no price, or a term that could not be read.

    `columns` names the panels' `details` that hold these terms as the vendor wrote them. `periods_in_doubt` says that
    the periods differ, but may be those of bookings or bills, so that the paper's model need not refuse them.
    """

    sold_as: Texts
    period_days: Floats
    cpm: Floats
    production: Floats
    installation: Floats
    loop_spots: Ints
    spots: Ints
    package: Texts
    vendor: Texts
    available: Bools
    available_from: Floats
    available_to: Floats
    impressions: Floats
    reach: Floats
    reach_share: Floats
    in_market_share: Floats
    held_back: Bools
    passes: Floats
    passes_from: Texts
    noticed: Floats
    impressions_from: Texts
    audience_impressions: Mapping[str, Floats] = field(default_factory=dict)
    columns: tuple[str, ...] = ()
    periods_in_doubt: bool = False

    def __post_init__(self) -> None:
        conform(self, **{name: dtype for name, (dtype, _) in _UNSAID.items()})
        object.__setattr__(self, "columns", tuple(self.columns))

    @classmethod
    def of(cls, panels: int, **stated: Any) -> Self:
        unsaid = {name: np.full(panels, value, dtype) for name, (dtype, value) in _UNSAID.items()}
        return cls(**unsaid | stated)

    def for_the_market(self) -> Self:
        """With only the in-market part of the impressions, where that is known."""
        return replace(self, impressions=self.impressions * np.nan_to_num(self.in_market_share, nan=1))

    @property
    def digested(self) -> list[Any]:
        """The arrays that a scenario's digest covers. Stored digests lack two of them, so those count only if set.

        A traffic count bears on a plan only through the impressions that it gives.
        """
        *always, in_market, held_back = (getattr(self, name) for name in _UNSAID if name not in _UNDIGESTED)
        return always if np.isnan(in_market).all() and not held_back.any() else [*always, in_market, held_back]


# Each array's type, and its value where the vendor says nothing.
_UNSAID: dict[str, tuple[Any, object]] = {
    "sold_as": (object, ""),
    "period_days": (np.float64, np.nan),
    "cpm": (np.float64, np.nan),
    "production": (np.float64, 0),
    "installation": (np.float64, 0),
    "loop_spots": (np.int32, 1),
    "spots": (np.int32, 1),
    "package": (object, ""),
    "vendor": (object, ""),
    "available": (np.bool_, True),
    "available_from": (np.float64, -np.inf),
    "available_to": (np.float64, np.inf),
    "impressions": (np.float64, np.nan),
    "reach": (np.float64, np.nan),
    "reach_share": (np.float64, np.nan),
    "in_market_share": (np.float64, np.nan),
    "held_back": (np.bool_, False),
    "passes": (np.float64, np.nan),
    "passes_from": (object, ""),
    "noticed": (np.float64, np.nan),
    "impressions_from": (object, ""),
}
_UNDIGESTED = ("passes", "passes_from", "noticed", "impressions_from")
