"""The figures that a plan was saved with, and how they are put back on it."""

import math
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal, Self

from planner.model.errors import listed
from planner.model.plan import Plan, ProductResult
from planner.model.words import amount, money

# Projected reach is fitted by iteration, so its last digits depend on the processor.
_SAME_REACH = 2e-3
_AS_READ = "as the files were read when this plan was saved"


@dataclass(frozen=True)
class Findings:
    """The fields of a Plan that are stored. JSON has no infinity, so a `lower_bound` may be the word `impossible`."""

    solver: str
    cost: float
    lower_bound: float | Literal["impossible"] | None
    bound_refers_to: str
    robust: bool
    products: tuple[ProductResult, ...]
    share_ceiling: float | None = None
    stopped: tuple[int, ...] = ()
    notes: tuple[str, ...] = ()
    seconds: dict[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, plan: Plan) -> Self:
        stored = {each.name: getattr(plan, each.name) for each in fields(cls)} | {"seconds": dict(plan.seconds)}
        return cls(**stored | ({"lower_bound": "impossible"} if plan.lower_bound == math.inf else {}))

    def agree_with(self, plan: Plan) -> bool:
        """Whether the plan, scored afresh, has the cost and the reach that it was saved with."""
        pairs = zip(self.products, plan.products, strict=True)
        same_reach = all(math.isclose(then.influence, now.influence, rel_tol=_SAME_REACH) for then, now in pairs)
        return same_reach and math.isclose(self.cost, plan.cost, rel_tol=1e-9)

    def put_on(self, plan: Plan) -> Plan:
        """With what scoring cannot work out again: the proof, the expected figures and the solver's notes."""
        results = tuple(
            replace(
                now,
                satisfied=then.satisfied if self.robust else now.satisfied,
                expected_influence=then.expected_influence,
                expected_interval=then.expected_interval,
                expected_impressions=then.expected_impressions,
            )
            for then, now in zip(self.products, plan.products, strict=True)
        )
        bound = math.inf if self.lower_bound == "impossible" else self.lower_bound
        found: dict[str, Any] = vars(self) | {"cost": plan.cost, "lower_bound": bound, "products": results}
        return replace(plan, **found)

    def as_read_then(self) -> Self:
        """For files that now read differently. Other faces may be cheaper now, so the proof says what it holds for."""
        note = "The files now read differently, or have changed. This plan's own cost and reach are as they were saved."
        if _AS_READ in self.bound_refers_to:
            return self
        refers_to = f"{self.bound_refers_to or 'the demands'} ({_AS_READ})"
        return replace(self, bound_refers_to=refers_to, notes=(*self.notes, note))

    def described(self, currency: str) -> str:
        reach = (f"{amount(each.expected_influence or each.influence)} for {each.product}" for each in self.products)
        floor = ""
        if isinstance(self.lower_bound, float):
            floor = f", and no plan could cost under {money(self.lower_bound, currency, up=False)}"
        return f"As saved, this plan cost {money(self.cost, currency)}{floor}. Its reach was {listed(reach, 20)}."
