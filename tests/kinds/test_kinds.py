"""Pages and exports ask a plan's kind what to show, and never which kind it is."""

import io
import re

import openpyxl
import pytest

import planner
from planner.analysis.plan_analysis import PlanAnalysis
from planner.home import HOME
from planner.kinds import registry
from planner.kinds.campaign import Campaign
from planner.outputs.formats import formats_for
from planner.outputs.headlines import headlines
from tests.grid.grids import problem_for, scattered
from tests.support import random_city

PRODUCTS = [planner.Product("Tea", "5%")]
KIND_TEST = re.compile(
    r"isinstance\([^)]*(Grid|Campaign|Paper|Cover)|import .*\b(Grid|Campaign|Paper|Coverage)\b"
    r"|\b(if|not|and|or) (not )?(\w+\.)+(flight|weeks)(:| else| is )|labels\.basis =="
)


def planned(weeks):
    return planner.solve(planner.build_problem(random_city(0), PRODUCTS, weeks=weeks), "celf")


def test_no_page_or_export_asks_which_kind_it_has():
    folders = HOME / "pages", HOME / "planner" / "outputs", HOME / "planner" / "ui"
    # The state of the app is where the kind is chosen.
    files = [file for folder in folders for file in folder.rglob("*.py") if file.parent.name != "state"]
    assert len(files) > 50
    assert KIND_TEST.search("    if plan.problem.flight:")
    assert [f"{file.name}: {found[0]}" for file in files if (found := KIND_TEST.search(file.read_text("utf-8")))] == []


def test_every_kind_gives_the_same_keys(tmp_path):
    plans = planned(None), planned(2), planner.solve(problem_for(scattered(tmp_path), PRODUCTS), "celf")
    plans += (planner.solve(problem_for(file := scattered(tmp_path), cover=file, population=None), "celf"),)
    assert {type(PlanAnalysis(plan).kind) for plan in plans} == set(map(type, registry.KINDS))
    assert len({frozenset(planner.plan_summary(plan)) for plan in plans}) == 1


@pytest.fixture
def new_kind(monkeypatch):
    class Brief(Campaign):
        by_week, headlines = False, ("trp", "cpm")

        def tables(self, plan):
            return {"Only the cost": ("cost",)}

        def warnings(self, plan):
            return ["A warning of its own."]

    monkeypatch.setattr(registry, "KINDS", (Brief(), *registry.KINDS))


def test_a_new_kind_is_one_class(new_kind):
    analysis = PlanAnalysis(planned(2))
    files = {extension: each.content(analysis) for extension, each in formats_for(bookable=True).items()}
    assert [each.label for each in headlines(analysis)] == ["Cost", "TRP", "CPM", "Demands met"]
    assert b"Only the cost" in files[".html"]
    assert b"A warning of its own." in files[".html"]
    assert "Reach and frequency" not in openpyxl.load_workbook(io.BytesIO(files[".xlsx"])).sheetnames
