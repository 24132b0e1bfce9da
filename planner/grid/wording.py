"""What is said of a plan that rests on a grid alone."""

from planner.grid.audiences import narrower
from planner.grid.exposure import GridExposure
from planner.model.city import City
from planner.model.errors import listed
from planner.model.exposure import Exposure
from planner.model.plan import Plan
from planner.model.words import amount, counted

BASIS = (
    "Impressions are the vendors' weekly figures, summed. Reach allows for people who pass a face again, and who pass "
    "its neighbours. Its 95% range is the error that was measured on cities whose movements were known."
)
# A grid knows nothing of these.
_OF_MOVEMENTS = ("Time zone", "Seen from", "Chances to see", "Between records", "Excluded hours")


def reach_basis(city: City) -> str:
    return "Reach estimated from the grid" if city.from_grid else "Reach on the sample"


def grid_warnings(plan: Plan) -> list[str]:
    problem, said = plan.problem, []
    asked = {product.audience.strip().casefold() for product in problem.products}
    parts = [name for name in narrower(problem.city.panels.terms) if name.casefold() in asked]
    if unsized := [name for name in parts if not problem.city.knows_size(name)]:
        said.append(
            f"The size of {listed(unsized)} is not known, so there is no reach % or TRP for it, and its reach takes "
            "its share of the market to be its share of the impressions. Give its size."
        )
    if len(parts) > 1:
        said.append(
            f"The grid does not say how {listed(parts)} overlap. The whole plan's audience and reach take them to "
            "overlap as far as their ages allow, which gives the lowest figures."
        )
    if problem.exclusions.hours:
        said.append("The excluded hours are not kept to: a grid has no hours, so each face is bought for all of them.")
    return said


def grid_assumptions(exposure: Exposure) -> dict[str, str]:
    """What replaces the assumptions of a plan on movements. Empty text takes one out."""
    if not isinstance(exposure, GridExposure):
        return {}
    city = exposure.city
    stating = int((city.counted & city.states_reach).sum())
    sizes = (f"{name}: {amount(size)} people" for name, size in city.audience_sizes.items())
    return dict.fromkeys(_OF_MOVEMENTS, "") | {
        "Data": f"The vendors' grid of {counted(len(city.panels), 'face')}: {int(city.counted.sum()):,} with "
        f"impressions, and {stating:,} with a reach or a frequency. No movements, and no sample of people",
        "Stands for": "; ".join([f"A market of {amount(city.market)} people", *sizes]),
        "Assumed weekly frequency": listed(exposure.assumed, 20) if exposure.assumed else "",
        "Slots": "Whole faces and spots, for all hours. A face with a CPM is charged for all of its impressions",
        "Demands are met by": "The vendors' impressions, and reach as estimated from the grid",
    }
