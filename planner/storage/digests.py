"""How a scenario knows its data again."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from planner.inputs.values.sizes import facing
from planner.model.arrays import Floats, Texts, digest
from planner.model.exposure import Exposure
from planner.model.panels import Panels
from planner.model.people import People

_ENGLISH_FACING = re.compile(r"(?:north|east|south|west|facing|faces?|degrees|deg|[neswf]|[\W\d_º])*+", re.IGNORECASE)


def data_digest(exposure: Exposure) -> str:
    """The one that is stored."""
    city = exposure.city
    if not exposure.flight:
        return city.digest
    return digest(city.digest, *(value for value in vars(city.panels.terms).values() if isinstance(value, np.ndarray)))


def is_same_data(stored: str, exposure: Exposure) -> bool:
    """Whether a scenario with this digest has the same figures on this exposure.

    In the paper's model that holds too if the data differed only in what those figures do not depend on.
    """
    if stored == data_digest(exposure):
        return True
    if exposure.flight:
        return False
    city = exposure.city
    forms = product(_alike_people(city.people), _alike_panels(city.panels, exposure.settings.paths))
    return any(replace(city, people=people, panels=panels).digest == stored for people, panels in forms)


def _alike_people(people: People) -> list[People]:
    """With no interests read, no product can have asked for one."""
    return [people] if people.interests is None else [people, replace(people, interests=None)]


def _alike_panels(panels: Panels, paths: bool) -> Iterator[Panels]:
    """As they are and as the first release read them, each also as before vendors' terms were added to the file."""
    readings = [panels]
    if (former := panels.former_details) is not None:
        readings.append(replace(panels, details=former))
    if not paths:  # only a path heeds facing
        facing_deg = _former_facing(readings[-1].detail("facing"))
        readings.append(replace(readings[-1], facing_deg=facing_deg))
    yield from readings
    if panels.terms.columns and panels.terms.available.all():
        for each in readings:
            details = {name: values for name, values in each.details.items() if name not in panels.terms.columns}
            yield replace(each, details=details)


def _former_facing(texts: Texts) -> Floats | None:
    """The first release took any number for a bearing, and knew the compass only in English."""
    known = {text: facing(text) if _ENGLISH_FACING.fullmatch(text) else np.nan for text in set(texts)}
    degrees = np.array([known[text] for text in texts], dtype=np.float64)
    return None if np.isnan(degrees).all() else degrees
