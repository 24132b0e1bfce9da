"""What steers the search for a bound. See `best/tuning.py` for what belongs here.

Kernels read some of these figures when they are compiled, which is why the classes are named tuples.
"""

from typing import NamedTuple


class Plateau(NamedTuple):
    """A bound is on a plateau once it has taken so many steps, and the last third of them gained under this share."""

    steps: int
    gain: float


class PricingTuning(NamedTuple):
    """The thorough search, `pricing`. A *turn* is one `Relaxation.iterate`."""

    # How hard a person is pulled to the shares on offer. Softer moves the prices too slowly, and stiffer the shares.
    stiffness: float = 0.2
    # The step of a demand's price is this multiple of Newton's.
    pace: float = 1.2
    # The price moves by `gain` times the step, but by no more than the share `most_change`.
    gain: float = 0.5
    most_change: float = 0.05
    # The people see the price a further `lead` times the step ahead. Without that, prices and shares swing for ever
    # where slots barely overlap.
    lead: float = 0.4
    # Where chances are near 1 they swing even so. A swing counts if it is wider than `wide_swing`, and than `sustained`
    # times the one before. Each that counts multiplies the gain by `damping`, down to `least_gain`.
    wide_swing: float = 0.025
    sustained: float = 0.8
    damping: float = 0.8
    least_gain: float = 0.2
    # Swings in the first turns come from the growth of the shortlist, and do not count.
    first_turns: int = 60
    # At the start, demands are priced so that this share of an owner's slots pay for themselves.
    paying: float = 0.85
    # A slot is passed to the annealer as a hint if an owner holds more than this share of it.
    favoured: float = 0.02

    # The turns between two certificates.
    fewest_turns: int = 6
    most_turns: int = 20
    # After the first certificate, and after each later one, the shortlist may grow by this multiple of its length.
    first_growth: float = 2.0
    growth: float = 0.6
    # To beat `tangents` takes about this many turns, on a shortlist that is `listed` times as long as the plan.
    turns_to_settle: int = 80
    listed: int = 10
    # Branching begins on the first plateau. A search that cannot branch ends on the second.
    settled: Plateau = Plateau(8, 1.5e-3)
    # Where no owner has more than a handful of slots, fractions of them say little, and branching proves far more.
    handful: int = 6
    roughly_settled: Plateau = Plateau(4, 0.05)
    stalled: Plateau = Plateau(12, 1e-4)


class TangentTuning(NamedTuple):
    """The quick search, `tangents`."""

    # The softmax's temperature, as a share of a slot's price, is `heat` over the square of the steps taken.
    heat: float = 4.0
    least_heat: float = 0.002
    # In the running means, the first shares weigh as much as `head_start` steps, and a new step as much as `pull`.
    head_start: int = 3
    pull: float = 3.0
    # The odds with which a slot that is not in the plan starts.
    off_plan: float = 0.02
    # A slot takes part if, bought alone, it is within this factor of paying for itself.
    leeway: float = 1.3
    # More are taken in when the others cost the bound this share of it, but not in the first `settling` steps, whose
    # prices are wild.
    most_missed: float = 0.005
    settling: int = 12
    # Newton's method on the prices takes at most this many steps, and stops when the needs are met within `close`.
    newton_steps: int = 6
    close: float = 0.004


class BranchingTuning(NamedTuple):
    """The trees of `branching`."""

    # The trees keep one shortlist while their prices wander. It first takes in the slots within this factor of paying.
    leeway: float = 1.1
    # An owner with up to this many slots gets a depth-first tree, whose quick nodes then prove more than tight ones.
    few: int = 20
    # A tree that has yet to show a gain is credited with this share of its gap.
    benefit_of_doubt: float = 0.03
    # Branching first gets the work of `trial_turns` turns. After that it has stalled when the later half of its work
    # gained under the share `least_gain`: in all, or in each `stretch_s` seconds' worth if that half is longer.
    trial_turns: int = 1000
    least_gain: float = 1e-3
    stretch_s: float = 30
    # New rents are tried while they promise this share more. A rent moves by at most `leash` of the slot's full price.
    least_promised: float = 1e-4
    leash: float = 0.03

    # Best first: the turns that a child takes from its parent's state.
    child_turns: int = 16
    # A child is far from its parent's shares. They move sooner under this share of the root's stiffness.
    softer: float = 0.6

    # Depth first: the first target is this share above the floor. Each later one aims at `growth` times the work.
    first_step: float = 0.01
    growth: float = 3.0
    # A pass is given up for a lower target once it has taken `overrun` times the work of the last, and `least_allowed`.
    overrun: float = 8.0
    least_allowed: float = 4e7
    # The primal-dual steps at the root, and at any other node.
    root_steps: int = 150
    node_steps: int = 12
    # A share moves by `share_pace` times its slot's margin of profit. `pivot_pace` is just inside what is then stable.
    share_pace: float = 2.0
    pivot_pace: float = 0.9
    # A node is split once this many more steps like its last would not reach the target.
    patience: float = 3.0


PRICING = PricingTuning()
TANGENTS = TangentTuning()
BRANCHING = BranchingTuning()
