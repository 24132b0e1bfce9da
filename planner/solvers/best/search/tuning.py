"""What steers the search for a plan. See `best/tuning.py` for what belongs here.

Kernels read some of these figures when they are compiled, which is why the classes are named tuples.
"""

from typing import NamedTuple


class Ending(NamedTuple):
    """The last temperature of a run, and how many typical slots a demand must lack for its price to double."""

    cold: float
    widest: int


class AnnealTuning(NamedTuple):
    """Temperatures are shares of what a typical slot is worth to its owner. A *sweep* tries each listed pair once."""

    # A run of `usual_sweeps` starts at `hot`. Others start in proportion to the root of their length, up to `hottest`.
    hot: float = 0.04
    hottest: float = 0.13
    usual_sweeps: int = 200
    # With this few slots for each owner, every slot is a large step and the last plan is largely luck. The walk then
    # keeps the best plan that it passes.
    few: int = 12
    # With this few it also starts hotter: at `hot_for_one` divided by the number of slots.
    very_few: int = 4
    hot_for_one: float = 2.0
    # The loose ending lets a face or a package move that is worth dozens of slots. The firm one is for very few slots,
    # and for demands that compete.
    loose: Ending = Ending(0.002, 200)
    firm: Ending = Ending(0.006, 40)
    # The share of a run in which the prices of the rows give way to walls.
    closing_share: float = 0.15
    # In that time the walls grow from this height, by the first factor for demands and the second for limits.
    first_wall: float = 0.02
    wall_growth: tuple[float, float] = (1e4, 1500)
    # The logarithm of a price changes by at most this much in a sweep.
    steering: float = 0.6
    # A price stays above this share of its full height, or it could not come back in time when its row began to bind.
    least_price: float = 0.01

    # A run is *heavy* if its slots have more than `long_slot` entries and it has under `short_run` sweeps.
    long_slot: int = 30
    short_run: int = 1000
    # A heavy run follows only this share of its moves up with a chain, and is cooler and has a shorter shortlist.
    heavy_chained: float = 0.05
    heavy_warmth: float = 0.3
    heavy_breadth: float = 2.5

    # The candidates on a shortlist for each slot held: without hints from the proof, and with them.
    breadth: float = 4.0
    hinted_breadth: float = 0.7
    # In scoring candidates, held slots count at this share of their strength, so that a replacement scores too.
    held_strength: float = 0.8
    # A rival must offer this multiple of what a slot is worth to its holder.
    outbid: float = 1.2
    # A run makes up to `usual_lists` shortlists with the first share of its work, or `most_lists` with the second.
    usual_lists: int = 5
    most_lists: int = 15
    listing_shares: tuple[float, float] = (0.3, 0.05)


class MoveTuning(NamedTuple):
    """The moves of `chains`, `exchange` and `restarts`."""

    # A chain has at most this many steps, and tries so many substitutes for each slot released.
    longest_chain: int = 8
    substitutes: int = 4
    # An owner makes at most `most_trades` closing trades, among this many of its own slots and as many unsold ones.
    trade_candidates: int = 250
    most_trades: int = 4
    # A restart drops one of these shares of the slots. Small ones search near the plan, and the last starts afresh.
    dropped: tuple[float, ...] = (0.1, 0.25, 0.5, 1.0)
    # It then buys at random prices, whose logarithm has this standard deviation.
    shake: float = 0.3
    # A dropped slot looks this many times as dear, or greedy would put most of the plan back as it was.
    shunned: float = 2.0


class MeanFieldTuning(NamedTuple):
    """Temperatures are shares of a typical slot's worth. Dearer slots get less heat in proportion."""

    hot: float = 0.2
    cold: float = 0.02
    # A price moves by so many times the share that its goal lacks: at once by `stiffness`, and for good by `steering`
    # after each sweep, though by no more than `most_change`.
    stiffness: float = 1.5
    steering: float = 0.5
    most_change: float = 0.1
    # The share of the work that is kept for the closing sweeps. In each, a goal pays this much more for what it lacks.
    closing_share: float = 0.08
    walls: tuple[float, ...] = (0.002, 0.005, 0.01, 0.02, 0.05)
    # A slot is visited again once its best choice may lead by under `undecided` temperatures. A lead is taken to shrink
    # by `drift` in each sweep.
    undecided: float = 4.0
    drift: float = 0.008
    # A smaller change of a share is not worth a pass over the slot's people.
    least_change: float = 0.02
    # More sweeps than this save next to nothing.
    most_sweeps: int = 150
    # The method is used on a plan with at least so many slots for each owner and so many entries in all, and whose
    # budgets and caps are at least `headroom` times what it takes.
    fewest_slots: int = 5
    fewest_entries: int = 100_000
    headroom: float = 1.05


ANNEAL = AnnealTuning()
MOVES = MoveTuning()
MEAN_FIELD = MeanFieldTuning()
