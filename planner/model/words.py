"""Figures as they stand in a sentence."""

import math


def money(value: float, currency: str, up: bool | None = None) -> str:
    """Whole units from 100, and cents below. `up` rounds a need up (True) or a floor down (False), to keep it true."""
    places = 0 if abs(value) >= 100 else 2
    if up is not None:
        value = (math.ceil if up else math.floor)(round(value * 10**places, 6)) / 10**places
    sign = "-" if round(value, places) < 0 else ""
    return f"{sign}{currency}{' ' * (currency.isalpha() and len(currency) > 1)}{abs(value):,.{places}f}"


def amount(people: float) -> str:
    """Expected people: whole from 100, and to a decimal or two below."""
    return f"{people:,.0f}" if abs(people) >= 100 else f"{round(people, 1 if abs(people) >= 10 else 2):g}"


def brief(people: float) -> str:
    """Three digits, which is all that an estimate has: 1.85M or 412K."""
    rounded = float(f"{people:.3g}")
    for size, letter in ((1e9, "B"), (1e6, "M"), (1e3, "K")):
        if abs(rounded) >= max(size, 1e4):
            return f"{rounded / size:g}{letter}"
    return amount(people)


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def told_apart(one: float, other: float) -> tuple[str, str]:
    """Two amounts, with the decimals that it takes to show that they differ."""
    texts = amount(one), amount(other)
    for places in range(1, 10):
        if texts[0] != texts[1]:
            break
        texts = f"{one:,.{places}f}", f"{other:,.{places}f}"
    return texts
