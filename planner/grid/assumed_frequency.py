"""The weekly frequency of faces that state neither it nor their reach. A plan's reach rests on it, so it is shown."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from planner.grid.by_format import given_by_format
from planner.grid.city import GridCity
from planner.model.arrays import Bools
from planner.model.errors import listed
from planner.model.words import counted

# Geopath's published faces and plans have weekly frequencies from 2 to 4.6.
USUAL_FREQUENCY = 3.0
# With this many faces that state theirs, the others take after them.
_FEWEST_PEERS = 5

Source = Literal["given", "peers", "usual"]
_SOURCES: dict[Source, str] = {
    "given": "as you gave it",
    "peers": "the median of the faces that state one",
    "usual": "usual in the trade",
}


class AssumedFrequency(NamedTuple):
    """For the `faces` of one `format` or `market`, or with neither for all the others."""

    format: str
    frequency: float
    source: Source
    faces: Bools
    market: str = ""

    def __str__(self) -> str:
        which = f" for {self.format or self.market}" if self.format or self.market else ""
        return f"{self.frequency:.3g}{which} ({_SOURCES[self.source]})"


def assumed_frequencies(city: GridCity, given: Sequence[tuple[str, float]]) -> list[AssumedFrequency]:
    """`given` has formats with their frequencies."""
    lacking, assumed = city.lacks_reach, []
    for each in given_by_format(city.panels, given, lacking, "A frequency is"):
        assumed.append(AssumedFrequency(each.format, each.figure, "given", each.faces))
        lacking = lacking & ~each.faces
    assumed += _by_market(city, lacking)
    return [each for each in assumed if each.faces.any()]


def _by_market(city: GridCity, lacking: Bools) -> list[AssumedFrequency]:
    """A market's faces take after their own peers where there are enough, as they would if it were planned alone."""
    assumed, markets = [], city.markets
    for number in range(len(markets)) if len(markets) > 1 else ():
        frequency, source = default_frequency(city, own := markets.of_face == number)
        if source == "peers":
            assumed.append(AssumedFrequency("", frequency, source, lacking & own, markets.names[number]))
            lacking = lacking & ~own
    return [*assumed, AssumedFrequency("", *default_frequency(city), lacking)]


def default_frequency(city: GridCity, among: Bools | bool = True) -> tuple[float, Source]:
    stating = city.counted & (city.weekly_reach() > 0) & among
    if stating.sum() < _FEWEST_PEERS:
        return USUAL_FREQUENCY, "usual"
    return max(float(np.median(city.panels.terms.impressions[stating] / city.weekly_reach()[stating])), 1.0), "peers"


def described(assumed: Sequence[AssumedFrequency]) -> str:
    if not assumed:
        return ""
    faces = counted(sum(int(each.faces.sum()) for each in assumed), "face")
    return (
        f"The grid gives no reach or frequency for {faces}, so reach rests on an assumed weekly frequency of "
        f"{listed(assumed, 8)}. If people pass more often, reach is lower. Ask the vendors for either figure."
    )
