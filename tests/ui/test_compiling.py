"""The process that compiles for the first visit."""

import subprocess
import sys

import numba
import pytest

import planner
from planner.analysis.plan_analysis import PlanAnalysis
from planner.exposure import view_counts, windows
from planner.home import HOME
from planner.planning import compiling as halves
from planner.planning.on_sample import quick_solve
from planner.solvers.contract import Options
from planner.ui.state import compiling


@pytest.mark.parametrize("steps", halves.HALVES)
def test_each_half_reports_each_need_in_order_and_imports_no_pandas(steps):
    script = halves._SCRIPT + "; print('pandas' in sys.modules)"
    command = [sys.executable, "-c", script, HOME, *steps[: steps.index("best") + 1]]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout.split() == [
        "quick",
        "best",
        "False",
    ]


def test_a_need_is_met_by_its_line_or_by_the_end_of_the_process(monkeypatch, tmp_path):
    gate = tmp_path / "gate"
    waiting = f"while not os.path.exists({str(gate)!r}): time.sleep(0.01)"
    monkeypatch.setattr(halves, "_SCRIPT", f"import os, time\nprint('quick', flush=True)\n{waiting}\n1 / 0")
    monkeypatch.setattr(halves, "is_needed", lambda: True)
    met, _ = compiling.start_compiling.__wrapped__()
    assert met["quick"].wait(60)
    assert not met["best"].is_set()
    gate.touch()
    assert met["best"].wait(60)


@pytest.mark.parametrize(("module", "name"), [(view_counts, "_add"), (windows, "_tally")])
@pytest.mark.parametrize("weeks", [None, 4])
def test_a_kernel_is_warmed_up_for_the_types_that_a_plan_has(monkeypatch, module, name, weeks):
    types, real = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *given: types.append(tuple(map(numba.typeof, given))) or real(*given))
    module.warm_up()
    problem = planner.build_problem(planner.load_city("new-york"), weeks=weeks)
    _ = PlanAnalysis(quick_solve(problem, Options())).measures
    assert len(types) > 1
    assert len(set(types)) == 1
