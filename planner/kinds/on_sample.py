"""What the two kinds of plan that count a sample of people have in common."""

from dataclasses import replace

import numpy as np

from planner.grid.scaling import comparable
from planner.kinds.data_warnings import churn_warning, data_length
from planner.kinds.kind import DELIVERY, EXPECTED_REACH, Kind, Labels
from planner.kinds.sample_warnings import overstated, sample_warnings
from planner.model.city import City
from planner.model.exposure import Exposure
from planner.model.plan import Plan
from planner.model.settings import ExposureSettings
from planner.model.words import amount, counted

_CYCLES = {"day": "the same every day", "week": "the same every week", "calendar": "on given dates"}
_EXPECTED_MEASURES = tuple(f"expected_{name}" for name in ("reach_percent", "impressions", "frequency", "trp", "cpm"))
_BEYOND_REACH = "frequency", "reach_3_plus", "trp", "cpm", "cpp"


class OnSample(Kind):
    labels = Labels(
        basis="sample",
        reach="Reach on the sample",
        counted="on this sample",
        expected="Expected",
        met="On the sample",
        unseen="Nobody in the sample passes this face.",
    )
    has_people = True
    has_hours = True

    def usable_settings(self, city: City, settings: ExposureSettings) -> ExposureSettings:
        scaled = settings.scale_to_vendor and comparable(city)
        return replace(
            settings, audience_sizes=(), frequencies=(), impressions=(), noticed=None, scale_to_vendor=scaled
        )

    def warnings(self, plan: Plan) -> list[str]:
        # Where the expected figures are the ones shown first, the sample's cannot mislead.
        misleading = not (plan.robust and "reach" in self.headlines)
        exposure = plan.problem.exposure
        said = [overstated(plan) if misleading else "", *sample_warnings(plan), *self.data_warnings(exposure)]
        return [warning for warning in (*said, churn_warning(exposure.city)) if warning]

    def data_warnings(self, exposure: Exposure) -> list[str]:
        """How the data falls short of the period that the figures are for. Empty ones are left out."""
        return []

    def assumptions(self, plan: Plan) -> dict[str, str]:
        exposure = plan.problem.exposure
        city, settings, inventory = exposure.city, exposure.settings, exposure.inventory
        sample = f"{counted(city.record_count, 'record')} of {counted(len(city.people), 'person', 'people')}"
        slots = "The vendor's avails" if city.panels.avails else f"{settings.slot_minutes:,} minutes"
        if inventory.card.whole.any():
            slots = f"Whole faces, and where hours are sold, {slots}"
        paths = "People follow a straight line, and facing counts" if settings.paths else "Not counted"
        judged = "Expected reach on people outside the sample" if plan.robust else "Reach on the sample"
        return {
            "Data": f"{sample}, over {data_length(city)}; {counted(len(city.panels), 'face')}",
            "Stands for": "" if city.people.weight is None else f"{amount(city.people.weights.sum())} people",
            "Time zone": city.timezone,
            "Slots": f"{slots}, {_CYCLES[inventory.cycle]}",
            "Seen from": f"Within {settings.radius_m:g} m, unless a face has a radius of its own",
            "Chances to see": "One at each pass" if settings.chances == "pass" else "One a person for each slot",
            "Impressions": "Scaled to the vendors' own, face by face" if settings.scale_to_vendor else "",
            "Between records": paths,
            "Demands are met by": judged,
        }

    def tables(self, plan: Plan) -> dict[str, tuple[str, ...]]:
        if not np.isnan(plan.expected_figures).any():
            return {
                "Demands and cost": (*DELIVERY, "audience_index"),
                "Expected, the figures to quote": (*EXPECTED_REACH, *_EXPECTED_MEASURES),
                "On the sample": ("impressions", "reach", "reach_percent", *_BEYOND_REACH),
            }
        return {
            "Demands and reach": (*DELIVERY, "reach", "reach_percent", *(EXPECTED_REACH if plan.validated else ())),
            "Measures on the sample": ("impressions", *_BEYOND_REACH, "audience_index"),
        }

    def face_facts(self, exposure: Exposure, panel: int) -> list[str]:
        noticed = f"A passer-by notices it {exposure.city.panels.probability[panel]:.0%} of the time."
        return [*self.prices(exposure, panel), noticed]

    def prices(self, exposure: Exposure, panel: int) -> list[str]:
        return super().face_facts(exposure, panel)
