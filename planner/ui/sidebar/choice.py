"""A widget's link to the setup."""

from dataclasses import replace
from typing import Any

from planner.ui.state.city_work import CityWork
from planner.ui.widgets import controlled


def choice_of(work: CityWork, name: str, part: str = "", place: str = "sidebar") -> dict[str, Any]:
    """For a field of the setup, or of its `exposure` or `options`."""

    def apply(value: object) -> None:
        if part:
            work.change(**{part: replace(getattr(work.setup, part), **{name: value})})
        else:
            work.change(**{name: value})

    holder = getattr(work.setup, part) if part else work.setup
    return controlled(name, getattr(holder, name), apply, place)
