"""A plan in the trade's measures. All are weighted, and in a campaign all are for the flight."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from planner.exposure.view_counts import ViewCounts
from planner.kinds.registry import kind_of
from planner.model.arrays import Bools, Floats
from planner.model.plan import Plan
from planner.model.problem import Problem


@dataclass(frozen=True)
class Measures:
    """See `GLOSSARY`. A ratio is None where it would divide by zero."""

    impressions: float
    reach: float
    reach_percent: float | None
    frequency: float | None
    reach_3_plus: float
    trp: float | None
    cpm: float | None
    cpp: float | None
    audience_index: float | None


# Field: its label, and its definition.
GLOSSARY: dict[str, tuple[str, str]] = {
    "impressions": ("Impressions", "The number of times that people in the audience are expected to see the ad."),
    "reach": ("Reach", "The number of people in the audience who are expected to see the ad at least once."),
    "reach_percent": ("Reach %", "Reach as a percentage of the audience."),
    "frequency": ("Frequency", "How many times the average person reached sees the ad: impressions ÷ reach."),
    "reach_3_plus": ("Reach 3+", "The number of people in the audience who are expected to see it 3 times or more."),
    "trp": ("TRP", "Target rating points: impressions for every 100 people in the audience."),
    "cpm": ("CPM", "The cost of 1,000 impressions in the audience."),
    "cpp": ("CPP", "The cost of one target rating point: cost ÷ TRP."),
    "audience_index": (
        "Audience index",
        "The audience's share of all the impressions against its share of the population, where 100 is level.",
    ),
}


def product_measures(plan: Plan) -> tuple[Measures, ...]:
    """Each product's slots, among its audience. With common sharing a product bears an equal part of the cost."""
    measures, impressions = [], _impressions_of_all(plan)
    for number, (result, counts) in enumerate(zip(plan.products, product_views(plan, 3), strict=True)):
        untargeted = (
            impressions[plan.problem.owner_of(number)] * result.audience_size / _population(plan.problem, number)
        )
        figures = result.impressions, result.influence, float(counts[3])
        known = _measures(*figures, result.audience_size, result.cost, untargeted)
        measures.append(known if plan.problem.sized[number] else _without_size(known))
    return tuple(measures)


def total_measures(plan: Plan) -> Measures:
    """The whole plan, among the people who are in any product's audience.

    A chance counts if the slot advertises a product to that person's audience, and it counts once even where the
    slot is shared. So reach is the people who see at least one ad meant for them, with nobody counted twice.
    """
    problem, size = plan.problem, total_audience(plan)
    sizes = [size] if problem.sharing == "common" else problem.audience_sizes.tolist()
    populations = [_population(problem, slice(None) if len(sizes) == 1 else each) for each in range(len(sizes))]
    untargeted = float(np.sum(np.array(_impressions_of_all(plan)) * sizes / populations))
    impressions, reach, _, three_plus = total_views(plan, 3).tolist()
    known = _measures(impressions, reach, three_plus, size, plan.cost, untargeted)
    return known if total_is_sized(plan) else _without_size(known)


def total_is_sized(plan: Plan) -> bool:
    """Whether `total_audience` is a real size: that of every audience is, or one of them is everyone."""
    return bool(plan.problem.sized.all() or plan.problem.audiences.all(axis=1).any())


def _without_size(measures: Measures) -> Measures:
    return replace(measures, reach_percent=None, trp=None, cpp=None, audience_index=None)


def expected_measures(sample: Measures, reach: float, impressions: float, size: float, cost: float) -> Measures:
    """The same measures from the expected reach and impressions. Reach 3+ moves with reach, and the index stays."""
    three_plus = sample.reach_3_plus * (_ratio(reach, sample.reach) or 0.0)
    return replace(_measures(impressions, reach, three_plus, size, cost, 0), audience_index=sample.audience_index)


def product_views(plan: Plan, most: int) -> Iterator[Floats]:
    """For each product: its impressions, then the people who see it at least 1, 2, ... `most` times."""
    problem, counts, rows = plan.problem, _view_counts(plan, most), plan.rows_by_owner
    if problem.sharing == "common":
        counts.add(rows[0], np.asarray(problem.audiences.any(axis=0)))
    for number, audience in enumerate(problem.audiences):
        if problem.sharing == "disjoint":
            counts.clear()
            counts.add(rows[number], audience)
        yield _among(problem, counts, audience)


def total_views(plan: Plan, most: int) -> Floats:
    """The same for the whole plan."""
    problem, counts = plan.problem, _view_counts(plan, most)
    anyone = np.asarray(problem.audiences.any(axis=0))
    audiences = [anyone] if problem.sharing == "common" else problem.audiences
    for rows, audience in zip(plan.rows_by_owner, audiences, strict=True):
        counts.add(rows, audience)
    views = _among(problem, counts, anyone)
    if problem.exposure.growth.projects or problem.exposure.growth.routines > 1:
        # Each audience is projected by itself, and the whole must not be at odds with its parts.
        reach = np.clip(views[1], plan.figures[0].max(), plan.figures[0].sum())
        views[1:] *= _ratio(reach, views[1]) or 0.0
    return views


def _among(problem: Problem, counts: ViewCounts, audience: Bools) -> Floats:
    """Reach levels off in each market by itself."""
    sizes, market_of = problem.by_market(problem.city.people.weights, audience), problem.exposure.market_of
    if len(sizes) == 1:
        return counts.among(audience, sizes[0])
    present = np.flatnonzero(sizes).tolist() or [0]
    return np.asarray(np.sum([counts.among(audience & (market_of == each), sizes[each]) for each in present], axis=0))


def _view_counts(plan: Plan, most: int) -> ViewCounts:
    return kind_of(plan.problem).view_counts(plan.problem.exposure, most)


def total_audience(plan: Plan) -> float:
    """The people who are in any product's audience."""
    return float(plan.problem.city.people.weights[plan.problem.audiences.any(axis=0)].sum())


def _population(problem: Problem, products: int | slice) -> float:
    """Of the markets that these products are for."""
    weights = problem.city.people.weights
    if len(problem.city.markets) == 1:
        return float(weights.sum())
    present = np.atleast_2d(problem.market_sizes[products]).any(axis=0)
    return float(problem.exposure.market_people[present].sum() or weights.sum())


def _impressions_of_all(plan: Plan) -> list[float]:
    """Each owner's, among all people. An audience that passed as often as anyone would get its share of them."""
    return [float(plan.problem.exposure.impressions[rows].sum()) for rows in plan.rows_by_owner]


def _measures(
    impressions: float, reach: float, three_plus: float, audience_size: float, cost: float, untargeted: float
) -> Measures:
    trp = _ratio(100 * impressions, audience_size)
    return Measures(
        impressions=impressions,
        reach=reach,
        reach_percent=_ratio(100 * reach, audience_size),
        frequency=_ratio(impressions, reach),
        reach_3_plus=three_plus,
        trp=trp,
        cpm=_ratio(1000 * cost, impressions),
        cpp=_ratio(cost, trp or 0.0),
        audience_index=_ratio(100 * impressions, untargeted),
    )


def _ratio(top: float, bottom: float) -> float | None:
    ratio = float(top) / float(bottom) if bottom > 0 else math.nan
    return ratio if math.isfinite(ratio) else None
