"""How `best` spends its effort. `search/tuning.py` steers the search for a plan, and `bound/tuning.py` the proof.

These figures change how good a plan or a bound is for the time spent. None can make a plan break a limit, or a bound
false. `python -m benchmarks.best` and `benchmarks.proof` show what a change does.

The numbers left in the other files are of two sorts. Some guard against rounding. The rest estimate the *work* of a
step, in units of which a core does about `WORK_PER_S` in a second, and come from timing that step.
"""

from typing import NamedTuple

WORK_PER_S = 5e8


class EffortTuning(NamedTuple):
    """How much work a search gets. A *pass* scores every slot for every owner."""

    # The seconds' worth of work with no time limit.
    default_s: float = 2.4
    # A large problem gets this many passes instead, but no more than `long_s` seconds' worth...
    usual_passes: int = 25
    long_s: float = 10.0
    # ...and never fewer than this many, which is the least that gives a bound.
    fewest_passes: int = 6
    # The share of that work which is spent when there is an earlier plan to start from.
    share_from_a_start: float = 1 / 8
    # The share of a time limit that is planned for. The rest allows for a slow machine.
    share_of_limit: float = 0.9


class RoundsTuning(NamedTuple):
    """The rounds of annealing and proof. A *short run* is the work that `anneal.brief_work` gives."""

    # Each round is this many times as long as the last.
    growth: int = 3
    # A round is idle if it gains less than this share. So many idle rounds in a row are a stall.
    least_gain: float = 1e-4
    idle_rounds: int = 2
    # Where a run ends is partly luck, the more so with few slots, so the best of several runs can beat one long run.
    # A run lasts at most this many short runs for each slot that an owner holds, kept within `longest_run`.
    runs_a_slot: float = 2.5
    longest_run: tuple[int, int] = (10, 60)
    # The work of one restart, in short runs.
    restart_runs: int = 10
    # Short slots stay in the processor's cache. Annealing then does this much more work than the proof beside it.
    quicker: float = 1.6
    # With more than four batches of products and little time, the greedy start takes one batch at a time.
    batch: int = 128
    # Annealing seldom saves a fifth of what greedy spends. A product that greedy takes this far over its limits is
    # not tried.
    hopeless: float = 1.25


class ReplanTuning(NamedTuple):
    """Planning again after an edit."""

    # The earlier plan's slots are given up only for a plan that is cheaper, or covers more, by this share.
    worth_moving: float = 0.01
    # The share of the effort that goes to changing the earlier plan. The rest goes to a free search.
    share_of_effort: float = 0.3


class BalanceTuning(NamedTuple):
    """The aim `balanced`, which raises the lowest share of a demand a step at a time."""

    # After a step that fails, the next round is this many times as long.
    growth: float = 1.6
    # A step asks for this part more than the lowest share. It shrinks with each failure, down to `least_step`.
    first_step: float = 0.03
    least_step: float = 0.002
    # While the lowest shares rise, the others may fall to this part of what they have.
    yielded: float = 0.97
    # The search ends after this many rounds in a row with no gain.
    idle_rounds: int = 6
    # The ceiling on the share is sought at this multiple of the plan's share, which is about where it will be.
    ceiling_above: float = 1.015
    # With no time limit, the ceiling gets this share of the default effort.
    ceiling_effort: float = 0.4


EFFORT = EffortTuning()
ROUNDS = RoundsTuning()
REPLAN = ReplanTuning()
BALANCE = BalanceTuning()
