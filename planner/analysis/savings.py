"""How much cheaper the reach of a plan from outside could be bought."""

from dataclasses import replace

from planner.allocation.evaluation import evaluate
from planner.kinds.registry import kind_of
from planner.model.goals import Goal, written_goals
from planner.model.plan import Plan
from planner.model.rules import Exclusions
from planner.model.words import money
from planner.planning.on_sample import solve
from planner.solvers.contract import Options

SAME_REACH = "best, for the reach of a given plan"


def same_reach(given: Plan, options: Options) -> Plan:
    """`best`'s plan for the reach that `given` gets each product. If `given` breaks the limits, this may too."""
    problem = given.problem
    products = [replace(each, demand=_delivered(given, number)) for number, each in enumerate(problem.products)]
    problem = replace(problem, aim="cheapest")
    if given.violations:
        products = [replace(each, budget=None, max_slots=None, near="", avoid="", formats="") for each in products]
        problem = replace(problem, budget=None, locks=(), exclusions=Exclusions())
    return solve(replace(problem, products=tuple(products)), "best", options)


def _delivered(plan: Plan, product: int) -> str:
    """Its reach in each market, and its impressions too if it has a goal in them."""
    problem = plan.problem
    figures = plan.market_figures
    counts_impressions = any(goal.counts_impressions for goal in problem.products[product].goals)
    names = problem.city.markets.names if plan.by_market is not None else ("",)
    goals = []
    for name, (reach, impressions) in zip(names, figures[:, product].T.tolist(), strict=True):
        goals += [Goal(reach, "people", name), *[Goal(impressions, "impressions", name)] * counts_impressions]
    return written_goals(goals)


def in_place_of(given: Plan, matched: Plan) -> Plan:
    """`matched` against the demands and rules that `given` was scored on, keeping its expected reach."""
    plan = evaluate(given.problem, matched.keys, matched.owner)
    results = tuple(
        replace(old, demand=new.demand, satisfied=new.satisfied)
        for new, old in zip(plan.products, matched.products, strict=True)
    )
    return replace(plan, products=results, solver=SAME_REACH)


def saving(given: Plan, matched: Plan) -> float:
    """Zero unless `matched` has all the reach, and is cheaper by more than rounding."""
    saved = given.cost - matched.cost
    return saved if matched.complete and saved > given.cost * 1e-6 else 0.0


def saving_sentence(given: Plan, matched: Plan) -> str:
    saved, currency = saving(given, matched), given.problem.city.currency
    labels = kind_of(given.problem).labels
    if not saved:
        return f"No cheaper plan with the same {labels.noun} was found."
    return (
        f"Each product's {labels.noun} {labels.counted} can be had for {money(matched.cost, currency)}: "
        f"a saving of {money(saved, currency)}, or {saved / given.cost:.1%}."
    )
