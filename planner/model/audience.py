"""Audience rules: clauses joined by `&`, each of them interests, attribute values or a range. Parsed, never run."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from planner.model.arrays import Bools, Floats, Texts
from planner.model.errors import InputError, listed, suggestion
from planner.model.people import People

VISITS = "visits"


@dataclass(frozen=True)
class Clause:
    """Any of `values`, or else the inclusive range `between`. With no `attribute`, the values are interests."""

    attribute: str = ""
    values: tuple[str, ...] = ()
    between: tuple[float, float] | None = None

    def __str__(self) -> str:
        ends = ("" if math.isinf(end) else f"{end:.15g}" for end in self.between or ())
        wanted = "..".join(ends) if self.between else "|".join(self.values)
        return f"{self.attribute}={wanted}" if self.attribute else wanted


def audience_mask(people: People, rule: str, visitors: Callable[[str], Bools] | None = None) -> Bools:
    """Who is in the audience. Case is ignored. A name or value that nobody has is an error, not an empty audience.

    `visitors` answers a clause such as `visits=rivals:100`, given what follows the sign.
    """
    mask = np.ones(len(people), dtype=bool)
    for clause in parse_audience(rule):
        if visitors and _names_places(people, clause):
            mask &= visitors("|".join(clause.values))
        elif clause.attribute:
            mask &= _with_attribute(people, clause)
        else:
            mask &= _with_interest(people, clause.values)
    return mask


def attribute_mask(people: People, attribute: str, values: Iterable[str]) -> Bools:
    """Who has any of these values, which may hold any sign."""
    return _with_attribute(people, Clause(attribute, tuple(values)))


def parse_audience(rule: str) -> list[Clause]:
    return [_parse_clause(text.strip()) for text in rule.split("&") if text.strip()]


def write_audience(clauses: Iterable[Clause]) -> str:
    return " & ".join(map(str, clauses))


def as_numbers(values: Texts) -> Floats:
    """Text as numbers, NaN where it is not one."""
    return np.asarray(pd.to_numeric(pd.Series(values, dtype=object), errors="coerce"), dtype=np.float64)


def _parse_clause(text: str) -> Clause:
    attribute, equals, wanted = (part.strip() for part in text.rpartition("=" if "=" in text else "\0"))
    values = tuple(value.strip() for value in wanted.split("|") if value.strip())
    if not values or (equals and not attribute):
        raise InputError(f"The audience clause '{text}' is incomplete. Write bar|cafe, gender=female or age=18..34.")
    if not equals or ".." not in wanted:
        return Clause(attribute, values)
    low, _, high = wanted.partition("..")
    try:
        between = float(low.strip() or "-inf"), float(high.strip() or "inf")
    except ValueError:
        between = math.nan, math.nan
    if not between[0] <= between[1]:
        raise InputError(f"The audience range '{text}' must be two numbers, the lower first, as in age=18..34.")
    return Clause(attribute, between=between)


def _names_places(people: People, clause: Clause) -> bool:
    """People may have an attribute called visits, and then only a distance shows that places are meant."""
    if clause.attribute.casefold() != VISITS or not clause.values:
        return False
    return ":" in clause.values[0] or VISITS not in map(str.casefold, people.attributes)


def _with_interest(people: People, tags: tuple[str, ...]) -> Bools:
    mask = np.zeros(len(people), dtype=bool)
    for tag in tags:
        holders = [rows for known, rows in people.by_interest.items() if known.casefold() == tag.casefold()]
        if not holders:
            advice = "Load a people file with an interests column, or leave the audience empty."
            advice = suggestion(tag, people.by_interest) if people.by_interest else advice
            raise InputError(f"The interest '{tag}' is unknown: nobody in this city has it. {advice}")
        mask[np.concatenate(holders)] = True
    return mask


def _with_attribute(people: People, clause: Clause) -> Bools:
    columns = {name.casefold(): column for name, column in people.attributes.items()}
    if (column := columns.get(clause.attribute.casefold())) is None:
        if clause.attribute.casefold() == "interests" and clause.values:
            return _with_interest(people, clause.values)
        advice = suggestion(clause.attribute, people.attributes)
        raise InputError(f"The attribute '{clause.attribute}' is unknown: people here do not have it. {advice}")
    codes, known = pd.factorize(column, use_na_sentinel=False)
    numbers = as_numbers(known)
    if clause.between:
        if np.isnan(numbers).all():
            raise InputError(f"'{clause}' needs numbers, but {clause.attribute} holds: {listed(known)}. List values.")
        matches = (numbers >= clause.between[0]) & (numbers <= clause.between[1])
    else:
        wanted = {value.casefold() for value in clause.values}
        matches = np.array([str(value).strip().casefold() in wanted for value in known])
        matches |= np.isin(numbers, as_numbers(np.array(clause.values, dtype=object)))
        # One absent value among several is no fault: a small sample may lack a rare one.
        if not matches.any():
            advice = suggestion(clause.values[0], filter(None, map(str, known)))
            raise InputError(f"Nobody in this city has {clause}. {advice}")
    return np.asarray(matches[codes], dtype=bool)
