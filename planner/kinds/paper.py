"""The paper's model: any hour of any face is on sale, and reach is counted over the whole of the data."""

import numpy as np

from planner.kinds.on_sample import OnSample
from planner.model.city import City
from planner.model.exposure import Exposure
from planner.model.plan import Plan
from planner.model.settings import ExposureSettings
from planner.model.terms import DEFAULT_PERIOD_DAYS
from planner.model.words import counted, money

# A price and a reach whose periods differ by this factor are warned of.
_APART = 1.5


class Paper(OnSample):
    bookable = False
    by_week = False
    headlines = "sample_reach", "delivery", "cpm"
    spend_by = "daypart", "format"
    cycles = "day", "week", "calendar"
    advice = "This is the paper's model, which sells any hour of any face. --weeks gives a plan that can be booked."

    def fits(self, city: City, settings: ExposureSettings) -> bool:
        return settings.weeks is None

    def period(self, exposure: Exposure) -> str:
        return f"The data's {counted(len(exposure.city.days), 'day')}"

    def basis(self, exposure: Exposure) -> str:
        return ""

    def bound_refers_to(self, exposure: Exposure, robust: bool = False) -> str:
        return "the demands on this estimate of expected reach" if robust else ""

    def data_warnings(self, exposure: Exposure) -> list[str]:
        panels, days = exposure.city.panels, len(exposure.city.days)
        if panels.rate is None or exposure.inventory.cycle == "calendar":
            return []
        stated = panels.terms.period_days[~np.isnan(panels.terms.period_days)]
        period = int(stated[0]) if len(stated) else DEFAULT_PERIOD_DAYS
        if 1 / _APART <= days / period <= _APART:
            return []
        price = f"prices are for {counted(period, 'day')}" if len(stated) else "prices are usually for four weeks"
        return [
            f"Reach is counted over the data's {counted(days, 'day')}, but {price}, so cost and reach are not for the "
            "same period. Plan a campaign to quote them together."
        ]

    def assumptions(self, plan: Plan) -> dict[str, str]:
        return {
            "Model": "The paper's: any hour of any face is on sale",
            "Period": "Reach is counted over the whole of the data",
            **super().assumptions(plan),
        }

    def bought(self, faces: int, slots: int) -> str:
        return f"{counted(slots, 'slot')}, {counted(faces, 'face')}"

    def prices(self, exposure: Exposure, panel: int) -> list[str]:
        city, rate = exposure.city, exposure.city.panels.rate
        return [] if rate is None else [f"All its hours cost {money(rate[panel], city.currency)}."]

    def costs_are_money(self, city: City) -> bool:
        """With no prices they follow the paper's formula."""
        return city.panels.priced
