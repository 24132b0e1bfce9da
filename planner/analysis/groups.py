"""A product's reach, broken down by an attribute of the people."""

from itertools import pairwise

import numpy as np
import pandas as pd

from planner.exposure.density import FEWEST_PEOPLE
from planner.model.arrays import Texts, ratio
from planner.model.audience import as_numbers
from planner.model.errors import InputError, suggestion
from planner.model.people import People
from planner.model.plan import Plan

OTHERS = "Others"
_AGE_BANDS = (18, 25, 35, 45, 55, 65)
_MOST_NUMBERS = 8


def reach_by_group(plan: Plan, product: int, attribute: str) -> pd.DataFrame:
    """`group`, `sampled`, `audience_size`, `reach`, `reach_percent` and `impressions`, which add up to the product's.

    They are expected figures if the plan has them. Numbers are put in bands. Groups with few sampled people are
    joined, since their figures say little and their names may tell people apart.
    """
    problem, audience = plan.problem, plan.problem.audiences[product]
    delivery = problem.exposure.delivery(plan.keys[plan.owner == problem.owner_of(product)])[:, audience]
    people = pd.DataFrame({"sampled": 1, "audience_size": problem.city.people.weights[audience]})
    people[["reach", "impressions"]] = delivery.T
    group = pd.Series(_groups(problem.city.people, attribute)[audience])
    few = group.map(group.value_counts()).astype(int) < FEWEST_PEOPLE
    table = people.groupby(group.cat.add_categories([OTHERS]).mask(few, OTHERS).rename("group"), observed=True).sum()

    size, totals = table["audience_size"].to_numpy(), np.fmin(plan.figures, plan.expected_figures)[:, product]
    figures = problem.exposure.growth.reach(table["reach"].to_numpy(), size), table["impressions"].to_numpy()
    reach, impressions = (each * ratio(total, each.sum()) for each, total in zip(figures, totals, strict=True))
    reach = np.minimum(reach, size)
    table = table.assign(reach=reach, impressions=impressions).reset_index().astype({"group": "str"})
    table.insert(4, "reach_percent", 100 * ratio(reach, size))
    return table


def find_attribute(people: People, attribute: str) -> Texts:
    for name, column in people.attributes.items():
        if name.casefold() == attribute.strip().casefold():
            return column
    raise InputError(f"People here have no attribute '{attribute}'. {suggestion(attribute, people.attributes)}")


def _groups(people: People, attribute: str) -> "pd.Categorical[str]":
    values = pd.Series(find_attribute(people, attribute), dtype="str").fillna("").str.strip()
    numbers, stated = as_numbers(values.to_numpy(object)), (values != "").to_numpy()
    if not np.isfinite(numbers[stated]).all() or len(np.unique(numbers[stated])) <= _MOST_NUMBERS:
        return pd.Categorical(values.replace({"": "Not stated", OTHERS: f"{OTHERS} (as stated)"}))
    if attribute.strip().casefold() == "age":
        edges = list(map(float, _AGE_BANDS))
    else:
        edges = sorted({float(f"{edge:.2g}") for edge in np.quantile(numbers[stated], [0.2, 0.4, 0.6, 0.8])})
    step = 1 if (numbers[stated] % 1 == 0).all() and attribute.strip().casefold() == "age" else 0
    between = [f"{low:,.15g} to {high - step:,.15g}" for low, high in pairwise(edges)]
    names = [f"Under {edges[0]:,.15g}", *between, f"{edges[-1]:,.15g} and over", "Not stated"]
    return pd.Categorical.from_codes(np.where(stated, np.digitize(numbers, edges), len(names) - 1), pd.Index(names))
