"""What a command or a call asks to cover."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from planner.coverage.sources import US_ZIP, from_places, from_zip_areas
from planner.inputs.brief.points import read_points
from planner.inputs.read_options import NO_OPTIONS, ReadOptions
from planner.inputs.report import Report
from planner.model.city import City
from planner.model.cover import USUAL_RADIUS_M, Cover
from planner.model.places import Place
from planner.model.problem import places_in


def cover_named(
    what: str | os.PathLike[str],
    radius_m: float | None,
    city: City,
    places: Sequence[Place],
    options: ReadOptions = NO_OPTIONS,
) -> tuple[Cover, tuple[Report, ...]]:
    """A file if there is one of that name, or else `us-zip`, or else a set of places."""
    reports: tuple[Report, ...] = ()
    if Path(what).is_file() or Path(what).suffix:
        cover, report = read_points(Path(what), options)
        reports = (report,)
    elif str(what).casefold() == US_ZIP:
        cover = from_zip_areas(city.panels)
    else:
        cover = from_places(str(what), places_in(city, places))
    return replace(cover, radius_m=USUAL_RADIUS_M if radius_m is None else radius_m), reports
