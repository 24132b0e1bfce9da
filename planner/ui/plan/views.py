"""The charts and tables of a plan."""

import streamlit as st

from planner.analysis.breakdown import panels_by_spend, spend_by_daypart, spend_by_format
from planner.analysis.plan_analysis import PlanAnalysis
from planner.analysis.price_of_reach import reach_curve
from planner.model.plan import Plan
from planner.model.words import money
from planner.outputs.buy_tables import buy_list
from planner.outputs.charts.products import cost_chart, curve_chart, reach_chart, satisfaction_chart
from planner.outputs.charts.schedule import schedule_chart, spend_chart
from planner.outputs.palette import legend_html
from planner.outputs.results import COLUMNS, Column, assumptions, results_table
from planner.ui.plan.colours import Colours
from planner.ui.text import plain
from planner.ui.widgets import chart, table

_PANELS_A_PAGE = 30
_DELIVERY = (
    "product",
    "met",
    "cost",
    "slots",
    "audience_size",
    "demand",
    "reach",
    "expected",
    "expected_low",
    "expected_high",
)
_BUY_LIST = {
    "product": Column("Product", "text", ""),
    "billboard_id": Column("Panel", "text", ""),
    "name": Column("Name", "text", ""),
    "format": Column("Format", "text", ""),
    "day": Column("Day", "text", ""),
    "start": Column("From", "text", ""),
    "end": Column("To", "text", ""),
    "slots": Column("Slots", "count", "Adjoining slots are merged into one row."),
    "cost": Column("Cost", "money", ""),
}


def product_charts(plan: Plan, colours: Colours) -> None:
    for draw in (reach_chart, satisfaction_chart, cost_chart):
        chart(draw(plan, colours.products), draw.__name__)


def measures(analysis: PlanAnalysis, _: Colours) -> None:
    rows, city = results_table(analysis), analysis.plan.problem.city
    counts = "Figures are counts of the sample. " * (city.people.weight is None)
    st.caption(f"{counts}Point at a heading for its meaning.")
    table(rows, {name: COLUMNS[name] for name in _DELIVERY}, city.currency)
    table(rows, {name: each for name, each in COLUMNS.items() if name not in _DELIVERY[1:]}, city.currency)


def schedule(analysis: PlanAnalysis, colours: Colours) -> None:
    plan, panels = analysis.plan, panels_by_spend(analysis.plan)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.html(legend_html(plan.problem.owners, colours.owners))
        firsts = range(0, max(len(panels), 1), _PANELS_A_PAGE)
        pages = {at: f"{at + 1} to {min(at + _PANELS_A_PAGE, len(panels))} of {len(panels):,}" for at in firsts}
        first = st.selectbox("Panels, by spend", firsts, 0, pages.__getitem__, width=190) if len(pages) > 1 else 0
    chart(schedule_chart(plan, colours.owners, panels[first:][:_PANELS_A_PAGE]), "schedule")


def spend(analysis: PlanAnalysis, colours: Colours) -> None:
    plan, (left, right) = analysis.plan, st.columns(2)
    with left:
        chart(spend_chart(spend_by_daypart(plan), plan, colours.owners, "Spend by daypart"), "dayparts")
    with right:
        chart(spend_chart(spend_by_format(plan), plan, colours.owners, "Spend by format"), "formats")
    st.html(legend_html(plan.problem.owners, colours.owners))


def price_of_reach(analysis: PlanAnalysis, colours: Colours) -> None:
    plan, currency = analysis.plan, analysis.plan.problem.city.currency
    names = [result.product for result in plan.products]
    number = names.index(st.selectbox("Price the reach of", names, width=320))
    with st.spinner("Pricing each point of reach…"):
        curve, result = reach_curve(plan, number), plan.products[number]
    ahead = curve.loc[curve["reach"] <= result.influence, "cost_of_next_point"].dropna()
    if len(ahead):
        st.markdown(plain(f"From here, one more point of reach costs about {money(ahead.iloc[-1], currency)}."))
    chart(curve_chart(curve, result, colours.products[number], currency), "curve")
    st.caption(
        "Reach on the sample, from the slots that the other products leave, with no budget. The curve is drawn by the "
        "quick method, so a finished plan usually lies a little under it."
    )


def buy(analysis: PlanAnalysis, _: Colours) -> None:
    table(buy_list(analysis.plan), _BUY_LIST, analysis.plan.problem.city.currency, height=460)


def basis(analysis: PlanAnalysis, _: Colours) -> None:
    st.markdown("\n".join(f"- **{label}:** {plain(text)}" for label, text in assumptions(analysis)))


VIEWS = {
    "Measures": measures,
    "Schedule": schedule,
    "Spend": spend,
    "Price of reach": price_of_reach,
    "Buy list": buy,
    "Assumptions": basis,
}
