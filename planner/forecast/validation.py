"""Reach on people outside the sample. docs/methods/reach.md gives the method."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import betaincinv

from planner.allocation.evaluation import figures_of
from planner.allocation.reduction import Reduction, reduce
from planner.forecast.folds import Trial, cross_validate, forecast_count
from planner.forecast.smoothing import Smoothing
from planner.kinds.registry import kind_of
from planner.model.arrays import Floats, ratio
from planner.model.plan import Plan
from planner.model.problem import Problem
from planner.solvers.contract import Options

CONFIDENCE = 0.95
# Products are taken to differ by at least this much in how well their reach is foretold, so that a product with
# a large sample is calibrated by its own people.
_LEAST_SPREAD = 0.06
# A product with less of the forecast than this has none but for rounding, and says nothing of the spread.
_NEGLIGIBLE = 1e-9


def validate(plan: Plan, options: Options) -> Plan:
    """The same plan with each product's `expected_influence` and its 95% `expected_interval`.

    The smoothed sample foretells the reach of this very plan. Making the plan again without some of the people shows
    how far such a forecast is out, and it is corrected by that. A plan from outside is taken not to have been fitted
    to this sample, so it gets its own figure, with an interval.
    """
    problem = plan.problem
    if plan.solver == "given":
        return _with_expected(
            plan, figures_of(problem, plan.keys, plan.owner)[: forecast_count(problem)], _variance(plan)
        )
    if plan.robust and plan.validated:
        return plan

    deadline, reduction = options.deadline(), reduce(problem)
    smoothing = Smoothing(reduction, options.part(0, 0.2))
    predicted = reduction.figures(smoothing.whole(), reduction.owner_of(plan.keys, plan.owner), forecast_count(problem))
    aims = problem.goals.pick(predicted if plan.robust else figures_of(problem, plan.keys, plan.owner))
    if not plan.robust and problem.aim == "cheapest":
        aims = np.minimum(reduction.demand, aims)
    folding = options.stage(0.2, 1).until(deadline)
    trials = cross_validate(reduction, smoothing.view, aims, plan.solver, folding, plan.robust)
    return with_forecast(plan, reduction, predicted, trials)


def with_forecast(plan: Plan, reduction: Reduction, predicted: Floats, trials: Sequence[Trial]) -> Plan:
    """The plan with what was `predicted` for it, as the trials correct that, and with a note if they were cut short."""
    given, reach = reduction.given[: len(predicted)], trials[0]
    # Locked slots were not chosen for these people, so what they give holds in full.
    expected = given + np.maximum(predicted - given, 0) * calibrations(plan.problem, trials)
    if reach.checked < 1:
        note = (
            f"Within the time limit, expected reach was checked on only {reach.checked:.0%} of the sample, so its "
            "range is wider. Allow more time for a surer figure."
        )
        plan = replace(plan, notes=(*plan.notes, note))
    return _with_expected(plan, expected, reach.variance)


def calibrations(problem: Problem, trials: Sequence[Trial]) -> Floats:
    factors = np.array([calibration(problem, trial) for trial in trials])
    if problem.exposure.settings.scale_to_vendor:
        factors[1:] = 1  # the vendors' impressions do not depend on who was sampled
    return factors


def calibration(problem: Problem, trial: Trial) -> Floats:
    """For each product, the reach delivered for each person foretold.

    One product's own ratio is mostly noise, so it is drawn towards that of all products, by as much as the spread
    between products is explained by sampling (DerSimonian and Laird's estimate).
    """
    per_person = ratio(problem.effective_people, problem.audience_sizes) * (trial.predicted > 0)
    votes, own = trial.predicted * per_person, ratio(trial.delivered, trial.predicted)
    if not votes.any():
        return np.zeros(len(votes))
    votes[votes < _NEGLIGIBLE * votes.sum()] = 0
    pooled, voters = votes @ own / votes.sum(), np.count_nonzero(votes)
    # The variance of a ratio that rests on one person foretold, doubled since the folds share their people.
    noise = 2 * (trial.variance @ per_person**2 + 1) / votes.sum()
    excess = votes @ (own - pooled) ** 2 - (voters - 1) * noise
    spread = excess / (votes.sum() - votes @ votes / votes.sum()) if voters > 1 else 0.0
    precision = votes * max(spread, _LEAST_SPREAD**2)
    return np.asarray(pooled + (own - pooled) * precision / (precision + noise))


def _with_expected(plan: Plan, expected: Floats, variance: Floats) -> Plan:
    """Fill in the expected figures, given as solvers count them, and never above the sample's own."""
    problem, sizes = plan.problem, plan.problem.audience_sizes
    influence = problem.exposure.growth.influence(plan.figures[0], sizes)
    ends = _interval(problem, np.minimum(expected[0], influence), influence, variance)
    reach, *impressions = np.minimum(problem.in_flight(expected), plan.figures[: len(expected)])
    low, high = kind_of(problem).wider_range(plan, reach, *problem.exposure.growth.reach(ends, sizes))
    results = tuple(
        replace(
            result,
            expected_influence=float(reach[number]),
            expected_interval=(float(min(low[number], reach[number])), float(max(high[number], reach[number]))),
            expected_impressions=float(impressions[0][number]) if impressions else None,
        )
        for number, result in enumerate(plan.products)
    )
    return replace(plan, products=results)


def _interval(problem: Problem, expected: Floats, influence: Floats, variance: Floats) -> Floats:
    """The two ends of a Jeffreys interval of the same variance."""
    sizes = problem.audience_sizes
    # The folds' plans are made from each other's people. Where a plan is all luck, that doubles the variance.
    variance = variance * (2 - ratio(expected, influence))
    share, people = np.minimum(ratio(expected, sizes), 1), problem.effective_people
    # Where nobody or everybody is reached the variance is 0 by luck, so allow for one person who goes the other way.
    one = ratio(np.ones(len(people)), people)
    trials = ratio(share * (1 - share) + one, ratio(variance, sizes**2) + one**2)
    tails = np.array([[1 - CONFIDENCE], [1 + CONFIDENCE]]) / 2
    return np.asarray(betaincinv(share * trials + 0.5, (1 - share) * trials + 0.5, tails) * sizes)


def _variance(plan: Plan) -> Floats:
    """The sampling variance of the influence of a plan that was fixed before the people were drawn."""
    problem, weights, variance = plan.problem, plan.problem.city.people.weights, np.zeros(len(plan.products))
    for number, (result, audience) in enumerate(zip(plan.products, problem.audiences, strict=True)):
        if number == 0 or problem.sharing == "disjoint":
            reach = problem.exposure.reach(plan.rows_by_owner[number])
        if result.audience_size > 0:
            mean = (reach * weights)[audience].sum() / result.audience_size
            variance[number] = (((reach - mean) * weights)[audience] ** 2).sum()
    return variance
