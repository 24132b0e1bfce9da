"""How many times each person sees a plan's ads, on a grid."""

import numpy as np
from scipy.linalg import toeplitz

from planner.exposure.view_counts import ViewCounts
from planner.grid.exposure import GridExposure
from planner.grid.repeats import shares_by_views
from planner.model.arrays import Bools, Longs


class GridViewCounts(ViewCounts):
    """A grid has no passes to count. Whoever a face reaches sees it as often as `repeats` has it."""

    exposure: GridExposure

    def add(self, rows: Longs, audience: Bools) -> None:
        exposure, most = self.exposure, self.views.shape[1] - 1
        for row in rows.tolist():
            entries = np.arange(exposure.offsets[row], exposure.offsets[row + 1])
            entries = entries[audience[exposure.person[entries]] & (exposure.chances[entries] > 0)]
            who, seen = exposure.person[entries], exposure.probability[entries, None]
            new = who[self.views[who, 0] == 0]
            self.touched[self.count : self.count + len(new)] = new
            self.count += len(new)

            exactly = shares_by_views(exposure.pace[row], most)
            before = self.views[who, 1:]
            # To have had n views or more: n or more here, or else k here and n − k or more before.
            if_seen = (1 - np.cumsum(exactly) + exactly) + before @ np.triu(toeplitz(np.append(0, exactly[:-1])))
            self.views[who, 1:] = (1 - seen) * before + seen * if_seen
            self.views[who, 0] += exposure.chances[entries]
