"""The points that a plan for coverage is to cover."""

import base64
import binascii
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple, Self

import numpy as np

from planner.model.arrays import Floats
from planner.model.errors import InputError

USUAL_RADIUS_M = 800.0
MOST_RADIUS_M = 50_000.0
MOST_POINTS = 500_000
_MOST_NAMED = 5000
_STEPS_A_DEGREE = 1e7  # about a centimetre
_LAYOUT = np.dtype([("lat", "<i4"), ("lon", "<i4"), ("weight", "<f8")])

Origin = Literal["file", "places", "zip"]


class Points(NamedTuple):
    lat: Floats
    lon: Floats
    weight: Floats


@dataclass(frozen=True)
class Cover:
    """Get one from `Cover.of`. With no points, it stands for a choice of them that is yet to be made.

    A point is covered if a bought face is within `radius_m`. Where points are `populated`, each counts for its people.
    They are `packed` as text, since settings are hashed at every change and are stored as JSON.
    """

    name: str = ""
    origin: Origin = "file"
    radius_m: float = USUAL_RADIUS_M
    populated: bool = False
    packed: str = field(default="", repr=False)
    names: tuple[str, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        if not 0 < self.radius_m <= MOST_RADIUS_M:
            raise InputError(f"The radius is {self.radius_m:g} m. Give one above 0 and up to {MOST_RADIUS_M:,.0f} m.")

    @classmethod
    def of(
        cls,
        name: str,
        origin: Origin,
        lat: Floats,
        lon: Floats,
        population: Floats | None = None,
        names: Sequence[str] = (),
    ) -> Self:
        """The `names` of the points are kept only if there are few enough to be read."""
        if len(lat) > MOST_POINTS:
            raise InputError(f"{name} has {len(lat):,} points, and the most is {MOST_POINTS:,}. Give fewer areas.")
        rows = np.empty(len(lat), _LAYOUT)
        rows["lat"], rows["lon"] = np.round(np.array([lat, lon]) * _STEPS_A_DEGREE)
        rows["weight"] = 1 if population is None else population
        packed = base64.b64encode(zlib.compress(rows.tobytes())).decode()
        kept = tuple(names) if len(names) <= _MOST_NAMED and any(names) else ()
        return cls(name, origin, populated=population is not None, packed=packed, names=kept)

    @cached_property
    def points(self) -> Points:
        try:
            content = zlib.decompressobj().decompress(base64.b64decode(self.packed), MOST_POINTS * _LAYOUT.itemsize)
            rows = np.frombuffer(content, _LAYOUT)
        except (binascii.Error, zlib.error, ValueError):
            raise InputError(f"The stored points of {self.name} are damaged. Give their file again.") from None
        return Points(rows["lat"] / _STEPS_A_DEGREE, rows["lon"] / _STEPS_A_DEGREE, rows["weight"].astype(np.float64))

    @property
    def counted_in(self) -> str:
        return "people" if self.populated else "points"
