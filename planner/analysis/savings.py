"""How much cheaper the reach of a plan from outside could be bought."""

from dataclasses import replace

from planner.allocation.evaluation import evaluate
from planner.kinds.registry import kind_of
from planner.model.plan import Plan, ProductResult
from planner.model.product import Product
from planner.model.rules import Exclusions
from planner.model.words import money
from planner.planning.on_sample import solve
from planner.solvers.contract import Options

SAME_REACH = "best, for the reach of a given plan"


def same_reach(given: Plan, options: Options) -> Plan:
    """`best`'s plan for the reach that `given` gets each product. If `given` breaks the limits, this may too."""
    problem = given.problem
    products = [
        replace(each, demand=_delivered(each, got)) for each, got in zip(problem.products, given.products, strict=True)
    ]
    problem = replace(problem, aim="cheapest")
    if given.violations:
        products = [replace(each, budget=None, max_slots=None, near="", avoid="", formats="") for each in products]
        problem = replace(problem, budget=None, locks=(), exclusions=Exclusions())
    return solve(replace(problem, products=tuple(products)), "best", options)


def _delivered(product: Product, result: ProductResult) -> float | str:
    """Its reach, and its impressions too if it has a goal in them."""
    if any(goal.counts_impressions for goal in product.goals):
        return f"{result.influence!r} & {result.impressions!r} impressions"
    return result.influence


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
    if not saved:
        return "No cheaper plan with the same reach was found."
    basis = kind_of(given.problem).labels.counted
    return (
        f"Each product's reach {basis} can be had for {money(matched.cost, currency)}: "
        f"a saving of {money(saved, currency)}, or {saved / given.cost:.1%}."
    )
