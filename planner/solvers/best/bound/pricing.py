"""The thorough search for the bound: turns of `relaxation`, then a certificate, then a longer shortlist, and so on."""

import math
import time

import numpy as np

from planner.model.arrays import Ints, Longs
from planner.solvers.best.bound.branching.forest import Forest
from planner.solvers.best.bound.certificate import Certificate, Prices, Proof, certify
from planner.solvers.best.bound.closure import hazard_of
from planner.solvers.best.bound.relaxation import ENTRY_WORK, Relaxation
from planner.solvers.best.bound.tuning import BRANCHING, PRICING
from planner.solvers.best.effort import Effort, pass_work
from planner.solvers.best.shortlist import audience_share
from planner.solvers.contract import UNSOLD, Instance


class EntryPricing:
    def __init__(self, instance: Instance, owner: Ints) -> None:
        self._instance, self._hazard = instance, hazard_of(instance.probability)
        self._relaxation, self._certifying_s = Relaxation(instance, owner), 0.0
        self._certificate: Certificate | None = None
        self._best: tuple[Prices, Certificate] | None = None

    @staticmethod
    def work_to_settle(instance: Instance, owner: Ints) -> float:
        entries = np.diff(instance.offsets)[owner != UNSOLD].sum() * audience_share(instance)
        return float(PRICING.turns_to_settle * PRICING.listed * ENTRY_WORK * entries + 10 * pass_work(instance))

    def favoured(self) -> list[Longs]:
        return self._relaxation.favoured()

    def step(self, work: float, effort: Effort) -> tuple[list[Proof], float]:
        """Take some turns and certify their prices. Returns the proof, or none if time is short, and the work done."""
        relaxation, certifying = self._relaxation, 2 * pass_work(self._instance)
        if not effort.affords(1.5 * certifying):
            return [], 0.0
        if self._certificate is None:
            return self._certify(relaxation.prices, PRICING.first_growth, effort), certifying
        relaxation.extend(self._certificate)
        turns = int(np.clip((work - certifying) / relaxation.work, PRICING.fewest_turns, PRICING.most_turns))
        mean = relaxation.prices
        for turn in range(turns):
            # The machine may be slower than the work assumes, so time is kept for as long a certificate as the last.
            if effort.left_s() < 1.5 * self._certifying_s:
                break
            relaxation.iterate()
            # Prices circle their limit, so the mean of the later ones proves more than the last.
            part = 1 / max(turn - turns // 2 + 1, 1)
            mean = Prices(*(old + part * (new - old) for old, new in zip(mean, relaxation.prices, strict=True)))
        return self._certify(relaxation.levelled(mean), PRICING.growth, effort), turns * relaxation.work + certifying

    def branch(self, owner: Ints, effort: Effort) -> tuple[Forest | None, float]:
        """Trees that go on from the best prices so far, if there is time, and the work done. This ends the steps."""
        self._certify(self._relaxation.levelled(self._relaxation.prices), PRICING.growth, effort, BRANCHING.leeway)
        proofs, work = self.step(math.inf, effort)
        if not proofs or self._best is None:
            return None, work
        return Forest(self._relaxation, *self._best, self._hazard, owner), work + 3 * pass_work(self._instance)

    def _certify(self, prices: Prices, growth: float, effort: Effort, leeway: float = 1.0) -> list[Proof]:
        started_s = time.monotonic()
        certificate = certify(self._instance, self._hazard, self._relaxation.pairs, prices, growth, effort, leeway)
        if certificate is None:
            return []
        self._certificate, self._certifying_s = certificate, time.monotonic() - started_s
        if self._best is None or certificate.proof.bound > self._best[1].proof.bound:
            self._best = prices, certificate
        return [certificate.proof]
