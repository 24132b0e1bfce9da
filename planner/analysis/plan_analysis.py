"""All that is said about a plan, worked out once for the app, the terminal and the exports."""

from dataclasses import dataclass, field
from functools import cached_property

from planner.analysis.measures import Measures, product_measures, total_measures
from planner.analysis.proof import proof_sentence
from planner.analysis.reach_warnings import reach_warnings
from planner.analysis.shortfalls import Shortfall, shortfalls
from planner.model.plan import Plan
from planner.planning.pipeline import is_validated
from planner.solvers.contract import Options

NOT_VALIDATED = "Reach is measured on the sample that the plan was fitted to, and is usually lower on other people."


@dataclass(frozen=True, eq=False)
class PlanAnalysis:
    """`options` are those that the plan was made with. Sentences hold users' text, unescaped."""

    plan: Plan
    options: Options = field(default_factory=Options)
    name: str = ""

    @cached_property
    def measures(self) -> tuple[Measures, ...]:
        return product_measures(self.plan)

    @cached_property
    def total(self) -> Measures:
        return total_measures(self.plan)

    @cached_property
    def shortfalls(self) -> tuple[Shortfall, ...]:
        return shortfalls(self.plan)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        return tuple(reach_warnings(self.plan))

    @property
    def proof(self) -> str:
        return proof_sentence(self.plan)

    @property
    def title(self) -> str:
        return self.name or f"Plan: {self.plan.problem.city.name}"

    @property
    def expected_share(self) -> float | None:
        """Expected reach as a share of demand, over all products. One product's surplus makes up for no other."""
        results, demand = self.plan.products, float(self.plan.problem.demands.sum())
        if not is_validated(self.plan) or demand == 0:
            return None
        return sum(min(result.expected_influence or 0.0, result.demand) for result in results) / demand

    @property
    def remarks(self) -> tuple[str, ...]:
        """Everything that a reader of the figures must know, the gravest first."""
        plan = self.plan
        unmet = (f"{shortfall.product}: {shortfall.message}" for shortfall in self.shortfalls)
        unchecked = "" if is_validated(plan) or plan.solver == "given" else NOT_VALIDATED
        said = *plan.violations, *unmet, self.proof, *self.warnings, unchecked, *plan.notes, *plan.problem.city.caveats
        return tuple(filter(None, said))
