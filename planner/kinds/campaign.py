"""A campaign on movements: vendors' terms, and a sample's reach brought to the length of the flight."""

from dataclasses import replace

import numpy as np

from planner.exposure.build import build_exposure
from planner.grid.scaling import comparable, vendor_warnings
from planner.kinds.data_warnings import flight_warnings
from planner.kinds.kind import Shortened
from planner.kinds.on_sample import OnSample
from planner.kinds.other_days import with_other_days
from planner.model.arrays import Floats
from planner.model.city import City
from planner.model.errors import InputError
from planner.model.exposure import Exposure
from planner.model.plan import Plan
from planner.model.problem import Problem
from planner.model.settings import ExposureSettings
from planner.model.words import counted


class Campaign(OnSample):
    def fits(self, city: City, settings: ExposureSettings) -> bool:
        return settings.weeks is not None

    def basis(self, exposure: Exposure) -> str:
        flight, growth, days = exposure.flight, exposure.growth, len(exposure.city.days)
        data = f"{counted(days, 'day')} of data"
        if growth.projects:
            rate = "as it does over the data's own days" if growth.fitted else "at a default rate"
            basis = f"Figures are projected from {data} to the flight of {flight}. Reach grows {rate}."
            if growth.turnover > 1:
                basis += (
                    " New ids keep appearing in the data, so reach is a share of all the people whom so long a flight "
                    f"would show: about {growth.turnover:.3g} times as many as the data has."
                )
            return basis
        if flight and days > flight.days:
            return f"Figures are for a flight of {flight}, as a mean over stretches of that length in {data}."
        return f"Figures are for a flight of {flight}, counted on data of the same length."

    def bound_refers_to(self, exposure: Exposure, robust: bool = False) -> str:
        weeks = counted(exposure.settings.weeks or 1, "week")
        if robust:
            return f"the demands on this estimate of expected reach in {weeks}"
        if exposure.growth.projects:
            return f"the demands on the sample as projected to {weeks}"
        if exposure.stretches > 1:
            return f"the demands on the sample in a typical {weeks.removeprefix('1 ')}"
        return f"the demands on the sample in {weeks}"

    def warnings(self, plan: Plan) -> list[str]:
        return [*super().warnings(plan), *vendor_warnings(plan)]

    def data_warnings(self, exposure: Exposure) -> list[str]:
        return flight_warnings(exposure)

    def assumptions(self, plan: Plan) -> dict[str, str]:
        return {
            "Model": f"A campaign of {plan.problem.flight}",
            "Period": self.basis(plan.problem.exposure),
            **super().assumptions(plan),
        }

    def wider_range(self, plan: Plan, reach: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        return with_other_days(plan, reach, low, high)

    def first_weeks(self, plan: Plan, weeks: int) -> Shortened | None:
        """Exposure is worked out again for a shorter flight, on only the faces that are bought."""
        problem, exposure, inventory = plan.problem, plan.problem.exposure, plan.problem.exposure.inventory
        panels, panel = np.unique(inventory.panel(plan.keys), return_inverse=True)
        city = replace(problem.city, panels=problem.city.panels.take(panels))
        vars(city)["days"] = problem.city.days  # the same records, so they need not be counted again
        scaled = exposure.settings.scale_to_vendor and comparable(city)
        settings = replace(exposure.settings, weeks=weeks, start=None, prices=(), scale_to_vendor=scaled)
        try:
            shorter = build_exposure(city, settings, exposure.growth)
        except InputError:  # nobody passes these faces in so short a time, or none of them is on sale
            return None
        products = tuple(replace(each, near="", avoid="", formats="") for each in problem.products)
        return Shortened(
            Problem(shorter, products, problem.sharing, places=problem.places),
            keys=panel * inventory.cycle_minutes + inventory.opens(plan.keys),
            scale=shorter.growth.turnover / exposure.growth.turnover,
        )
