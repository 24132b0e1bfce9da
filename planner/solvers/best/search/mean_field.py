"""Mean-field annealing, for cities so large that there is time to look at each slot only a few dozen times.

Each owner holds each slot with some chance, its *share*, and the reach is that of independent draws. A visit to a slot
weighs it for all the owners in one pass and shares it out by a softmax of their profits. As the temperature falls the
shares become whole. Where a slot has many people it barely sways any one other slot, and a visit then does what
`anneal` needs many random moves for.

The goals' prices are steered to their demands. In the closing sweeps a goal pays ever more for what it lacks and ever
less for what it has to spare, and `exchange` settles the rest. Budgets and caps play no part.
"""

import math
import time
from typing import NamedTuple

import numpy as np

from planner.kernel import kernel
from planner.model.arrays import Bools, Floats, Ints, Longs, Singles
from planner.solvers.best.effort import Effort, pass_work
from planner.solvers.best.search.anneal import has_long_slots
from planner.solvers.best.search.exchange import exchange
from planner.solvers.best.search.tuning import MEAN_FIELD
from planner.solvers.best.solution import Solution, filled, limits_used, within_limits
from planner.solvers.contract import UNSOLD, Instance
from planner.solvers.coverage import coverage_of

# Sums are kept in single precision, so goals aim this much higher.
_SPARE = 1 + 1e-5
# A factor of 1 − p has to be divided out again, so no chance is taken as higher than this.
_SUREST = 0.9999
# The most slots × goals whose tables fit in memory.
_MOST_PAIRS = 30_000_000
# The deadline is looked at after this much work.
_WORK_BETWEEN_LOOKS = 1e8
_TINY = 1e-100


class _Field(NamedTuple):
    """`left` is as in `Coverage`, and `lead` is by what share of its worth each slot's best choice last won."""

    left: Singles
    share: Singles
    lead: Floats
    lack: Floats
    need: Floats
    price: Floats
    buyer: Ints
    barred: Bools


def suits(instance: Instance, start: Solution) -> bool:
    """Whether this plan is large, has long slots, meets its demands, and leaves every owner well within its limits."""
    held = start.owner != UNSOLD
    large = (
        held.sum() >= MEAN_FIELD.fewest_slots * instance.owners
        and np.diff(instance.offsets)[held].sum() >= MEAN_FIELD.fewest_entries
    )
    if not large or not start.complete or instance.slots * instance.goals > _MOST_PAIRS:
        return False
    used = limits_used(instance, start.owner)[:-1]
    roomy = (used * MEAN_FIELD.headroom <= np.append(instance.budget, instance.max_slots)).all()
    return bool(roomy) and has_long_slots(instance, start)


def full_work(instance: Instance, start: Solution) -> float:
    """The work of a full cooling, beyond which more would save next to nothing."""
    return MEAN_FIELD.most_sweeps * float(_visit_work(instance)[start.owner != UNSOLD].sum()) + 3 * pass_work(instance)


def _visit_work(instance: Instance) -> Floats:
    return np.asarray((np.diff(instance.offsets) + 10.0) * (12 + 0.5 * instance.goals))


def cool(instance: Instance, start: Solution, work: float, seed: int, effort: Effort) -> Solution:
    """Cool from a plan, for about this much work. The result can be worse than the start."""
    started_s, shaded = time.monotonic(), instance
    if instance.probability.max(initial=0) > _SUREST:
        shaded = instance._replace(probability=np.minimum(instance.probability, _SUREST))
    field = _field_of(shaded, start)
    # The plan must still be evaluated at the end. That takes less time than the field took to set up.
    span_s = 0.97 * effort.left_s() - 0.7 * (time.monotonic() - started_s)
    started_s, visiting, work = time.monotonic(), _visit_work(instance), max(work - pass_work(instance), work / 2)
    order = np.random.default_rng(seed).permutation(instance.slots)
    typical, spent = start.cost / max(int((start.owner != UNSOLD).sum()), 1) + _TINY, 0.0

    def sweep(temperature: float, wall: float) -> float:
        slots = order[field.lead[order] < MEAN_FIELD.undecided * temperature + 2 * wall]
        for some in np.array_split(slots, int(visiting[slots].sum() / _WORK_BETWEEN_LOOKS) + 1):
            if not effort.expired():
                matrix = instance.offsets, instance.person, shaded.probability, instance.cost
                _visit(*matrix, field, some, temperature, typical, wall)
        return float(visiting[slots].sum()) + 20 * instance.slots + 1e5

    def cooled() -> float:
        """How far the cooling has come, from 0 to 1: by the work done, or by the clock if that is further on."""
        late = (time.monotonic() - started_s) / span_s if span_s > 0 else 1.0
        return max(spent / work, late) / (1 - MEAN_FIELD.closing_share)

    while (done := cooled()) < 1:
        spent += sweep(MEAN_FIELD.hot * (MEAN_FIELD.cold / MEAN_FIELD.hot) ** done, 0.0)
        step = np.clip(MEAN_FIELD.steering * field.lack / field.need, -MEAN_FIELD.most_change, MEAN_FIELD.most_change)
        field.price[:] *= np.exp(step)
        field.lead[:] -= MEAN_FIELD.drift + np.abs(step).mean()
    field.price[:] *= np.maximum(1 + MEAN_FIELD.stiffness * field.lack / field.need, 0.5)
    field.lead[:] -= MEAN_FIELD.undecided * MEAN_FIELD.cold
    for wall in MEAN_FIELD.walls:
        sweep(0.0, wall)
    owner = np.where(field.share.max(axis=1) > 0.5, field.share.argmax(axis=1), UNSOLD).astype(np.int32)
    owner = exchange(instance, owner, [np.argsort(field.lead, kind="stable")] * instance.owners, effort)
    return filled(instance, within_limits(instance, owner), np.ones(instance.products, np.bool_), effort)


def _field_of(instance: Instance, start: Solution) -> _Field:
    """The field in which each owner holds just its slots of the plan.

    Each goal's price is about that of the best slots that its owner has passed over.
    """
    coverage, held = coverage_of(instance, start.owner), start.owner != UNSOLD
    left = coverage.left
    need = np.maximum(instance.demand * _SPARE - instance.given, _TINY)
    barred = instance.barred if instance.barred.size else np.zeros((instance.slots, instance.owners), np.bool_)
    gains = (instance.matrix() @ left) * (need > _TINY) * ~barred[:, instance.buyer]
    counts = np.bincount(start.owner[held], minlength=instance.owners)
    bids, price = np.zeros((instance.owners, instance.slots)), np.zeros(instance.goals)
    for owner in range(instance.owners):
        mine = instance.served(owner)
        bid = gains[:, mine] @ (1 / need[mine])
        rates = np.sort((instance.cost / np.maximum(bid, _TINY))[~held & (bid > 0)])
        rate = rates[min(counts[owner] // 20, len(rates) - 1)] if len(rates) else 0.0
        price[mine], bids[owner] = rate / need[mine] * (need[mine] > _TINY), rate * bid
    share = np.zeros((instance.slots, instance.owners), np.float32)
    share[held, start.owner[held]] = 1
    lead = np.where(held, 0, instance.cost / (bids.max(axis=0) + _TINY) - 1)
    lack = np.where(need > _TINY, need - (coverage.influence - instance.given), 0)
    return _Field(left.astype(np.float32), share, lead, lack, need, price, instance.buyer, barred)


@kernel
def _visit(
    offsets: Longs,
    person: Ints,
    probability: Floats,
    cost: Floats,
    field: _Field,
    slots: Longs,
    temperature: float,
    typical: float,
    wall: float,
) -> None:
    """Share each of these slots out afresh. At a temperature of 0 it goes whole to its best choice."""
    left, share, lead, lack, need, price, buyer, barred = field
    goals, owners = len(price), share.shape[1]
    gain, odds, one = np.empty(goals, np.float32), np.empty(owners), np.float32(1)
    for slot in slots:
        first, last = np.uint64(offsets[slot]), np.uint64(offsets[slot + 1])
        # This loop is short enough for the processor to fetch many people at once. The next would wait for each.
        touched = np.float32(0)
        for entry in range(first, last):
            touched += left[np.uint32(person[entry]), 0] + left[np.uint32(person[entry]), goals - 1]
        for goal in range(goals):
            gain[goal] = 0 * touched
        for entry in range(first, last):
            who, chance = np.uint32(person[entry]), np.float32(probability[entry])
            for goal in range(goals):
                gain[goal] += left[who, goal] * chance

        for owner in range(owners):
            odds[owner] = 0.0
        for goal in range(goals):
            held = share[slot, buyer[goal]]
            if held > 0:
                # An owner's own share is taken out of its people's chance of being unreached.
                total = np.float32(0)
                for entry in range(first, last):
                    chance = np.float32(probability[entry])
                    total += left[np.uint32(person[entry]), goal] * chance / (one - chance * held)
                gain[goal] = total
            worth = gain[goal] * max(
                1 + MEAN_FIELD.stiffness * (lack[goal] + (held - 0.5) * gain[goal]) / need[goal], 0.0
            )
            if wall > 0:
                wanted = min(max(lack[goal] + held * gain[goal], 0.0), gain[goal])
                worth = wanted * (1 + wall) + (gain[goal] - wanted) / (1 + wall)
            odds[buyer[goal]] += 0.0 if barred[slot, buyer[goal]] else price[goal] * worth

        winner, top, second = UNSOLD, cost[slot], 0.0
        for owner in range(owners):
            second = max(second, min(odds[owner], top))
            if odds[owner] > top:
                winner, top = owner, odds[owner]
        scale = math.sqrt(typical * top) + _TINY
        lead[slot] = (top - second) / (scale if winner != UNSOLD else second + _TINY)
        heat = temperature * scale + _TINY
        summed = math.exp((cost[slot] - top) / heat)
        for owner in range(owners):
            near = top - odds[owner] < MEAN_FIELD.undecided * heat and odds[owner] > 0
            odds[owner] = math.exp((odds[owner] - top) / heat) if near else 0.0
            summed += odds[owner]
        for owner in range(owners):
            odds[owner] = odds[owner] / summed if temperature > 0 else owner == winner
            # A small change is not worth its pass over the people, unless it makes the share whole.
            if 0 < odds[owner] < 1 and abs(odds[owner] - share[slot, owner]) < MEAN_FIELD.least_change:
                odds[owner] = share[slot, owner]

        for goal in range(goals):
            held, now = share[slot, buyer[goal]], np.float32(odds[buyer[goal]])
            if now != held:
                lack[goal] -= gain[goal] * (now - held)
                for entry in range(first, last):
                    chance = np.float32(probability[entry])
                    left[np.uint32(person[entry]), goal] *= (one - chance * now) / (one - chance * held)
        for owner in range(owners):
            share[slot, owner] = odds[owner]
            if 0 < share[slot, owner] < 1:
                lead[slot] = 0
