"""A visitor's own files, and how they are to be read."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Self

from planner.inputs.city import Loaded, read_city, with_billboards
from planner.inputs.read_options import NO_OPTIONS, Kind, ReadOptions
from planner.inputs.tables.source import Upload

KINDS: tuple[Kind, ...] = ("trajectories", "billboards", "people")


@dataclass(frozen=True)
class Uploads:
    """A project stores every field, so a new one needs a default.

    Billboards with no trajectories go on the people of the server's city `people_of`. It is empty for a grid alone,
    and None until that is settled.
    """

    files: dict[Kind, tuple[Upload, ...]] = field(default_factory=lambda: dict.fromkeys(KINDS, ()))
    options: dict[Kind, ReadOptions] = field(default_factory=lambda: dict.fromkeys(KINDS, NO_OPTIONS))
    name: str = "Your city"
    people_of: str | None = None

    def __post_init__(self) -> None:
        """Uploads that were stored before a kind of file existed lack that kind, so it is added here."""
        object.__setattr__(self, "files", dict.fromkeys(KINDS, ()) | self.files)
        object.__setattr__(self, "options", dict.fromkeys(KINDS, NO_OPTIONS) | self.options)

    def with_files(self, kind: Kind, files: tuple[Upload, ...]) -> Self:
        """With other files of one kind. Corrections made for the old files are dropped: they would misread the new."""
        people_of = self.people_of if files or kind != "billboards" else None
        return replace(self, files=self.files | {kind: files}, people_of=people_of).with_options(kind, NO_OPTIONS)

    def with_options(self, kind: Kind, options: ReadOptions) -> Self:
        return replace(self, options=self.options | {kind: options})

    @property
    def only_billboards(self) -> bool:
        return [kind for kind in KINDS if self.files[kind]] == ["billboards"]

    @property
    def readable(self) -> bool:
        return bool(self.files["trajectories"]) or self.only_billboards

    def read(self, open_city: Callable[[str], Loaded]) -> Loaded:
        trajectories, billboards, people = (self.files[kind] for kind in KINDS)
        if self.only_billboards and self.people_of:
            loaded = with_billboards(open_city(self.people_of), billboards, self.options["billboards"])
            return replace(loaded, city=replace(loaded.city, name=self.name))
        return read_city(trajectories, billboards, people, self.options, self.name)
