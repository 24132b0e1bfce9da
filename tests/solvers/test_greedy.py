import numpy as np
import pytest

from planner.model.ranking import met
from planner.solvers import greedy
from planner.solvers.contract import UNSOLD, Options
from planner.solvers.paper import celf, pdg
from tests.support import influence_of, random_instance, within_limits


def naive_greedy(instance, scale):
    """Scores every pair afresh, from the definition, at every step."""
    owner = np.full(instance.slots, UNSOLD)
    while True:
        now, best = influence_of(instance, owner), ((False, 0), None)
        for slot in np.flatnonzero(owner == UNSOLD):
            for buyer in range(instance.owners):
                tried = np.where(np.arange(instance.slots) == slot, buyer, owner)
                gain = ((influence_of(instance, tried) - now) * scale)[~met(now, instance.demand)].sum()
                score = (instance.cost[slot] == 0, gain / (instance.cost[slot] or 1))
                if gain > 1e-12 and score > best[0] and within_limits(instance, tried):
                    best = score, tried
        if best[1] is None:
            return owner
        owner = best[1]


def untied(seed, common):
    instance = random_instance(seed, slots=14, people=9, products=3, common=common)
    return instance._replace(value=instance.value * np.random.default_rng(seed).uniform(0.9, 1.1, instance.value.shape))


@pytest.mark.parametrize("common", [False, True])
@pytest.mark.parametrize("seed", range(15))
def test_lazy_greedy_buys_what_naive_greedy_buys(seed, common):
    instance = untied(seed, common)
    assert celf.solve(instance, Options()).owner.tolist() == naive_greedy(instance, 1).tolist()
    by_demand = naive_greedy(instance, 1 / np.maximum(instance.demand, 1e-9))
    assert pdg.solve(instance, Options(best_single=False)).owner.tolist() == by_demand.tolist()


def test_pausing_to_report_changes_nothing_and_a_deadline_stops_it(monkeypatch):
    instance, reports = random_instance(1, slots=40, people=20, limits=False), []
    whole = celf.solve(instance, Options())
    monkeypatch.setattr(greedy, "_WORK_BETWEEN_LOOKS", 1)
    paused = celf.solve(instance, Options(progress=lambda done, _: reports.append(done)))
    assert paused.owner.tolist() == whole.owner.tolist()
    assert reports == sorted(reports)
    assert reports[0] < reports[-1]
    assert celf.solve(instance, Options(time_limit_s=1e-9)).notes == (greedy.STOPPED,)
