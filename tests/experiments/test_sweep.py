from dataclasses import replace

import numpy as np
import pytest

from planner.experiments.sweep import PAPER_GRID, Sweep, points_table, run_sweep
from planner.model.errors import InputError
from planner.model.panels import Avails
from planner.model.people import People
from planner.model.settings import ExposureSettings
from planner.solvers.contract import Options
from planner.storage.city_folder import load_city
from tests.support import random_city

SETTINGS = ExposureSettings()
QUICK = Options(samples=3, epsilon=0.3)


def swept(city=None, **fields):
    return points_table(run_sweep(city or random_city(0), SETTINGS, Sweep(**{"options": QUICK} | fields)))


def unweighted(city):
    return replace(city, people=People(city.people.ids))


def unpriced(city):
    return replace(city, panels=replace(city.panels, rate=None))


def with_avails(city):
    panel = np.repeat(np.arange(len(city.panels)), 2)
    opens, closes = (np.tile(minutes, len(city.panels)) for minutes in ([360, 900], [600, 1380]))
    avails = Avails(panel=panel, opens=opens, closes=closes, cost=10.0 + panel, cycle="day")
    return replace(city, panels=replace(city.panels, rate=None, avails=avails))


def test_by_default_the_papers_seven_methods_run_at_each_of_its_alphas():
    table = swept(products=4)
    assert table["value"].tolist() == np.repeat(PAPER_GRID["alpha"], 7).tolist()
    assert table["method"][:7].tolist() == [
        *(f"{name} (disjoint)" for name in ("random", "topk", "ra", "celf")),
        *("celf (common)", "bca (common)", "pdg (disjoint)"),
    ]
    assert (table["beta"] == table["alpha"] / 4).all()
    assert table.drop(columns="seconds").equals(swept(products=4).drop(columns="seconds"))


def test_the_default_demands_tell_methods_apart_on_the_bundled_city():
    table = swept(load_city("new-york").city, solvers=("pdg", "random"), values=(0.4, 1, 1.2))
    satisfied, cost = (table.pivot(index="value", columns="solver", values=name) for name in ("satisfied", "cost"))
    assert satisfied.loc[0.4].tolist() == [20, 20]
    assert 0 < satisfied.loc[1, "random"] < satisfied.loc[1, "pdg"]
    assert 0 < satisfied.loc[1.2, "pdg"] < 20
    assert cost.loc[0.4, "pdg"] < cost.loc[0.4, "random"]


@pytest.mark.parametrize(
    ("vary", "values", "column", "solver"),
    [
        ("alpha", (0.2, 0.7), "alpha", "pdg"),
        ("products", (2, 5), "products", "pdg"),
        ("epsilon", (0.05, 0.5), "epsilon", "bca"),
        ("radius", (60, 150), "radius_m", "pdg"),
    ],
)
def test_the_swept_setting_reaches_the_solver(vary, values, column, solver):
    table = swept(vary=vary, values=values, solvers=(solver,), products=3)
    assert tuple(table[column]) == values
    assert table["cost"].nunique() == 2


@pytest.mark.parametrize("costs", ["paper", "city"])
@pytest.mark.parametrize("demands", ["attainable", "paper"])
@pytest.mark.parametrize("kind", [unweighted, unpriced, with_avails])
def test_any_city_can_be_swept(kind, demands, costs):
    city = kind(random_city(3))
    table = swept(city, values=(0.3,), products=3, demands=demands, costs=costs)
    assert (table[["influence", "cost", "slots", "satisfied"]] > 0).all(axis=None)
    modelled = costs == "paper" or kind is unpriced
    assert set(table["costs"]) == {"paper" if modelled else "city"}
    assert ("Prices are modelled" in table["caveats"][0]) == modelled
    assert table["audiences"][0] == ("everyone" if kind is unweighted else "interests")


def test_a_sharing_leaves_out_the_default_solvers_that_lack_it():
    assert [name for name, _ in Sweep(sharing="common").methods] == ["random", "topk", "celf", "bca", "pdg"]


def test_a_radius_that_reaches_nobody_does_not_cost_the_other_points():
    points = run_sweep(random_city(0), SETTINGS, Sweep("radius", (0.001, 100), ("pdg",)))
    assert next(points).value == 100
    with pytest.raises(InputError, match=r"Nobody comes within 0\.001 m"):
        next(points)


def test_progress_rises_and_can_cancel_without_losing_points():
    shares, points = [], []

    def progress(done, step):
        shares.append(done)
        if step.startswith("alpha 0.8"):
            raise InterruptedError

    with pytest.raises(InterruptedError):
        points.extend(run_sweep(random_city(0), SETTINGS, Sweep(solvers=("ra", "topk"), options=QUICK), progress))
    assert [point.value for point in points] == [0.4, 0.4, 0.6, 0.6]
    assert shares == sorted(shares)
    assert shares[-1] == pytest.approx(0.4)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"vary": "beta"}, "not a choice for vary"),
        ({"values": (0.4, 80)}, "0.8 for 80%"),
        ({"values": (float("nan"),)}, "Alpha is nan"),
        ({"vary": "products", "values": (2.5,)}, "whole number"),
        ({"vary": "epsilon", "values": (0.9,)}, "Epsilon is 0.9"),
        ({"vary": "radius", "values": (-5,)}, "radius is -5"),
        ({"solvers": ("pgd",)}, "no solver 'pgd'"),
        ({"solvers": ("ra",), "sharing": "common"}, "These do"),
    ],
)
def test_a_bad_sweep_is_refused_before_it_runs(fields, message):
    with pytest.raises(InputError, match=message):
        Sweep(**fields)


def test_a_table_of_no_points_still_has_its_columns():
    assert list(points_table([])) == list(swept(values=(1,), solvers=("pdg",)))
