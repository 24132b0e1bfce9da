"""All that is said about a plan, worked out once for the app, the terminal and the exports."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from planner.analysis.budget_curve import budget_curve
from planner.analysis.build_up import frequency_distribution, weekly_reach
from planner.analysis.markets import in_market, market_names, population_of
from planner.analysis.measures import Measures, expected_measures, product_measures, total_audience, total_measures
from planner.analysis.pitch import Pitch
from planner.analysis.proof import proof_sentence
from planner.analysis.shortfalls import Shortfall, shortfalls
from planner.kinds.kind import Kind
from planner.kinds.registry import kind_of
from planner.model.arrays import ratio
from planner.model.doubts import Doubt
from planner.model.plan import Plan
from planner.model.terms import ASSUMED, ESTIMATED
from planner.solvers.contract import Options

NOT_VALIDATED = (
    "Reach is measured on the sample that the plan was fitted to, and is usually lower in the market as a whole."
)


@dataclass(frozen=True, eq=False)
class PlanAnalysis:
    """`options` are those that the plan was made with. Sentences hold users' text, unescaped.

    `open_doubts` take the place of the problem's own, where the user may have settled some since it was made.
    The `pitch` and the `alternatives`, which are other plans to offer beside this one, are for the client's exports.
    """

    plan: Plan
    options: Options = field(default_factory=Options)
    name: str = ""
    open_doubts: tuple[Doubt, ...] | None = None
    pitch: Pitch = field(default_factory=Pitch)
    alternatives: tuple["PlanAnalysis", ...] = ()

    @property
    def doubts(self) -> tuple[Doubt, ...]:
        problem = self.plan.problem
        return (*problem.city.doubts, *problem.doubts) if self.open_doubts is None else self.open_doubts

    @property
    def kind(self) -> Kind:
        return kind_of(self.plan.problem)

    @cached_property
    def measures(self) -> tuple[Measures, ...]:
        return product_measures(self.plan)

    @cached_property
    def total(self) -> Measures:
        return total_measures(self.plan)

    @cached_property
    def expected(self) -> tuple[Measures, ...] | None:
        """`measures` on people outside the sample, if reach and impressions were both estimated."""
        if np.isnan(self.plan.expected_figures).any():
            return None
        if not self.kind.has_people:
            return self.measures
        rows = zip(self.measures, *self.plan.expected_figures.tolist(), self.plan.products, strict=True)
        return tuple(
            expected_measures(sample, reach, views, each.audience_size, each.cost)
            for sample, reach, views, each in rows
        )

    @cached_property
    def expected_total(self) -> Measures | None:
        """The whole plan keeps the same share of its figures as its products do together."""
        if self.expected is None:
            return None
        plan, total = self.plan, self.total
        if not self.kind.has_people:
            return total
        holds = ratio(plan.expected_figures.sum(axis=1), plan.figures.sum(axis=1)).tolist()
        reach = float(np.clip(total.reach * holds[0], plan.expected_figures[0].max(), total.reach))
        return expected_measures(total, reach, total.impressions * holds[1], total_audience(plan), plan.cost)

    @property
    def expected_interval(self) -> tuple[float, float] | None:
        """Of the whole plan's reach. The products' errors are taken to go together, as those of the days do."""
        if self.expected_total is None:
            return None
        ends = np.sum([each.expected_interval or (0, 0) for each in self.plan.products], axis=0)
        low, high = self.expected_total.reach * ratio(ends, self.plan.expected_figures[0].sum(keepdims=True).repeat(2))
        return float(low), min(float(high), total_audience(self.plan))

    @property
    def quoted(self) -> Measures:
        """The whole plan's expected measures, or else the sample's."""
        return self.expected_total or self.total

    @cached_property
    def markets(self) -> tuple["MarketAnalysis", ...]:
        """Each market's part of the plan. There are none unless the markets have names."""
        parts = ((name, in_market(self.plan, name)) for name in market_names(self.plan))
        return tuple(MarketAnalysis(part, self.options, market=name) for name, part in parts)

    @cached_property
    def points(self) -> pd.DataFrame | None:
        return self.kind.points(self.plan)

    @cached_property
    def weekly_reach(self) -> pd.DataFrame:
        return weekly_reach(self.plan)

    @cached_property
    def frequency_distribution(self) -> pd.DataFrame:
        return frequency_distribution(self.plan)

    @cached_property
    def budget_curve(self) -> pd.DataFrame:
        return budget_curve(self.plan, self.quoted.reach)

    @cached_property
    def shortfalls(self) -> tuple[Shortfall, ...]:
        return shortfalls(self.plan)

    @property
    def grave_shortfalls(self) -> tuple[Shortfall, ...]:
        """Money that is shared out is expected to run short, so then only the other causes need attention."""
        if self.plan.problem.aim == "cheapest":
            return self.shortfalls
        grave = "unattainable", "not worth its price", "competition"
        return tuple(each for each in self.shortfalls if each.cause in grave)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        return tuple(self.kind.warnings(self.plan))

    @property
    def proof(self) -> str:
        return proof_sentence(self.plan)

    @property
    def period(self) -> str:
        return self.kind.period(self.plan.problem.exposure)

    @property
    def basis(self) -> str:
        return self.kind.basis(self.plan.problem.exposure)

    @property
    def quoted_as(self) -> str:
        """The word that goes before the name of a `quoted` figure."""
        return self.kind.labels.expected if self.plan.validated or not self.kind.has_people else "Sampled"

    @property
    def impressions_mark(self) -> str:
        """Follows a figure of impressions, where the faces that are bought have some that are not the vendors'."""
        exposure = self.plan.problem.exposure
        sources = set(self.kind.impressions_from(exposure)[exposure.inventory.panel(self.plan.keys)]) - {""}
        ours = sorted(sources & {ASSUMED, ESTIMATED})
        return f", {'partly ' * (len(ours) < len(sources))}{' or '.join(ours)}" if ours else ""

    @property
    def caveats(self) -> tuple[str, ...]:
        return self.plan.problem.exposure.caveats

    @property
    def title(self) -> str:
        return self.name or f"Plan: {self.plan.problem.city.name}"

    @property
    def expected_share(self) -> float | None:
        """Expected reach as a share of demand, over all products. One product's surplus makes up for no other."""
        results, demand = self.plan.products, float(self.plan.problem.demands.sum())
        if not self.plan.validated or demand == 0:
            return None
        return sum(min(result.expected_influence or 0.0, result.demand) for result in results) / demand

    @property
    def remarks(self) -> tuple[str, ...]:
        """Everything that a reader of the figures must know, the gravest first."""
        plan = self.plan
        unmet = (f"{shortfall.product}: {shortfall.message}" for shortfall in self.grave_shortfalls)
        unchecked = "" if plan.validated or plan.solver == "given" or not self.kind.has_people else NOT_VALIDATED
        said = *plan.violations, *unmet, self.proof, *self.warnings, unchecked, self.basis, *plan.notes, *self.caveats
        return tuple(filter(None, said))


@dataclass(frozen=True, eq=False)
class MarketAnalysis(PlanAnalysis):
    market: str = ""

    @property
    def population(self) -> float:
        return population_of(self.plan.problem, self.market)
