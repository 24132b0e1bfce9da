"""How much each sampled person's movements say about where an audience goes.

A slot with ten sampled people has three from the audience or six by luck alone, and a solver buys the six. So a
person counts not as in or out of the audience but as `base + level + own × (in − base) + local × lean`. `base` is the
audience's share of all traffic, and `lean` is how far above it the other people at that person's panels are. `level`,
`own` and `local` are a regression of who passes a slot, among people left out, on who passes it among the others.
"""

import numpy as np
from scipy.optimize import lsq_linear
from scipy.sparse import csr_array

from planner.model.arrays import Bools, Floats, ratio
from planner.model.exposure import Exposure

# A panel's lean is taken as if this many more people, of no lean, passed it.
_NEUTRAL_PEOPLE = 5
# `lean` is a mean of means and so flatter than the truth, which lets `local` pass 1.
_MOST_LOCAL = 2


def panel_visits(exposure: Exposure) -> csr_array:
    """Panels × people: 1 where the person passes the panel at any hour."""
    panel, rows = exposure.inventory.panel(exposure.keys).astype(np.int32), len(exposure.keys)
    slots = csr_array((np.ones(rows), (panel, np.arange(rows, dtype=np.int32))))
    visits = csr_array(slots @ exposure.matrix)
    visits.data[:] = 1
    return visits


class Affinity:
    """What some of the people say of any audience. `weights` are 0 for those who are left out."""

    def __init__(self, visits: csr_array, weights: Floats) -> None:
        self.visits = visits
        self.weights = weights / weights[weights > 0].mean() if weights.any() else weights
        self.panels_passed = visits.T @ np.ones(visits.shape[0])
        self.per_person = 1 / (visits @ self.weights + _NEUTRAL_PEOPLE)
        self.own_part = self.weights * (visits.T @ self.per_person)

    def terms(self, audience: Bools) -> tuple[float, Floats, Floats]:
        """`base`, and for each person `in − base` and `lean`."""
        activity = self.weights * self.panels_passed
        base = float(activity @ audience / activity.sum()) if activity.any() else 0.0
        own = audience.astype(np.float64) - base
        panel_lean = self.visits @ (self.weights * own) * self.per_person
        return base, own, ratio(self.visits.T @ panel_lean - self.own_part * own, self.panels_passed)

    def membership(self, audience: Bools, fit: Floats) -> Floats:
        base, own, lean = self.terms(audience)
        return np.asarray(np.maximum(base + fit[0] + fit[1] * own + fit[2] * lean, 0))


def fit_affinity(moments: Floats) -> Floats:
    """`level`, `own` and `local`, from the sums of products of 1, a slot's two mean terms, and the share found."""
    if not moments[0, 0] > 0:
        return np.array([0.0, 1.0, 0.0])
    spread = moments[1:, 1:] - np.outer(moments[0, 1:], moments[0, 1:]) / moments[0, 0]
    # The faintest pull towards taking the audience at its word settles the cases in which the data says nothing.
    faint = 1e-9 * moments[0, 0]
    root = np.linalg.cholesky(spread[:2, :2] + faint * np.eye(2))
    aim = np.linalg.solve(root, spread[:2, 2] + [faint, 0])
    slopes = lsq_linear(root.T, aim, bounds=([0, 0], [1, _MOST_LOCAL]), method="bvls").x
    return np.append((moments[0, 3] - moments[0, 1:3] @ slopes) / moments[0, 0], slopes)
