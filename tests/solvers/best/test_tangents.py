"""The quick bound for large cities, which is held here against small ones."""

import numpy as np
import pytest

from planner.solvers.best.bound import planes, tangents
from planner.solvers.best.bound.planes import Planes
from planner.solvers.best.bound.prover import lower_bound
from planner.solvers.best.bound.tangents import Tangents
from planner.solvers.best.effort import Effort
from planner.solvers.contract import UNSOLD, Options
from planner.solvers.goals import as_reach
from planner.solvers.paper import pdg
from tests.solvers.instances import middling
from tests.support import every_plan, random_instance, with_brief


def proofs(instance, steps):
    search, effort = Tangents(instance, pdg.solve(instance, Options()).owner), Effort(instance, Options())
    return [proof for _ in range(steps) for proof in search.step(0, effort)[0]]


@pytest.mark.parametrize("copied", [0, 10**6])
@pytest.mark.parametrize("seed", range(10))
def test_a_plane_lies_above_every_plan(seed, copied, monkeypatch):
    monkeypatch.setattr(planes, "_MOST_COPIED", copied)
    instance = random_instance(seed, slots=9, products=1, limits=False)
    owner, influence = every_plan(instance)
    maker = Planes(instance.matrix(), instance.value)
    for share in np.random.default_rng(seed).random((5, 9), np.float32):
        base, slope = maker.at(0, share)
        assert (base + (owner == 0) @ slope >= influence[:, 0] - instance.given).all()


@pytest.mark.parametrize("common", [False, True])
@pytest.mark.parametrize("seed", range(20))
@pytest.mark.filterwarnings("error")
def test_every_proof_holds_against_every_plan(seed, common):
    instance = random_instance(seed, common=common)
    instance = with_brief(instance, seed) if seed % 2 else instance
    owner, influence = every_plan(instance)
    cheapest = ((owner != UNSOLD) @ instance.cost)[instance.satisfied(influence).all(axis=1)].min(initial=np.inf)
    for proof in proofs(as_reach(instance), 12):
        assert (np.inf if proof.impossible else proof.bound) <= cheapest
        assert ((influence - instance.given) @ proof.frontier.price <= proof.frontier.most).all()


@pytest.mark.parametrize("leeway", [1.3, 0.8])
@pytest.mark.parametrize("common", [False, True])
def test_it_comes_near_the_thorough_bound_even_from_too_few_slots(common, leeway, monkeypatch):
    instance = middling(1, share=0.4, common=common)
    thorough, rate = lower_bound(instance, Options()), tangents._going_rate
    monkeypatch.setattr(tangents, "_going_rate", lambda *terms: rate(*terms) * leeway / 1.3)
    assert max(proof.bound for proof in proofs(instance, 50)) > 0.93 * thorough
