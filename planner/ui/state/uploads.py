"""A visitor's own files, and how they are to be read."""

from dataclasses import dataclass, field, replace
from typing import Self

from planner.inputs.city import Loaded, read_city
from planner.inputs.read_options import NO_OPTIONS, Kind, ReadOptions
from planner.inputs.tables.source import Upload

KINDS: tuple[Kind, ...] = ("trajectories", "billboards", "people")


@dataclass(frozen=True)
class Uploads:
    """A project stores every field, so a new one needs a default."""

    files: dict[Kind, tuple[Upload, ...]] = field(default_factory=lambda: dict.fromkeys(KINDS, ()))
    options: dict[Kind, ReadOptions] = field(default_factory=lambda: dict.fromkeys(KINDS, NO_OPTIONS))
    name: str = "Your city"

    def __post_init__(self) -> None:
        """Stored uploads may lack a kind."""
        object.__setattr__(self, "files", dict.fromkeys(KINDS, ()) | self.files)
        object.__setattr__(self, "options", dict.fromkeys(KINDS, NO_OPTIONS) | self.options)

    def with_files(self, kind: Kind, files: tuple[Upload, ...]) -> Self:
        """Corrections made for the old files would misread the new ones, so they go."""
        return replace(self, files=self.files | {kind: files}).with_options(kind, NO_OPTIONS)

    def with_options(self, kind: Kind, options: ReadOptions) -> Self:
        return replace(self, options=self.options | {kind: options})

    def read(self) -> Loaded:
        trajectories, billboards, people = (self.files[kind] for kind in KINDS)
        return read_city(trajectories, billboards, people, self.options, self.name)
