"""A campaign from vendors' grids alone: their impressions, and a reach that is estimated from those."""

from collections import Counter
from dataclasses import replace
from typing import Any, cast

from planner.exposure.grid_view_counts import GridViewCounts
from planner.grid.audiences import narrower
from planner.grid.city import GridCity
from planner.grid.error import with_range
from planner.grid.exposure import GridExposure
from planner.grid.missing_impressions import VENDORS, sources_of
from planner.kinds.kind import DELIVERY, EXPECTED_REACH, Kind, Labels, Shortened
from planner.model.arrays import Texts
from planner.model.city import City
from planner.model.errors import listed
from planner.model.exposure import Exposure
from planner.model.plan import Plan
from planner.model.settings import ExposureSettings
from planner.model.words import amount, counted


class Grid(Kind):
    labels = Labels(
        basis="grid",
        reach="Reach estimated from the grid",
        counted="as estimated from the grid",
        expected="Estimated",
        met="By the grid's figures",
        unseen="The grid gives it no impressions.",
    )

    def fits(self, city: City, settings: ExposureSettings) -> bool:
        return isinstance(city, GridCity)

    def usable_settings(self, city: City, settings: ExposureSettings) -> ExposureSettings:
        formats, audiences = {"", *city.panels.detail("format")}, narrower(city.panels.terms)
        return replace(
            settings,
            audience_sizes=tuple(pair for pair in settings.audience_sizes if pair[0].rpartition(":")[2] in audiences),
            frequencies=tuple(pair for pair in settings.frequencies if pair[0] in formats),
            impressions=tuple(pair for pair in settings.impressions if pair[0] in formats),
            scale_to_vendor=False,
        )

    def basis(self, exposure: Exposure) -> str:
        whose = "each face's" if _has_others(exposure) else "the vendors'"
        return (
            f"Figures are for a flight of {exposure.flight}. Impressions are {whose} weekly figures, summed. "
            "Reach allows for people who pass a face again, and who pass its neighbours. Its 95% range is the error "
            "that was measured on cities whose movements were known."
        )

    def bound_refers_to(self, exposure: Exposure, robust: bool = False) -> str:
        return f"the demands on this estimate from the grid in {counted(exposure.settings.weeks or 1, 'week')}"

    def warnings(self, plan: Plan) -> list[str]:
        problem, said = plan.problem, []
        asked = {product.audience.strip().casefold() for product in problem.products}
        parts = [name for name in narrower(problem.city.panels.terms) if name.casefold() in asked]
        if unsized := [name for name in parts if not problem.city.knows_size(name)]:
            said.append(
                f"The size of {listed(unsized)} is not known, so there is no reach % or TRP for it, and its reach "
                "takes its share of the market to be its share of the impressions. Give its size."
            )
        if len(parts) > 1:
            said.append(
                f"The grid does not say how {listed(parts)} overlap. The whole plan's audience and reach take them "
                "to overlap as far as their ages allow, which gives the lowest figures."
            )
        if problem.exclusions.hours:
            said.append("The excluded hours do not apply: a grid has no hours, so each face is bought for all of them.")
        return said

    def assumptions(self, plan: Plan) -> dict[str, str]:
        exposure = _of_grid(plan.problem.exposure)
        city = exposure.city
        stating = int((city.counted & city.states_reach).sum())
        sources = Counter(self.impressions_from(exposure)[city.counted])
        faces = counted(int(city.planned.sum()), "face") + " in the markets planned" * bool(city.markets.others)
        sizes = (f"{name}: {amount(size)} people" for name, size in city.audience_sizes.items())
        return {
            "Model": f"A campaign of {exposure.flight}",
            "Period": self.basis(exposure),
            "Data": f"The vendors' grid of {faces}: {sources[VENDORS]:,} with "
            f"impressions, and {stating:,} with a reach or a frequency. No movements, and no sample of people",
            "Impressions": listed(f"{whose} for {counted(count, 'face')}" for whose, count in sources.most_common()),
            "Stands for": "; ".join([*_populations(city), *sizes]),
            "Markets left out": listed(city.markets.others, 20),
            "Assumed weekly frequency": listed(exposure.assumed, 20),
            "Slots": "Whole faces and spots, for all hours. A face with a CPM is charged for all of its impressions",
            "Demands are met by": "Those impressions, and reach as estimated from the grid",
        }

    def tables(self, plan: Plan) -> dict[str, tuple[str, ...]]:
        ours = _has_others(plan.problem.exposure)
        by_impressions = "By impressions that are not all the vendors'" if ours else "By the vendors' own figures"
        return {
            "Demands and cost": DELIVERY,
            "Reach, estimated from the grid": (*EXPECTED_REACH, "reach_percent", "frequency", "reach_3_plus"),
            by_impressions: ("impressions", "trp", "cpm", "cpp", "audience_index"),
        }

    def summary(self, exposure: Exposure) -> dict[str, Any]:
        assumed = [each._asdict() | {"faces": int(each.faces.sum())} for each in _of_grid(exposure).assumed]
        return super().summary(exposure) | {"assumed_frequencies": assumed}

    def impressions_from(self, exposure: Exposure) -> Texts:
        return sources_of(exposure.city.panels.terms)

    def with_range(self, plan: Plan) -> Plan:
        return with_range(plan, _of_grid(plan.problem.exposure))

    def view_counts(self, exposure: Exposure, most: int) -> GridViewCounts:
        return GridViewCounts(exposure, most)

    def first_weeks(self, plan: Plan, weeks: int) -> Shortened:
        return Shortened(replace(plan.problem, exposure=_of_grid(plan.problem.exposure).first_weeks(weeks)), plan.keys)


def _has_others(exposure: Exposure) -> bool:
    """Whether any face's impressions are estimated or assumed."""
    return bool(exposure.city.panels.terms.impressions_from.any())


def _populations(city: GridCity) -> list[str]:
    return [
        f"{name + ', a' if name else 'A'} market of {amount(size)} people ({city.sizes.source(name)})"
        for name, size in zip(city.markets.names, city.sizes.known.tolist(), strict=True)
    ]


def _of_grid(exposure: Exposure) -> GridExposure:
    """The exposure of a GridCity is always a grid's."""
    return cast(GridExposure, exposure)
