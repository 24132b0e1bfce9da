"""Cross-validation over people: plan without some of them, then count how many of those the plan reaches."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from planner.allocation.reduction import Reduction, View
from planner.model.arrays import Bools, Floats, Ints, Longs, ratio
from planner.model.exposure import Exposure
from planner.model.problem import Problem
from planner.solvers.contract import Instance, Options
from planner.solvers.registry import SOLVERS

# The problem as it looks to a planner who has only these people.
Judge = Callable[[Bools], View]

_FEWEST_FOLDS, _MOST_FOLDS = 3, 20
# Folds are added until one pass over the matrix in each would come to this many multiplications.
_WORK = 100_000_000
# Solvers that are quick enough to be run again in every fold. Primal-dual greedy stands in for the others.
_QUICK = ("pdg", "celf", "ra", "topk", "random")


@dataclass(frozen=True, eq=False)
class Trial:
    """What the folds found for each product, in people or in impressions.

    `predicted` is the reach that was foretold for a fold's slots without the people left out, and `delivered` is the
    reach of those slots among them. Neither counts what locked slots give. `variance` is the sampling variance of
    the whole reach of the people left out, taking them as independent. `checked` is the share of the
    sample that was ever left out, which is under 1 only if time ran out.
    """

    predicted: Floats
    delivered: Floats
    variance: Floats
    checked: float = 1.0


def forecast_count(problem: Problem) -> int:
    """How many figures are foretold: reach, and then impressions where the plan is quoted or judged by them."""
    return 2 if problem.flight or problem.goals.additive.any() else 1


def cross_validate(
    reduction: Reduction, judge: Judge, demand: Floats, solver: str, options: Options, robust: bool
) -> list[Trial]:
    """A trial of each figure. Each person is left out once, and scored by the plan for `demand` made without them.

    `judge` foretells each fold's figures. A `robust` plan is made on its view too, and any other on the plain sample.
    A time limit may leave folds untried. Those that were tried then stand for everyone, with a wider variance.
    """
    problem, sample = reduction.problem, reduction.sample
    weights, count = problem.city.people.weights, forecast_count(problem)
    fold = deal(len(weights), max(affordable_folds(sample.instance, _MOST_FOLDS), _FEWEST_FOLDS), options.seed)
    folds, given = int(fold.max()) + 1, reduction.given[:count]
    method = SOLVERS[solver if solver in _QUICK else "pdg"]
    quick, deadline = replace(options, samples=1, doubling=False), options.deadline()
    started, tried = time.monotonic(), np.zeros(len(weights), dtype=bool)
    predicted, total, squares, crossed = np.zeros((4, *given.shape))
    trained, weight_squares = np.zeros((2, len(problem.products)))

    for each in range(folds):
        if each and (now := time.monotonic()) + (now - started) / each > deadline:
            break
        step = quick.stage(each / folds, (each + 1) / folds, "Estimating reach beyond the sample")
        tried |= (out := fold == each)
        seen = judge(~out) if robust else with_people(reduction, sample, ~out)
        owner = method.run(reduction.asking(seen, demand), step.until(deadline)).owner
        seen = seen if robust else judge(~out)
        predicted += reduction.figures(seen, owner, count) - given
        trained += seen.instance.value.any(axis=0)
        del seen
        reached = _delivered(reduction, owner, out)[:count]
        total += reached.sum(axis=1)
        squares += (reached**2).sum(axis=1)
        crossed += weights[out] @ reached
        weight_squares += weights[out] ** 2 @ problem.audiences[:, out].T

    sizes = problem.audience_sizes if tried.all() else problem.audiences[:, tried] @ weights[tried]
    share, scale = ratio(total, np.broadcast_to(sizes, total.shape)), ratio(problem.audience_sizes, sizes)
    variance = np.maximum(squares - 2 * share * crossed + share**2 * weight_squares, 0) * scale**2
    predicted = ratio(predicted, np.broadcast_to(trained, predicted.shape)) * (scale > 0)
    figures = zip(predicted, np.maximum(total * scale - given, 0), variance, strict=True)
    return [Trial(*figure, checked=float(tried.mean())) for figure in figures]


def _delivered(reduction: Reduction, owner: Ints, out: Bools) -> Floats:
    """Figures × the people left out × products: what a plan gives each of them, weighted, locks included."""
    problem, (keys, owners) = reduction.problem, reduction.buy(owner)
    delivered = np.zeros((2, np.count_nonzero(out), len(problem.owners)))
    for each in np.unique(owners):
        delivered[:, :, each] = problem.exposure.delivery(keys[owners == each])[:, out]
    return np.asarray(delivered * problem.audiences[:, out].T)


def with_people(reduction: Reduction, view: View, kept: Bools) -> View:
    """The view of these people alone, weighted up to the whole of each audience so that demands keep their sense."""
    if kept.all():
        return view
    problem, exposure, instance = reduction.problem, reduction.problem.exposure, view.instance
    left = problem.city.people.weights * kept
    scale = ratio(problem.audience_sizes, np.array([left[mask].sum() for mask in problem.audiences]))

    def of_kept(value: Floats) -> Floats:
        value = value * scale
        value[~exposure.by_column(kept)] = 0
        return value

    worth = of_kept(view.worth)
    instance = instance._replace(value=worth if instance.value is view.worth else of_kept(instance.value))
    if exposure.priced_by_sample.any():
        # Left as they are, prices that count the sample's people would steer a fold away from those left out.
        cost = instance.cost + reduction.total(prices_among(exposure, left) - exposure.cost)
        instance = instance._replace(cost=np.maximum(cost, 0))
    return View(instance, worth, view.traffic)


def prices_among(exposure: Exposure, weights: Floats) -> Floats:
    """What each row would cost, had the sample been of these people alone."""
    if not exposure.priced_by_sample.any():
        return exposure.cost
    everyone, counted = exposure.city.people.weights, exposure.view_matrix if exposure.flight else exposure.matrix
    change = ratio((counted @ weights) * everyone.sum(), (counted @ everyone) * weights.sum()) - 1
    media = exposure.cost_parts(exposure.keys).media * exposure.markup
    return np.asarray(exposure.cost + media * change * exposure.priced_by_sample)


def affordable_folds(instance: Instance, most: int) -> int:
    """Fewer for a big problem, where each fold has people enough. It goes by size, not time, so that a run repeats."""
    work = len(instance.person) * (instance.products + 8) + instance.value.size
    return min(max(_WORK // work, 1), most)


def deal(people: int, folds: int, seed: int) -> Longs:
    """Each person's fold."""
    return np.random.default_rng(seed).permutation(people) % folds
