"""A plan by panel, by daypart, by format and by vendor."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from planner.kinds.kind import Breakdown
from planner.kinds.registry import kind_of
from planner.model.arrays import Floats, Longs, Texts
from planner.model.clock import DAY_MINUTES
from planner.model.plan import Plan

NOT_STATED = "Not stated"
DAYPARTS = {"Night": (0, 6), "Morning": (6, 10), "Midday": (10, 15), "Afternoon": (15, 19), "Evening": (19, 24)}


def bought(plan: Plan, hours: tuple[int, int] = (0, 24)) -> pd.DataFrame:
    """`panel`, `owner` and `cost` of each slot that runs between these hours."""
    exposure = plan.problem.exposure
    running = exposure.inventory.minutes_in_hours(plan.keys, *hours) > 0
    keys = plan.keys[running]
    return pd.DataFrame(
        {"panel": exposure.inventory.panel(keys), "owner": plan.owner[running], "cost": exposure.cost_of(keys)}
    )


def runs(plan: Plan) -> pd.DataFrame:
    """`key` (the first), `owner`, `minutes`, `cost` and `slots` of each run of adjoining slots, cut at midnight."""
    exposure = plan.problem.exposure
    minutes = exposure.inventory.minutes(plan.keys)
    begins = plan.keys % DAY_MINUTES == 0  # a new day, or a new panel
    begins[:1] = True
    begins[1:] |= (plan.owner[1:] != plan.owner[:-1]) | (plan.keys[1:] != (plan.keys + minutes)[:-1])
    run = np.cumsum(begins) - 1
    return pd.DataFrame(
        {
            "key": plan.keys[begins],
            "owner": plan.owner[begins],
            "minutes": np.bincount(run, minutes).astype(np.int64),
            "cost": np.bincount(run, exposure.cost_of(plan.keys)).astype(np.float64),
            "slots": np.bincount(run),
        }
    )


def panels_by_spend(plan: Plan) -> Longs:
    """The panels that the plan uses, the largest spend first."""
    return bought(plan).groupby("panel")["cost"].sum().sort_values(ascending=False, kind="stable").index.to_numpy()


def spend_by_daypart(plan: Plan) -> pd.DataFrame:
    """Dayparts × owners. A slot that spans dayparts is split by its minutes in each."""
    inventory, owners = plan.problem.exposure.inventory, len(plan.problem.owners)
    per_minute = plan.problem.exposure.cost_of(plan.keys) / inventory.minutes(plan.keys)
    spend = {
        f"{name} {start}–{end}": np.bincount(
            plan.owner, per_minute * inventory.minutes_in_hours(plan.keys, start, end), owners
        )
        for name, (start, end) in DAYPARTS.items()
    }
    return pd.DataFrame(spend).T


def spend_by_format(plan: Plan) -> pd.DataFrame:
    """Formats × owners, the largest spend first."""
    return _spend_by(plan, plan.problem.city.panels.detail("format"))


def spend_by_vendor(plan: Plan) -> pd.DataFrame:
    return _spend_by(plan, plan.problem.city.panels.terms.vendor)


SPEND_BY: dict[Breakdown, Callable[[Plan], pd.DataFrame]] = {
    "vendor": spend_by_vendor,
    "daypart": spend_by_daypart,
    "format": spend_by_format,
}


def cost_by_vendor(plan: Plan) -> pd.DataFrame:
    """`vendor`, `faces`, the parts of the `cost`, and `impressions` among all people. The largest spend is first."""
    exposure, panel = plan.problem.exposure, plan.problem.exposure.inventory.panel(plan.keys)
    slots = pd.DataFrame(exposure.cost_table(plan.keys))
    slots = slots.assign(cost=slots.sum(axis=1), impressions=exposure.of_rows(exposure.impressions, plan.keys))
    if not kind_of(plan.problem).has_impressions:
        slots = slots.drop(columns="impressions")
    vendor = pd.Series([name or NOT_STATED for name in exposure.city.panels.terms.vendor[panel]], dtype="str")
    table = slots.groupby(vendor).sum()
    table.insert(0, "faces", pd.Series(panel).groupby(vendor).nunique())
    return table.sort_values("cost", ascending=False).reset_index(names="vendor")


def _spend_by(plan: Plan, names: Texts) -> pd.DataFrame:
    slots = bought(plan)
    slots["name"] = [name or NOT_STATED for name in names[slots["panel"]]]
    spend = slots.pivot_table("cost", "name", "owner", "sum", fill_value=0.0)
    spend = spend.reindex(columns=range(len(plan.problem.owners)), fill_value=0.0)
    return spend.loc[spend.sum(axis=1).sort_values(ascending=False).index]


def panel_slots(plan: Plan, panel: int) -> pd.DataFrame:
    """The panel's slots that are bought or that someone passes, bought ones first.

    `influence` is the people a slot reaches alone. `contribution` is what its product would lose without it; with
    common sharing, the people in any audience.
    """
    problem, exposure = plan.problem, plan.problem.exposure
    mine = exposure.inventory.panel(plan.keys) == panel
    passed = exposure.keys[exposure.inventory.panel(exposure.keys) == panel]
    keys = np.concatenate([plan.keys[mine], np.setdiff1d(passed, exposure.inventory.first_spot(plan.keys[mine]))])
    rows, owner = exposure.rows(keys), np.append(plan.owner[mine], np.full(len(keys) - mine.sum(), -1))
    market = int(problem.city.markets.of_face[panel]) if len(problem.city.markets) > 1 else 0
    contribution = np.where(owner >= 0, 0.0, np.nan)
    for each in np.unique(plan.owner[mine]).tolist():
        held = (owner == each) & (rows >= 0)
        contribution[held] = _loss_without(plan, each, rows[held], market)
    return exposure.inventory.labels(keys).assign(
        product=[problem.owners[each] if each >= 0 else "" for each in owner],
        cost=exposure.cost_of(keys),
        influence=exposure.growth.reach(exposure.of_rows(exposure.own_influence, keys), exposure.market_people[market]),
        contribution=contribution,
    )


def _loss_without(plan: Plan, owner: int, rows: Longs, market: int) -> Floats:
    problem, exposure = plan.problem, plan.problem.exposure
    audience = np.asarray(problem.audiences.any(axis=0) if problem.sharing == "common" else problem.audiences[owner])
    audience = audience & (exposure.market_of == market)
    held, asked = exposure.column_matrix[plan.rows_by_owner[owner]], exposure.column_matrix[rows]
    worth = exposure.column_weights * exposure.by_column(audience)
    # A factor of 0 cannot be divided back out, so sure chances are counted apart from the product of the others.
    sure = np.bincount(held.indices, held.data == 1, len(worth))
    missed = np.ones(len(worth))
    np.multiply.at(missed, held.indices, np.where(held.data == 1, 1, 1 - held.data))
    person, certain = asked.indices, asked.data == 1
    otherwise_missed = (sure[person] == certain) * missed[person] / np.where(certain, 1, 1 - asked.data)
    by_entry = otherwise_missed * asked.data * worth[person]
    lost = np.bincount(np.repeat(np.arange(len(rows)), np.diff(asked.indptr)), by_entry, len(rows))
    influence, size = worth @ (1 - missed * (sure == 0)), worth.sum()
    return exposure.growth.reach(influence, size) - exposure.growth.reach(influence - lost, size)


def panel_changes(before: Plan, after: Plan) -> pd.DataFrame:
    """Each panel whose spend or slot count differs, with `change`: added, dropped or changed. Biggest change first."""

    def by_panel(plan: Plan) -> pd.DataFrame:
        slots = bought(plan)
        slots["billboard_id"] = plan.problem.city.panels.ids[slots["panel"]]
        return slots.groupby("billboard_id").agg(slots=("cost", "size"), cost=("cost", "sum"))

    table = by_panel(before).add_suffix("_before").join(by_panel(after).add_suffix("_after"), how="outer").fillna(0)
    table = table[
        (table["slots_before"] != table["slots_after"]) | ~np.isclose(table["cost_before"], table["cost_after"])
    ]
    change = np.select([table["slots_before"] == 0, table["slots_after"] == 0], ["added", "dropped"], "changed")
    order = np.argsort(-(table["cost_after"] - table["cost_before"]).abs().to_numpy(), kind="stable")
    return table.assign(change=change).iloc[order].reset_index()
