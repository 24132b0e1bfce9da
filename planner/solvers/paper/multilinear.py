"""The multilinear extension of influence: its mean when each slot `s` is bought independently with chance `x[s]`.

Person `u` is missed by each slot independently, with chance `1 − p(s,u) · x[s]`. So the extension is exactly

    F_j(x) = Σ over u of  value[u, j] · (1 − Π over s of (1 − p(s,u) · x[s]))

and needs no sampling. Throughout, `matrix` is slots × people and holds `p`.
"""

import numpy as np
from scipy.sparse import csr_array

from planner.model.arrays import Floats


def expected_reach(matrix: csr_array, x: Floats) -> Floats:
    """For each person, the chance of being reached. `expected_reach(matrix, x) @ value` is `F(x)`."""
    missed = np.ones(matrix.shape[1])
    np.multiply.at(missed, matrix.indices, 1 - matrix.data * np.repeat(x, np.diff(matrix.indptr)))
    return 1 - missed


def marginal_reach(matrix: csr_array, x: Floats) -> csr_array:
    """Slots × people: what making a slot certain adds to a person's reach. Times `value`, it is the gain in `F`."""
    chance = np.repeat(x, np.diff(matrix.indptr))
    own_miss, missed = 1 - matrix.data * chance, 1 - expected_reach(matrix, x)
    # The slot's own factor is divided back out. It is 0 only where the slot is certain already, and so adds nothing.
    by_others = np.divide(missed[matrix.indices], own_miss, out=np.zeros(len(chance)), where=own_miss > 0)
    return csr_array((by_others * matrix.data * (1 - chance), matrix.indices, matrix.indptr), shape=matrix.shape)
