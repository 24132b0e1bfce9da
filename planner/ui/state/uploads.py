"""A visitor's own files, and how they are to be read."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Self

from planner.inputs.city import Loaded, read_city, with_billboards
from planner.inputs.inventory.billboards import Billboards
from planner.inputs.inventory.edits import Edits
from planner.inputs.read_options import NO_OPTIONS, Kind, ReadOptions
from planner.inputs.tables.source import Upload
from planner.model.city import UNNAMED
from planner.storage.cache import Cache
from planner.storage.packing import pack
from planner.ui.state.product_rows import unused_name

KINDS: tuple[Kind, ...] = ("trajectories", "billboards", "people")


@dataclass(frozen=True)
class Uploads:
    """A project stores every field, so a new one needs a default.

    Billboards with no trajectories go on the people of the server's city `people_of`. It is empty or None for faces
    that are planned on their own figures.
    """

    files: dict[Kind, tuple[Upload, ...]] = field(default_factory=lambda: dict.fromkeys(KINDS, ()))
    options: dict[Kind, ReadOptions] = field(default_factory=lambda: dict.fromkeys(KINDS, NO_OPTIONS))
    name: str = UNNAMED
    people_of: str | None = None
    edits: Edits = field(default_factory=Edits)

    def __post_init__(self) -> None:
        """Uploads that were stored before a kind of file existed lack that kind, so it is added here."""
        object.__setattr__(self, "files", dict.fromkeys(KINDS, ()) | self.files)
        object.__setattr__(self, "options", dict.fromkeys(KINDS, NO_OPTIONS) | self.options)

    def cache_in(self, cache: Cache) -> Cache:
        """The part of a project's cache that holds what is made from just these files, read in just this way."""
        return cache.within(json.dumps(pack(self).document)) if cache.folder else cache

    def with_files(self, kind: Kind, files: tuple[Upload, ...]) -> Self:
        """With other files of one kind. Corrections made for the old files are dropped: they would misread the new."""
        people_of = self.people_of if files or kind != "billboards" else None
        return replace(self, files=self.files | {kind: files}, people_of=people_of).with_options(kind, NO_OPTIONS)

    def with_options(self, kind: Kind, options: ReadOptions) -> Self:
        return replace(self, options=self.options | {kind: options})

    def with_sheet(self, file: Upload, revises: str | None = None) -> Self:
        """With one more vendor's sheet, or with a new round of the one named.

        A new round keeps the sheet's name, which may be the vendor's, and its corrections. No other sheet gets those.
        """
        files, own = list(self.files["billboards"]), self._sheet_options()
        others = [each.name for each in files if each.name != revises]
        stem, suffix = PurePath(revises or file.name).stem, PurePath(file.name).suffix
        if stem + suffix in others:
            stem = unused_name(stem, [PurePath(each).stem for each in others])
        name = stem + suffix if revises or file.name in others else file.name
        file = replace(file, name=name)
        if revises is None:
            return self._with_sheets([*files, file], own | {name: NO_OPTIONS})
        read_as = tuple((key.replace(f"{revises}:", f"{name}:", 1), words) for key, words in own[revises].read_as)
        files = [file if each.name == revises else each for each in files]
        return self._with_sheets(files, own | {name: replace(own[revises], read_as=read_as)})

    def without_sheet(self, name: str) -> Self:
        files = [each for each in self.files["billboards"] if each.name != name]
        return self._with_sheets(files, self._sheet_options())

    def with_sheet_options(self, name: str, options: ReadOptions) -> Self:
        return self._with_sheets(self.files["billboards"], self._sheet_options() | {name: options})

    def with_sheets_of(self, other: "Uploads") -> Self:
        uploads = self.with_files("billboards", other.files["billboards"])
        return replace(uploads, people_of=other.people_of).with_options("billboards", other.options["billboards"])

    def _sheet_options(self) -> dict[str, ReadOptions]:
        return {file.name: self.options["billboards"].of(file.name) for file in self.files["billboards"]}

    def _with_sheets(self, files: Sequence[Upload], own: Mapping[str, ReadOptions]) -> Self:
        by_file = tuple((file.name, own[file.name]) for file in files)
        options = by_file[0][1] if len(files) == 1 else ReadOptions(by_file=by_file)
        return self.with_files("billboards", tuple(files)).with_options("billboards", options)

    @property
    def only_billboards(self) -> bool:
        return [kind for kind in KINDS if self.files[kind]] == ["billboards"]

    @property
    def readable(self) -> bool:
        return bool(self.files["trajectories"]) or self.only_billboards

    def read(self, open_city: Callable[[str], Loaded], vendor: Billboards | None = None) -> Loaded:
        """`vendor` is the billboards files as they were read, with the edits."""
        trajectories, billboards, people = (self.files[kind] for kind in KINDS)
        if self.only_billboards and self.people_of:
            loaded = with_billboards(open_city(self.people_of), vendor or billboards, self.options["billboards"])
            return replace(loaded, city=replace(loaded.city, name=self.name))
        return read_city(trajectories, billboards, people, self.options, self.name, vendor=vendor)
