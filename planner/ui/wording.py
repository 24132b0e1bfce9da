"""Words that several pages share."""

DEMAND_HELP = (
    "People (250,000), a share of the audience (40%), rating points (150 TRP) or impressions (2,000,000 impressions). "
    "Join goals with &, as in 40% & 150 TRP, to ask for frequency too."
)
_SOLVERS = {
    "best": "Cheapest, with proof",
    "pdg": "Quick, even-handed",
    "celf": "Quick, best value first",
    "ra": "Products take turns",
    "bca": "Fractions, then rounding",
    "topk": "Busiest slots first",
    "random": "Random slots",
}


def solver_name(name: str) -> str:
    """A planner's words, with the paper's name beside them."""
    return f"{_SOLVERS.get(name, name)} ({name})"
