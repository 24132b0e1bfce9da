"""What each product can hope for, before any solving."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from planner.allocation.evaluation import products_met
from planner.kinds.registry import kind_of
from planner.kinds.sample_warnings import FEW_PEOPLE
from planner.model.audience import Clause, as_numbers
from planner.model.exposure import Exposure
from planner.model.market_goals import planned_in
from planner.model.people import People
from planner.model.places import Place
from planner.model.problem import Problem
from planner.model.product import Product
from planner.model.rules import Exclusions

_MOST_VALUES = 200
_FEWEST_NUMBERS = 8


@dataclass(frozen=True)
class Attainable:
    """In people, but `sampled` counts the sample. `attainable` is the reach of all slots that are not excluded."""

    audience_size: float
    sampled: int
    demand: float
    attainable: float
    possible: bool
    thin: bool = False
    sized: bool = True

    @property
    def doubt(self) -> str:
        if not self.sampled:
            return "Nobody fits this audience"
        if not self.possible:
            return "Demand is above what all the faces can give"
        return f"Only {self.sampled} sampled people" if self.thin else ""


def attainable_reach(
    exposure: Exposure, products: Sequence[Product], exclusions: Exclusions, places: Sequence[Place] = ()
) -> list[Attainable]:
    """Names may repeat, as they do while a table is being edited."""
    if not products:
        return []
    # With movements a product becomes one for each of its markets, and the first of those stands for it here.
    numbered = tuple(planned_in(exposure.city, [replace(each, name=str(at))])[0] for at, each in enumerate(products))
    problem = Problem(exposure, numbered, exclusions=exclusions, places=tuple(places))
    columns = (
        problem.audience_sizes,
        problem.audiences.sum(axis=1),
        problem.demands,
        problem.attainable,
        products_met(problem, problem.ceilings),
        (problem.audiences.sum(axis=1) < FEW_PEOPLE) & kind_of(problem).has_people,
        problem.sized,
    )
    return [Attainable(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]


def audience_choices(people: People) -> dict[str, Clause]:
    """For interests (the empty name) and each attribute, a clause with all there is to pick, commonest first.

    An attribute that tells people apart, as an e-mail address does, is left out: it must not reach a browser.
    """
    choices = {"": Clause("", tuple(filter(_fits_a_rule, people.by_interest)))}
    for name, column in people.attributes.items():
        counts = pd.Series(column, dtype="str").str.strip().value_counts().drop("", errors="ignore")
        numbers = as_numbers(counts.index.to_numpy(object))
        if len(counts) >= _FEWEST_NUMBERS and np.isfinite(numbers).all():
            choices[name] = Clause(name, between=(float(numbers.min()), float(numbers.max())))
        elif len(counts) <= _MOST_VALUES and (len(counts) < _FEWEST_NUMBERS or counts.sum() >= 2 * len(counts)):
            choices[name] = Clause(name, tuple(filter(_fits_a_rule, counts.index)))
    return {name: each for name, each in choices.items() if _fits_a_rule(name) and (each.values or each.between)}


def _fits_a_rule(text: str) -> bool:
    return not any(mark in text for mark in ("&", "|", "=", ".."))
