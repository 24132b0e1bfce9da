"""All that differs between kinds of plan, as pages and exports ask for it. Solvers know nothing of this.

A new kind is a subclass in a file of its own, and an entry in `registry.KINDS`. Sentences hold users' text, unescaped.
"""

import re
from abc import ABC, abstractmethod
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from planner.exposure.view_counts import ViewCounts
from planner.grid.missing_impressions import sources_of
from planner.kinds.sale_terms import sale_terms
from planner.model.arrays import Floats, Longs, Texts
from planner.model.city import City
from planner.model.exposure import Exposure
from planner.model.plan import Plan
from planner.model.problem import Problem
from planner.model.settings import ExposureSettings
from planner.model.words import counted

HeadlineName = Literal["reach", "frequency", "trp", "sample_reach", "delivery", "cpm", "covered", "coverable"]
Breakdown = Literal["vendor", "daypart", "format"]

# The names of the columns of results, in groups. `outputs/results.py` has the heading and the meaning of each.
DELIVERY = ("met", "cost", "slots", "audience_size", "goal", "demand")
EXPECTED_REACH = ("expected", "expected_low", "expected_high")


class Labels(NamedTuple):
    """What the figures are called."""

    basis: str  # the JSON's `reach_basis`
    reach: str  # a title for reach as it is counted, before any allowance for sampling error
    counted: str  # follows "reach" in a sentence
    expected: str  # goes before the name of a figure that can be quoted
    met: str  # stands under the number of demands met
    unseen: str  # is said of a face that adds nothing
    verb: str = "reach"  # what a face does to people
    noun: str = "reach"
    whole: str = "audience"  # all whom a product is for

    def worded(self, text: str) -> str:
        """A label or a sentence about reach, in this kind's words. It must hold none of the user's text."""
        words = {"reach": self.noun, "reaches": f"{self.verb}s", "audience": self.whole}
        words |= {word.capitalize(): other.capitalize() for word, other in words.items()}
        return re.sub(r"\w+", lambda word: words.get(word[0], word[0]), text)


class Shortened(NamedTuple):
    """A plan's slots over the first weeks of its flight. Reach times `scale` is among the whole flight's people."""

    problem: Problem
    keys: Longs
    scale: float = 1.0


class Kind(ABC):
    """The defaults suit a flight that can be booked, and whose figures do not come from a sample of people."""

    labels: Labels
    # What it supports. Vendors' terms, with orders and costs by part:
    bookable = True
    # Reach by week, and by the number of views:
    by_week = True
    # Audiences by rule, maps of where people go, and the allowance for sampling error:
    has_people = False
    # Slots shorter than a day, and with them the paper's model and its experiments:
    has_hours = False

    # Impressions, and all that is worked out from them:
    has_impressions = True

    # The figures that stand between the cost and the demands at the top of a plan.
    headlines: tuple[HeadlineName, ...] = "reach", "frequency", "trp", "cpm"
    spend_by: tuple[Breakdown, ...] = "vendor", "format"
    cycles: tuple[str, ...] = "day", "week"
    # What a user should know before relying on any plan of this kind.
    advice: str | None = None

    @abstractmethod
    def fits(self, city: City, settings: ExposureSettings) -> bool: ...

    @abstractmethod
    def usable_settings(self, city: City, settings: ExposureSettings) -> ExposureSettings:
        """Settings that were chosen for another city, less those that this one cannot take."""

    @abstractmethod
    def basis(self, exposure: Exposure) -> str:
        """How the figures come from the data. Empty where they are a plain count of it."""

    @abstractmethod
    def bound_refers_to(self, exposure: Exposure, robust: bool = False) -> str:
        """What a lower bound is proven for, as a noun phrase: the figures that the solver was given."""

    @abstractmethod
    def warnings(self, plan: Plan) -> list[str]:
        """Why this plan's figures may not hold."""

    @abstractmethod
    def assumptions(self, plan: Plan) -> dict[str, str]:
        """The rows of the Assumptions sheet that describe the data and how it is counted, by their labels."""

    @abstractmethod
    def tables(self, plan: Plan) -> dict[str, tuple[str, ...]]:
        """The tables of results: each one's title, and the names of its columns."""

    def period(self, exposure: Exposure) -> str:
        return str(exposure.flight)

    def bought(self, faces: int, slots: int) -> str:
        return counted(faces, "face")

    def face_facts(self, exposure: Exposure, panel: int) -> list[str]:
        """How one face is sold, and what else is known of it."""
        return sale_terms(exposure, panel)

    def costs_are_money(self, city: City) -> bool:
        return True

    def summary(self, exposure: Exposure) -> dict[str, Any]:
        """The JSON's keys that depend on the kind. Every kind gives them all."""
        flight, growth = exposure.flight, exposure.growth
        described = flight and {
            "weeks": flight.weeks,
            "start": flight.start and str(flight.start),
            "end": flight.end and str(flight.end),
            "data_days": len(exposure.city.days) if self.has_people else None,
            "projected": growth.projects,
            "growth_fitted": growth.fitted if growth.projects else None,
            "turnover": growth.turnover,
        }
        basis: dict[str, Any] = {"reach_basis": self.labels.basis, "assumed_frequencies": [], "coverage": None}
        return {"flight": described, **basis, "advice": self.advice}

    def impressions_from(self, exposure: Exposure) -> Texts:
        """For each face, whose figure its impressions are."""
        scaled = exposure.settings.scale_to_vendor
        stated = sources_of(exposure.city.panels.terms) if scaled else np.full(len(exposure.city.panels), "")
        return np.where(stated == "", "estimated from movements", stated).astype(object)

    def points(self, plan: Plan) -> pd.DataFrame | None:
        """`lat`, `lon` and `state`, with any `name` and `people`, of each point that the plan is to cover."""
        return None

    def allows_for_sampling(self, plan: Plan) -> bool:
        """Whether the plan's demands are met by figures that are lower than the sample's own."""
        return plan.robust and self.has_people

    def with_range(self, plan: Plan) -> Plan:
        """A plan that was just scored, with its expected figures if they are known at once.

        Those of a sample are not. `forecast` finds them by cross-validation, and asks for `wider_range`.
        """
        return plan

    def wider_range(self, plan: Plan, reach: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """Each product's range of sampling error, with any other error added."""
        return low, high

    def view_counts(self, exposure: Exposure, most: int) -> ViewCounts:
        return ViewCounts(exposure, most)

    def first_weeks(self, plan: Plan, weeks: int) -> Shortened | None:
        """For kinds that have reach `by_week`. None if nobody is reached in that time."""
        return None
