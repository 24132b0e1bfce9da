"""Cross-validation over people: plan without some of them, then count how many of those the plan reaches."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from planner.allocation.reduction import Reduction
from planner.model.arrays import Bools, Floats, Longs
from planner.solvers.contract import Instance, Options
from planner.solvers.coverage import coverage_of
from planner.solvers.registry import SOLVERS

# The problem as it looks to a planner who has only these people.
View = Callable[[Bools], Instance]

_FEWEST_FOLDS, _MOST_FOLDS = 3, 20
# Folds are added until one pass over the matrix in each would come to this many multiplications.
_WORK = 100_000_000
# Solvers that are quick enough to be run again in every fold. Primal-dual greedy stands in for the others.
_QUICK = ("pdg", "celf", "ra", "topk", "random")


@dataclass(frozen=True, eq=False)
class Trial:
    """What the folds found for each product, in people.

    `predicted` is the reach that was foretold for a fold's slots without the people left out, and `delivered` is the
    reach of those slots among them. Neither counts what locked slots give. `variance` is the sampling variance of
    the whole reach of the people left out, taking them as independent.
    """

    predicted: Floats
    delivered: Floats
    variance: Floats


def cross_validate(
    reduction: Reduction, judge: View, demand: Floats, solver: str, options: Options, robust: bool
) -> Trial:
    """Each person is left out once, and is scored by the plan for `demand` that was made without them.

    `judge` foretells each fold's reach. A `robust` plan is made on its view too, and any other on the plain sample.
    """
    problem, instance = reduction.problem, reduction.instance
    weights = problem.city.people.weights
    fold = deal(len(weights), max(affordable_folds(instance, _MOST_FOLDS), _FEWEST_FOLDS), options.seed)
    folds = int(fold.max()) + 1
    method = SOLVERS[solver if solver in _QUICK else "pdg"]
    quick = replace(options, samples=1, doubling=False, time_limit_s=None)

    predicted, trained, total, squares, crossed, weight_squares = np.zeros((6, instance.products))
    for each in range(folds):
        step = stage(quick, each / folds, (each + 1) / folds, "Checking reach on other people")
        out = fold == each
        seen = judge(~out) if robust else with_people(reduction, instance, ~out)
        owner = method.run(seen._replace(demand=demand), step).owner
        seen = seen if robust else judge(~out)
        predicted += coverage_of(seen, owner).influence - seen.given
        trained += seen.value.any(axis=0)
        del seen
        worth = problem.audiences[:, out].T * weights[out, None]
        reached = worth - coverage_of(instance, owner).left[out]
        total += reached.sum(axis=0)
        squares += (reached**2).sum(axis=0)
        crossed += weights[out] @ reached
        weight_squares += weights[out] @ worth

    share = ratio(total, problem.audience_sizes)
    variance = np.maximum(squares - 2 * share * crossed + share**2 * weight_squares, 0)
    return Trial(ratio(predicted, trained), np.maximum(total - instance.given, 0), variance)


def with_people(reduction: Reduction, instance: Instance, kept: Bools) -> Instance:
    """`instance` for these people alone, weighted up to the whole of each audience so that demands keep their sense."""
    if kept.all():
        return instance
    problem = reduction.problem
    weights = problem.city.people.weights
    left = weights * kept
    value = instance.value * ratio(problem.audience_sizes, np.array([left[mask].sum() for mask in problem.audiences]))
    value[~kept] = 0
    if problem.city.panels.priced:
        return instance._replace(value=value)
    # Modelled prices count the sample's people. Left as they are, they would steer a fold away from those left out.
    matrix = reduction.instance.matrix()
    repriced = instance.cost * ratio((matrix @ left) * weights.sum(), (matrix @ weights) * left.sum())
    return instance._replace(value=value, cost=repriced)


def affordable_folds(instance: Instance, most: int) -> int:
    """Fewer for a big problem, where each fold has people enough. It goes by size, not time, so that a run repeats."""
    work = len(instance.person) * (instance.products + 8) + instance.value.size
    return min(max(_WORK // work, 1), most)


def deal(people: int, folds: int, seed: int) -> Longs:
    """Each person's fold."""
    return np.random.default_rng(seed).permutation(people) % folds


def stage(options: Options, start: float, end: float, step: str = "") -> Options:
    """Report that a part of the work begins, and return options whose progress runs over that part."""
    options.report(start, step or "Choosing slots")
    if options.progress is None:
        return options
    return replace(options, progress=lambda done, own: options.report(start + done * (end - start), step or own))


def ratio(top: Floats, bottom: Floats) -> Floats:
    """Zero where there is nothing to divide by."""
    return np.divide(top, bottom, out=np.zeros(np.shape(top)), where=bottom > 0)
