"""Words that several pages share."""

from planner.kinds.kind import Kind
from planner.solvers.registry import SOLVERS

_DEMAND_HELP = (
    "People (250,000), a share of the audience (40%), rating points (150 TRP) or impressions (2,000,000 impressions). "
    "Join goals with &, as in 40% & 150 TRP, to ask for frequency too. With several markets, % and TRP hold in each, "
    "and 40% in Houston is for that one."
)
_COVER_HELP = "A share (40%) or a number (12) of what is to be covered. With several markets, a share holds in each."


def demand_help(kind: Kind) -> str:
    return _DEMAND_HELP if kind.has_impressions else _COVER_HELP


def solver_name(name: str) -> str:
    """A planner's words, with the paper's name beside them."""
    return f"{SOLVERS[name].title} ({name})"
