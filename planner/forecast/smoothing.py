"""The sample with its luck taken out: a View whose influence estimates reach among other people.

Traffic (see traffic.py) changes the probabilities and affinity (see affinity.py) the values. The matrix keeps its
entries, so every solver takes the result, in the same time and memory.
"""

import time
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from planner.allocation.reduction import Reduction, View, left_by_locks
from planner.forecast.affinity import Affinity, fit_affinity, panel_visits
from planner.forecast.folds import affordable_folds, deal, prices_among, with_people
from planner.forecast.traffic import Traffic, fit_traffic
from planner.grid.scaling import scaled_rows
from planner.model.arrays import Bools, Floats, Longs, ratio
from planner.model.exposure import Exposure
from planner.model.problem import AudienceKey
from planner.solvers.contract import Options

# Each includes those before it. Plans use the last; the others are there to measure what each step is worth.
Steps = Literal["inflate", "discount", "hours", "audience"]

_FOLDS = 5
_MOST_ROWS_A_FOLD = 20_000
# Plans buy the slots that look best for the money, so a slot's weight in the fit is its rank by that to this power.
_FOCUS = 3


class _Lesson(NamedTuple):
    """One fold of the fit: the weights of the people kept and left out, and some rows with their weight in it."""

    kept: Floats
    out: Floats
    rows: Longs
    importance: Floats


class Fit(NamedTuple):
    """The coefficients of traffic, if it is smoothed at all, and those of each audience."""

    traffic: Floats | None
    affinities: dict[AudienceKey, Floats]


class Smoothing:
    """Learns from the whole sample how far to trust it; `view` then applies that to any part of the sample."""

    def __init__(
        self, reduction: Reduction, options: Options, steps: Steps = "audience", known: Fit | None = None
    ) -> None:
        """`known` is an earlier fit on the same exposure. It serves if it has every audience."""
        self.reduction, problem = reduction, reduction.problem
        self.weights = problem.city.people.weights
        self.traffic = Traffic(problem.exposure, borrow=steps != "discount")
        self.visits = panel_visits(problem.exposure)
        # Products with the same people share one fit.
        self.audiences = dict(zip(problem.audience_keys, problem.audiences, strict=True))
        self._products: dict[AudienceKey, list[int]] = {key: [] for key in self.audiences}
        for product, key in enumerate(problem.audience_keys):
            self._products[key].append(product)
        if known and set(self.audiences) <= set(known.affinities):
            self.fit = known
            return
        lessons = [] if steps == "inflate" else list(self._lessons(options))
        affinities = self._fit_affinity(lessons, options) if lessons and steps == "audience" else {}
        self.fit = Fit(self._fit_traffic(lessons) if lessons else None, affinities)

    def whole(self) -> View:
        return self.view(np.ones(len(self.weights), dtype=bool))

    def view(self, kept: Bools) -> View:
        instance, worth, traffic = self.reduction.sample
        if self.fit.traffic is not None:
            traffic = self._offer_factor(self.fit.traffic, kept)
            probability = np.repeat(traffic, np.diff(instance.offsets))
            probability *= instance.probability
            instance = instance._replace(probability=np.minimum(probability, 1, out=probability))
            scaled = self.reduction.total(scaled_rows(self.reduction.problem.exposure).astype(np.float64))
            traffic = np.where(scaled > 0, 1, traffic)
        if self.fit.affinities:
            worth = self._worth(kept)
            instance = instance._replace(value=left_by_locks(self.reduction.problem, worth))
        return with_people(self.reduction, View(instance, worth, traffic), kept)

    def _offer_factor(self, coefficients: Floats, kept: Bools) -> Floats:
        """A package has the mean of its faces' factors, by their traffic."""
        factor = self.traffic.factor(coefficients, kept)
        traffic = self.reduction.problem.exposure.matrix @ (self.weights * kept)
        return ratio(self.reduction.total(factor * traffic), self.reduction.total(traffic))

    def _worth(self, kept: Bools) -> Floats:
        problem, affinity = self.reduction.problem, Affinity(self.visits, self.weights * kept)
        exposure, worth = problem.exposure, np.empty_like(self.reduction.sample.worth)
        for key, audience in self.audiences.items():
            membership = affinity.membership(audience, self.fit.affinities[key])
            worth[:, self._products[key]] = (exposure.column_weights * exposure.by_column(membership))[:, None]
        return worth

    def _lessons(self, options: Options) -> Iterator[_Lesson]:
        exposure, draw = self.reduction.problem.exposure, np.random.default_rng(options.seed)
        fold, deadline = deal(len(self.weights), _FOLDS, options.seed + 1), options.part(0, 0.2).deadline()
        for each in range(affordable_folds(self.reduction.sample.instance, _FOLDS)):
            if each and time.monotonic() > deadline:  # fitting them takes several times as long
                return
            options.report(0, "Allowing for sampling error, face by face")
            kept, out = self.weights * (fold != each), self.weights * (fold == each)
            influence = exposure.matrix @ kept
            rows = np.flatnonzero(influence > 0)
            if not (len(rows) and out.any()):
                continue
            price = np.maximum(_ranking_price(exposure, kept)[rows], 1e-100)
            importance = (pd.Series(influence[rows] / price).rank().to_numpy() / len(rows)) ** _FOCUS
            # Light rows are thinned at random, and those that stay weigh more to make up for it.
            floor = max(importance.sum() / _MOST_ROWS_A_FOLD, 0.1)
            stays = draw.random(len(rows)) * floor < importance
            yield _Lesson(kept, out, rows[stays], np.maximum(importance[stays], floor))

    def _fit_traffic(self, lessons: list[_Lesson]) -> Floats:
        evidence, naive, found = [], [], []
        for kept, out, rows, importance in lessons:
            volume = self.traffic.volume(kept)
            evidence.append(self.traffic.evidence(self.traffic.support(kept), volume, rows))
            naive.append(importance * volume[rows] * out.sum() / kept.sum())
            found.append(importance * self.traffic.volume(out)[rows])
        return fit_traffic(np.hstack(evidence), np.concatenate(naive), np.concatenate(found))

    def _fit_affinity(self, lessons: list[_Lesson], options: Options) -> dict[AudienceKey, Floats]:
        moments = {key: np.zeros((4, 4)) for key in self.audiences}
        for number, (kept, out, rows, importance) in enumerate(lessons):
            options.stage(number / len(lessons), 1, "Allowing for sampling error, audience by audience")
            affinity, matrix = Affinity(self.visits, kept), self.reduction.problem.exposure.matrix[rows]
            seen, unseen = matrix @ kept, matrix @ out
            for key, audience in self.audiences.items():
                _, own, lean = affinity.terms(audience)
                means = [matrix @ (kept * own) / seen, matrix @ (kept * lean) / seen]
                terms = np.array([np.ones(len(rows)), *means, ratio(matrix @ (out * own), unseen)])
                moments[key] += (terms * importance * unseen) @ terms.T
        return {key: fit_affinity(sums) for key, sums in moments.items()}


def _ranking_price(exposure: Exposure, kept: Floats) -> Floats:
    """A price that owes nothing to the people left out. The paper's formula cannot rank slots, so it counts as 1."""
    if exposure.flight is None and exposure.priced_by_sample.any():
        return np.ones(len(exposure.keys))
    return prices_among(exposure, kept)
