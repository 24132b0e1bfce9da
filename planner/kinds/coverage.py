"""A campaign that puts a face near residents or stores. It counts nobody's views, so it never speaks of them."""

from dataclasses import replace
from typing import Any, cast

import numpy as np
import pandas as pd

from planner.coverage.city import NO_POINT, CoverCity
from planner.kinds.kind import DELIVERY, Kind, Labels
from planner.model.city import City
from planner.model.errors import listed
from planner.model.exposure import Exposure
from planner.model.plan import Plan
from planner.model.settings import ExposureSettings
from planner.model.words import amount, counted

COVERED, NOT_COVERED, OUT_OF_RANGE = "Covered", "Not covered", "Cannot be covered"


class Coverage(Kind):
    labels = Labels(
        basis="coverage",
        reach="Coverage",
        counted="of these points",
        expected="Counted",
        met="By distance",
        unseen="No point is near this face.",
        verb="cover",
        noun="coverage",
        whole="total",
    )
    by_week = False
    has_impressions = False
    headlines = "covered", "coverable"

    def fits(self, city: City, settings: ExposureSettings) -> bool:
        return settings.cover is not None

    def usable_settings(self, city: City, settings: ExposureSettings) -> ExposureSettings:
        """Those for reach stay, for when the user goes back to it, but none may name a format that has gone."""
        formats = {"", *city.panels.detail("format")}
        return replace(settings, impressions=tuple(pair for pair in settings.impressions if pair[0] in formats))

    def basis(self, exposure: Exposure) -> str:
        return ""

    def bound_refers_to(self, exposure: Exposure, robust: bool = False) -> str:
        return f"the demands on coverage within {_covered(exposure).cover.radius_m:,.0f} m"

    def warnings(self, plan: Plan) -> list[str]:
        if plan.problem.exclusions.hours:
            return ["The excluded hours do not apply: for coverage, each face is bought for all of them."]
        return []

    def assumptions(self, plan: Plan) -> dict[str, str]:
        city = _covered(plan.problem.exposure)
        cover, points = city.cover, counted(int((city.person_of != NO_POINT).sum()), "point")
        people = f", with {amount(city.people.weights.sum())} people" if cover.populated else ""
        return {
            "Model": f"Coverage, in a campaign of {plan.problem.flight}",
            "Data": f"The positions of {counted(int(city.panels.placed.sum()), 'face')}",
            "To cover": f"{cover.name}: {points}{people}",
            "Covered": f"A bought face is within {cover.radius_m:,.0f} m, whichever way it faces",
            "Markets left out": listed(city.markets.others, 20),
            "Slots": "Whole faces and spots, for all hours",
        }

    def tables(self, plan: Plan) -> dict[str, tuple[str, ...]]:
        return {"Demands and coverage": (*DELIVERY, "reach", "reach_percent")}

    def summary(self, exposure: Exposure) -> dict[str, Any]:
        city = _covered(exposure)
        on_sale = exposure.inventory.card.on_sale[exposure.inventory.panel(exposure.keys)]
        facts = {
            "name": city.cover.name,
            "radius_m": city.cover.radius_m,
            "points": int((city.person_of != NO_POINT).sum()),
            "total": float(city.people.weights.sum()),
            "coverable": float(exposure.reach(np.flatnonzero(on_sale)) @ city.people.weights),
        }
        return super().summary(exposure) | {"coverage": facts}

    def points(self, plan: Plan) -> pd.DataFrame:
        """A point can be covered if a face that is on sale, and not excluded, is near it."""
        problem, exposure = plan.problem, plan.problem.exposure
        city, rows = _covered(exposure), np.concatenate(plan.rows_by_owner)
        offered = exposure.rows(exposure.offers.slots_of(np.flatnonzero(~problem.excluded)))
        near = [exposure.reach(rows) > 0, exposure.reach(offered[offered >= 0]) > 0]
        state = np.select(near, [COVERED, NOT_COVERED], OUT_OF_RANGE)
        table = pd.DataFrame(city.cover.points._asdict()).assign(state=state[city.person_of])
        if len(city.cover.names) == len(table):
            table["name"] = city.cover.names
        table = table.rename(columns={"weight": "people"}) if city.cover.populated else table.drop(columns="weight")
        return table.iloc[np.flatnonzero(city.person_of != NO_POINT)]


def _covered(exposure: Exposure) -> CoverCity:
    """The city of an exposure with a cover is always of this kind."""
    return cast(CoverCity, exposure.city)
