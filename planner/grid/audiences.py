"""The audiences that a grid counts impressions for. It does not say how they overlap, and seldom how large they are."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from planner.model.arrays import Bools, Floats
from planner.model.terms import Terms

_AGES = re.compile(r"[A-Z]?(\d\d?)(?:-(\d\d)|\+)")
_ALL_ADULTS = re.compile(r"[AP]?[01]?\d\+")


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
