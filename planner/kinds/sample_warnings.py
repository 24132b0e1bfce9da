"""When a plan's reach figures cannot be quoted as they stand."""

import numpy as np

from planner.model.errors import listed
from planner.model.plan import Plan

FEW_PEOPLE = 50
# The sample's figure and the expected one diverge when the second is under this share of the first.
DIVERGES = 0.9
_MOST_NAMED = 4


def sample_warnings(plan: Plan) -> list[str]:
    """Where the sample is too thin, or may have been planned on."""
    return [warning for warning in (*_thin_audiences(plan), _from_outside(plan)) if warning]


def overstated(plan: Plan) -> str:
    """Empty unless some product is expected to reach clearly fewer people than the sample shows."""
    apart = [
        (result.expected_influence / result.influence, result)
        for result in plan.products
        if result.expected_influence is not None and result.expected_influence < DIVERGES * result.influence
    ]
    if not apart:
        return ""
    held, worst = min(apart, key=lambda pair: pair[0])
    shown = worst.influence / worst.audience_size
    figures = (
        f"'{worst.product}' reaches {_percent(shown)} of its sampled audience, "
        f"but expect {_percent(shown * held)} of the market's."
    )
    if len(apart) == 1:
        finding = f"The sample overstates reach: {figures}"
    else:
        lost, total = 1 - sum(held for held, _ in apart) / len(apart), len(plan.products)
        which = "every product" if len(apart) == total else f"{len(apart):,} of the {total:,} products"
        finding = (
            f"The sample overstates the reach of {which}: "
            f"expect {lost:.0%} less for the average product. At worst, {figures}"
        )
    if plan.robust:
        return f"{finding} This plan allows for that, so quote the expected reach."
    advice = "Quote the expected reach, or make a robust plan, which allows for sampling error."
    return f"{finding} The slots were picked to suit the people sampled. {advice}"


def _thin_audiences(plan: Plan) -> list[str]:
    problem = plan.problem
    counted = problem.city.people.weights > 0
    counts = [int(np.count_nonzero(audience & counted)) for audience in problem.audiences]
    effective = problem.effective_people.round().astype(int).tolist()
    empty, few, uneven = [], [], []
    for count, worth, name in sorted(zip(counts, effective, (each.name for each in problem.products), strict=True)):
        if count == 0:
            empty.append(f"'{name}'")
        elif count < FEW_PEOPLE:
            few.append(f"'{name}' ({count})")
        elif worth < FEW_PEOPLE:
            uneven.append(f"'{name}' ({count:,} people, worth {worth})")
    rough, fix = "Reach is only a rough guess where", "Widen the audience, or bring more data."
    sentences = (
        (empty, "Reach is unknown where nobody in the sample is in the audience"),
        (few, f"{rough} an audience has under {FEW_PEOPLE} sampled people"),
        (uneven, f"{rough} uneven weights leave a sample worth under {FEW_PEOPLE} people"),
    )
    return [f"{finding}: {listed(names, _MOST_NAMED)}. {fix}" for names, finding in sentences if names]


def _from_outside(plan: Plan) -> str:
    if plan.solver != "given" or not any(result.expected_influence for result in plan.products):
        return ""
    return "The expected reach assumes that this plan was not made from these same people. If it was, expect less."


def _percent(share: float) -> str:
    return f"{share:.0%}" if share >= 0.1 else f"{share:.1%}"
