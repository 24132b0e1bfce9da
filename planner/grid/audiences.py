"""The audiences that a grid counts impressions for. It does not say how they overlap, and seldom how large they are."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from planner.model.arrays import Bools, Floats
from planner.model.errors import InputError, suggestion
from planner.model.terms import Terms
from planner.model.words import amount

_AGES = re.compile(r"[A-Z]?(\d\d?)(?:-(\d\d)|\+)")
_ALL_ADULTS = re.compile(r"[AP]?[01]?\d\+")
_LEAST_SHARE = 0.01


class Kinds(NamedTuple):
    """Kinds of people. `members` is kinds × audiences, and `shares` is kinds × whatever was shared out."""

    members: Bools
    shares: Floats


def whole_market(terms: Terms) -> list[str]:
    """The names that the grid has for everyone: those of the columns that its total impressions come from."""
    names, counted = [], ~np.isnan(terms.impressions)
    for name, impressions in terms.audience_impressions.items():
        stated = ~np.isnan(impressions)
        same = np.array_equal(impressions[stated], terms.impressions[stated])
        if same and (stated[counted].all() or _ALL_ADULTS.fullmatch(name)):
            names.append(name)
    return names


def narrower(terms: Terms) -> list[str]:
    """The audiences that are a part of the market, the youngest first."""
    everyone = whole_market(terms)
    return sorted((name for name in terms.audience_impressions if name not in everyone), key=_ages)


def named(name: str, names: Iterable[str]) -> str | None:
    return next((each for each in names if each.casefold() == name.strip().casefold()), None)


def checked_sizes(terms: Terms, given: Mapping[str, float], population: float) -> dict[str, float]:
    """The sizes under the grid's own names."""
    names, sizes = narrower(terms), {}
    for typed, size in given.items():
        if named(typed, whole_market(terms)):
            raise InputError(f"{typed} is everyone in this grid, so its size is the population. Give only that.")
        if (name := named(typed, names)) is None:
            raise InputError(
                f"A size is given for '{typed}', which the grid does not count. {suggestion(typed, names)}"
            )
        if size >= population:
            raise InputError(
                f"The audience {name} has {amount(size)} people, and the whole market {amount(population)}. "
                "An audience is a part of the market: correct one of the two."
            )
        sizes[name] = size
    return sizes


def share_of_impressions(terms: Terms, name: str) -> float:
    """What stands in for an audience's share of the market, only so that its reach can level off."""
    stated = ~np.isnan(terms.audience_impressions[name] + terms.impressions)
    share = terms.audience_impressions[name][stated].sum() / max(terms.impressions[stated].sum(), 1e-300)
    return float(np.clip(share, _LEAST_SHARE, 1 - _LEAST_SHARE))


def kinds_of(names: Sequence[str], shares: Floats) -> Kinds:
    """Split each of some crowds into kinds, given each audience's share of each: audiences × crowds.

    Audiences overlap as far as their ages allow, which gives the lowest reach for several of them together. Each is
    a stretch of the line from 0 to 1 that starts after the audiences that are wholly younger.
    """
    crowds = shares.shape[1]
    if not names:
        return Kinds(np.zeros((1, 0), dtype=bool), np.ones((1, crowds)))
    starts = np.zeros_like(shares)
    for number, name in enumerate(names):
        younger = [other for other in range(number) if _ages(names[other])[1] <= _ages(name)[0]]
        after = (starts + shares)[younger].max(axis=0, initial=0)
        starts[number] = np.minimum(after, 1 - shares[number])

    cuts = np.sort(np.vstack([np.zeros(crowds), starts, starts + shares, np.ones(crowds)]), axis=0)
    lengths = np.diff(cuts, axis=0)
    piece, crowd = np.nonzero(lengths > 1e-13)
    middle = cuts[piece, crowd] + lengths[piece, crowd] / 2
    inside = (starts[:, crowd] < middle) & (middle < (starts + shares)[:, crowd])
    members, kind = np.unique(inside.T, axis=0, return_inverse=True)
    by_kind = np.zeros((len(members), crowds))
    np.add.at(by_kind, (kind, crowd), lengths[piece, crowd])
    return Kinds(members, by_kind)


def _ages(name: str) -> tuple[float, float]:
    ages = _AGES.search(name)
    return (float(ages[1]), float(ages[2] or math.inf)) if ages else (0, math.inf)
