"""An exact integer program for small instances, which shares no code with the solvers.

A person's reach is a chain: each slot in turn adds `p × z`, where `z` is at most the chance of being still unreached
and at most 1 if the slot is held, else 0.
"""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp


def _program(instance):
    """The rows `≤ bounds` that make a plan lawful, and each goal's gain as a row. Holdings come first, by owner."""
    slots, owners, entries = instance.slots, instance.owners, len(instance.person)
    slot_of = np.repeat(np.arange(slots), np.diff(instance.offsets))
    earlier = np.tril(instance.person[:, None] == instance.person, -1) * instance.probability
    each, no_entries = np.eye(owners), np.zeros((1, entries * owners))

    def on_holdings(rows):
        return np.hstack([rows, no_entries.repeat(len(rows), axis=0)])

    blocks = [
        (on_holdings(np.tile(np.eye(slots), owners)), 1),
        (on_holdings(np.kron(each, instance.cost)), instance.budget),
        (on_holdings(np.kron(each, instance.sizes)), instance.max_slots),
        (on_holdings(np.tile(instance.cost, (1, owners))), instance.total_budget),
        (on_holdings(np.concatenate([~instance.open_to(owner) for owner in range(owners)])[None]), 0),
        (np.hstack([-np.kron(each, np.eye(slots)[slot_of]), np.eye(entries * owners)]), 0),
        (np.hstack([np.zeros((entries * owners, slots * owners)), np.kron(each, earlier + np.eye(entries))]), 1),
    ]
    gains = np.zeros((instance.goals, owners * (slots + entries)))
    for goal, owner in enumerate(instance.buyer):
        value = instance.value[instance.person, goal]
        if len(instance.additive) and instance.additive[goal]:
            gains[goal, owner * slots :][:slots] = np.bincount(slot_of, value * instance.views, slots)
        else:
            gains[goal, owners * slots + owner * entries :][:entries] = value * instance.probability
    bounds = np.concatenate([np.broadcast_to(bound, len(rows)) for rows, bound in blocks])
    return np.vstack([rows for rows, _ in blocks]), bounds, gains


def _solve(instance, asked, floor, objective, whole, top):
    """With more variables `y`, so that each goal gains `asked @ y + floor`. `objective` is on costs and `y`."""
    rows, bounds, gains = _program(instance)
    holdings, extra = instance.slots * instance.owners, asked.shape[1]
    padding = np.zeros(gains.shape[1] - holdings)
    answer = milp(
        np.concatenate([np.tile(instance.cost, instance.owners) * objective[0], padding, np.full(extra, objective[1])]),
        constraints=[
            LinearConstraint(np.hstack([rows, np.zeros((len(rows), extra))]), ub=bounds),
            LinearConstraint(np.hstack([gains, -asked]), lb=floor),
        ],
        integrality=np.concatenate([np.ones(holdings), padding, np.full(extra, whole)]),
        bounds=Bounds(0, np.append(np.ones(gains.shape[1]), np.full(extra, top))),
        options={"mip_rel_gap": 0},
    )
    assert answer.status in (0, 2), answer.message
    return answer.fun if answer.success else np.inf


def least_cost(instance):
    """Of meeting every demand; infinite if no plan does."""
    return _solve(instance, np.zeros((instance.goals, 0)), instance.demand - instance.given, (1, 0), 0, 1)


def most_satisfied(instance):
    asked = np.eye(instance.products)[instance.product_of] * instance.demand[:, None]
    return round(-_solve(instance, asked, -instance.given, (0, -1), 1, 1))


def highest_share(instance):
    return -_solve(instance, instance.demand[:, None], -instance.given, (0, -1), 0, np.inf)
