"""The charts and tables of a plan."""

from collections.abc import Callable

import streamlit as st

from planner.analysis.attainable import audience_choices
from planner.analysis.breakdown import (
    SPEND_BY,
    cost_by_vendor,
    panels_by_spend,
)
from planner.analysis.groups import reach_by_group
from planner.analysis.plan_analysis import PlanAnalysis
from planner.analysis.price_of_reach import reach_curve
from planner.kinds.coverage import COVERED
from planner.model.plan import Plan
from planner.model.words import brief, money
from planner.outputs.assumptions import assumptions
from planner.outputs.buy_tables import buy_list
from planner.outputs.charts.flight import budget_chart, frequency_chart, group_chart, weekly_chart
from planner.outputs.charts.products import cost_chart, curve_chart, reach_chart, satisfaction_chart
from planner.outputs.charts.schedule import schedule_chart, spend_chart
from planner.outputs.market_tables import PRODUCT_COLUMNS, products_by_market
from planner.outputs.palette import legend_html
from planner.outputs.results import (
    BUY_COLUMNS,
    GOAL_COLUMNS,
    GROUP_COLUMNS,
    POINT_COLUMNS,
    VENDOR_COLUMNS,
    columns_for,
    goals_table,
    result_tables,
    results_table,
)
from planner.ui.plan.colours import Colours
from planner.ui.text import plain
from planner.ui.widgets import chart, panes, shown_errors, table

_PANELS_A_PAGE, _MOST_POINTS = 30, 2000


def product_charts(plan: Plan, colours: Colours) -> None:
    for draw in (reach_chart, satisfaction_chart, cost_chart):
        chart(draw(plan, colours.products), draw.__name__)


def reach(analysis: PlanAnalysis, colours: Colours) -> None:
    plan, names = analysis.plan, [result.product for result in analysis.plan.products]
    choices = list(filter(None, audience_choices(plan.problem.city.people))) if analysis.kind.has_people else []
    with st.container(horizontal=True):
        product = names.index(st.selectbox("Of the product", names, width=260, key="reach-of"))
        attribute = st.selectbox("By group", choices, width=200, key="reach-by") if choices else None
    if analysis.kind.by_week:
        left, right = panes("build-up", [1, 1])
        with left, st.spinner("Following reach through the weeks…"):
            chart(weekly_chart(analysis, colours.products), "weekly")
            st.html(legend_html(names, colours.products))
        with right:
            chart(frequency_chart(analysis, product, colours.products[product]), "frequency")
    if attribute:
        groups, (left, right) = reach_by_group(plan, product, attribute), panes("groups", [1, 1])
        with left:
            chart(group_chart(groups, colours.products[product]), "groups")
        with right:
            table(groups, GROUP_COLUMNS)
    st.caption(plain(analysis.basis or f"Period: {analysis.period}."))


def all_figures(analysis: PlanAnalysis, _: Colours) -> None:
    rows, city = results_table(analysis), analysis.plan.problem.city
    for title, columns in result_tables(analysis).items():
        st.markdown(f"**{plain(title)}**")
        table(rows, columns, city.currency)
    if len(analysis.markets) > 1:
        st.markdown(f"**{plain(f'Products by market ({analysis.period})')}**")
        table(products_by_market(analysis), columns_for(analysis.kind, PRODUCT_COLUMNS), city.currency)
    if not analysis.plan.problem.goals.plain:
        st.markdown(f"**{plain(f'Goals ({analysis.period})')}**")
        table(goals_table(analysis.plan), columns_for(analysis.kind, GOAL_COLUMNS))
    st.caption("Point at a heading for its meaning.")


def schedule(analysis: PlanAnalysis, colours: Colours) -> None:
    plan, panels = analysis.plan, panels_by_spend(analysis.plan)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.html(legend_html(plan.problem.owners, colours.owners))
        firsts = range(0, max(len(panels), 1), _PANELS_A_PAGE)
        pages = {at: f"{at + 1} to {min(at + _PANELS_A_PAGE, len(panels))} of {len(panels):,}" for at in firsts}
        first = st.selectbox("Faces, by spend", firsts, 0, pages.__getitem__, width=190) if len(pages) > 1 else 0
    chart(schedule_chart(plan, colours.owners, panels[first:][:_PANELS_A_PAGE]), "schedule")


def spend(analysis: PlanAnalysis, colours: Colours) -> None:
    plan, kind = analysis.plan, analysis.kind
    if kind.bookable:
        st.markdown(f"**{plain(f'Cost by vendor and by part ({analysis.period})')}**")
        table(cost_by_vendor(plan), VENDOR_COLUMNS, plan.problem.city.currency)
    for name, pane in zip(kind.spend_by, panes("spend", [1, 1]), strict=True):
        with pane:
            chart(spend_chart(SPEND_BY[name](plan), plan, colours.owners, f"Spend by {name}"), f"spend-{name}")
    st.html(legend_html(plan.problem.owners, colours.owners))


def budget(analysis: PlanAnalysis, colours: Colours) -> None:
    left, right = panes("budget", [1, 1])
    with left, st.spinner("Trying other budgets…"):
        _other_budgets(analysis)
    with right, shown_errors():
        _price_of_reach(analysis, colours)


def _other_budgets(analysis: PlanAnalysis) -> None:
    curve, currency = analysis.budget_curve.set_index("step"), analysis.plan.problem.city.currency
    reaches, noun = analysis.kind.labels.worded("reaches"), analysis.plan.problem.city.counted_in
    lines = [
        f"{words} ({money(row['budget'], currency)}) {reaches} about {brief(row['reach'])} {noun}, "
        f"and gives every product {row['share']:.0%} of its demand."
        for step, words in ((0.8, "20% less"), (1.2, "20% more"))
        for row in curve[curve.index == step].to_dict("records")
    ]
    st.markdown("  \n".join(map(plain, lines)))
    chart(budget_chart(analysis), "budget-curve")
    st.caption(
        plain(
            f"An estimate for {analysis.period}: the quick method shares out each sum, within the products' own limits."
        )
    )


def _price_of_reach(analysis: PlanAnalysis, colours: Colours) -> None:
    plan, currency = analysis.plan, analysis.plan.problem.city.currency
    names = [result.product for result in plan.products]
    labels = analysis.kind.labels
    number = names.index(st.selectbox(labels.worded("Price the reach of"), names, width=320))
    market, result = "", plan.products[number]
    if plan.by_market is not None:
        parts = {
            part.market: part
            for part, size in zip(analysis.markets, plan.problem.market_sizes[number], strict=True)
            if size
        }
        if not parts:
            return
        market = st.selectbox("In the market", list(parts), width=320)
        result = parts[market].plan.result_of(result.product)
    with st.spinner(labels.worded("Pricing each point of reach…")):
        curve = reach_curve(plan, number, market)
    ahead = curve.loc[curve["reach"] <= result.influence, "cost_of_next_point"].dropna()
    if len(ahead):
        st.markdown(
            plain(f"From here, one more per cent of {labels.noun} costs about {money(ahead.iloc[-1], currency)}.")
        )
    chart(curve_chart(curve, result, colours.products[number], currency, labels), "curve")
    st.caption(
        f"{analysis.kind.labels.reach}, from the slots that the other products leave, with no budget. The curve is "
        "drawn by the quick method, so a finished plan usually lies a little under it."
    )


def buy(analysis: PlanAnalysis, _: Colours) -> None:
    rows = buy_list(analysis.plan)
    stated = {name: column for name, column in BUY_COLUMNS.items() if name in rows and (rows[name] != "").any()}
    table(rows, stated or BUY_COLUMNS, analysis.plan.problem.city.currency, height=min(38 + 35 * len(rows), 460))
    st.caption(plain(f"Period: {analysis.period}."))


def basis(analysis: PlanAnalysis, _: Colours) -> None:
    st.markdown("\n".join(f"- **{label}:** {plain(text)}" for label, text in assumptions(analysis)))


def points(analysis: PlanAnalysis, _: Colours) -> None:
    """Those that are left uncovered come first."""
    assert analysis.points is not None
    rows = analysis.points.sort_values("state", key=lambda state: state == COVERED, kind="stable")
    shown = rows.head(_MOST_POINTS).astype({"lat": "str", "lon": "str"})
    table(shown, POINT_COLUMNS, height=min(38 + 35 * len(shown), 460))
    counts = ". ".join(f"{state}: {count:,}" for state, count in rows["state"].value_counts().items())
    st.caption(f"{counts}. The workbook lists every point.")


View = Callable[[PlanAnalysis, Colours], None]
VIEWS: dict[str, View] = {
    "Buy list": buy,
    "Reach": reach,
    "Budget": budget,
    "Spend": spend,
    "Schedule": schedule,
    "All figures": all_figures,
    "Assumptions": basis,
}


def views_of(analysis: PlanAnalysis) -> dict[str, View]:
    """A plan for coverage has its points in place of its reach."""
    swapped = {} if analysis.points is None else {"Reach": ("Points", points)}
    return dict(swapped.get(title, (title, view)) for title, view in VIEWS.items())
