"""A planner's own figure for each format, for the faces that lack one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planner.model.arrays import Bools
from planner.model.errors import InputError, suggestion
from planner.model.panels import Panels


class Given(NamedTuple):
    format: str
    figure: float
    faces: Bools


def given_by_format(panels: Panels, given: Sequence[tuple[str, float]], lacking: Bools, subject: str) -> list[Given]:
    """Those that apply to any face. Formats may be in any case, and an empty one stands for all the others.

    `subject` starts the sentence about a format that no face has, as in "A frequency is".
    """
    formats, found = panels.detail("format"), []
    folded = np.array([name.casefold() for name in formats])
    for name, figure in sorted(given, key=lambda pair: not pair[0]):
        if not (of_format := (folded == name.casefold()) | (not name)).any():
            advice = suggestion(name, sorted(set(formats) - {""}))
            raise InputError(f"{subject} given for the format '{name}', which no face has. {advice}")
        found.append(Given(name and formats[of_format][0], figure, lacking & of_format))
        lacking = lacking & ~of_format
    return [each for each in found if each.faces.any()]
