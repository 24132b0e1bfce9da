"""What every task knows, and how it writes. Tasks hand data on through files, and return only small summaries."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from planner.exposure.grid import PanelGrid, panel_grid
from planner.model.panels import Panels
from planner.model.places import Place


@dataclass(frozen=True)
class Preparation:
    """`data` is the folder that is being filled. `scratch`, inside it, is removed before it counts as a city.

    People are dealt into this many `buckets`, and each one's least distance to each of the `place_sets` is kept.
    """

    data: Path
    panels: Panels = field(repr=False)
    radius_m: float
    paths: bool
    buckets: int
    place_sets: tuple[tuple[Place, ...], ...] = field(default=(), repr=False)

    @property
    def scratch(self) -> Path:
        return self.data / "scratch"

    @cached_property
    def grid(self) -> PanelGrid:
        return panel_grid(self.panels, self.radius_m)

    @contextmanager
    def writing(self, file: Path) -> Iterator[Path]:
        """A name to write under, which then becomes `file`. So a task may die, or run twice, even at the same time."""
        draft = self.scratch / secrets.token_hex(8)
        yield draft
        draft.replace(file)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "grid"}  # quicker to build than to send
