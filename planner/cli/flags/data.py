"""The flags that say which files make the city, and how to read them."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

from typer import Option

from planner.cli.remarks import warn_of
from planner.cli.terminal import warn
from planner.inputs.city import Loaded, read_city, with_billboards
from planner.inputs.read_options import BETWEEN_SHEETS, DateOrder, ReadOptions, pair_in
from planner.model.city import City
from planner.model.errors import InputError
from planner.storage.city_folder import load_city
from planner.storage.kept_city import KeptCity

# The flags that take NAME=VALUE, each with its setting and an example.
_PAIRED = {
    "column": ("columns", "lat=Latitude"),
    "read_as": ("read_as", '"Canone=rate per week"'),
    "face_price": ("face_prices", "B12=1500"),
}


@dataclass(frozen=True)
class Reading:
    timezone: Annotated[str | None, Option(help="Such as America/New_York. Default: from the coordinates.")] = None
    date_order: Annotated[DateOrder | None, Option(help="Whether 01/02 has the day or the month first.")] = None
    column: Annotated[list[str] | None, Option(metavar="FIELD=HEADER", help="Name a field's column.")] = None
    swap_axes: Annotated[bool, Option("--swap-axes", help="Latitude and longitude are swapped.")] = False
    utc: Annotated[bool, Option("--utc", help="Times without an offset are UTC, not local.")] = False
    keep_strays: Annotated[bool, Option("--keep-strays", help="Keep positions and dates far from the rest.")] = False
    encoding: Annotated[str | None, Option(help="Such as cp1252.")] = None
    separator: Annotated[str | None, Option(help="One character, or the word tab.")] = None
    decimal: Annotated[Literal[".", ","] | None, Option(help="The decimal mark.")] = None
    sheet: Annotated[list[str] | None, Option(metavar="NAME", help="A sheet of a workbook, or '*' for all.")] = None
    header_row: Annotated[int | None, Option(help="The row that holds the headers; 0 for none.")] = None
    read_as: Annotated[
        list[str] | None,
        Option(metavar="[FILE:]HEADER=WORDS", help="Say what a header means, as in 'Canone=rate per week'."),
    ] = None
    face_price: Annotated[list[str] | None, Option(metavar="ID=PRICE", help="A face's rate, or 0 if it is free.")] = (
        None
    )
    zero_is_free: Annotated[bool, Option("--zero-is-free", help="Faces that are priced at 0 are free.")] = False
    mend_positions: Annotated[
        bool, Option("--mend-positions", help="Mend the rows whose axes or signs are plainly swapped.")
    ] = False
    keep_hidden: Annotated[bool, Option("--keep-hidden", help="Use a workbook's hidden and struck-out rows.")] = False
    accept: Annotated[list[str] | None, Option(metavar="KEY", help="What this doubt is about was read rightly.")] = None

    def options(self) -> ReadOptions:
        settings = dict(vars(self))
        for flag, (setting, example) in _PAIRED.items():
            texts = settings.pop(flag) or ()
            if wrong := [text for text in texts if "=" not in text]:
                written = f"--{flag.replace('_', '-')}"
                raise InputError(f"{written} {wrong[0]} has no value. Write it as in {written} {example}.")
            settings[setting] = tuple(map(pair_in, texts))
        settings["sheet"] = BETWEEN_SHEETS.join(self.sheet) if self.sheet else None
        return ReadOptions(accepted=tuple(settings.pop("accept") or ()), **settings)


@dataclass(frozen=True)
class Data:
    reading: Reading
    city: Annotated[str | None, Option(metavar="NAME|FOLDER", help="A bundled city, or a city folder.")] = None
    trajectories: Annotated[list[Path] | None, Option(metavar="FILE...", help="People's movements.")] = None
    billboards: Annotated[
        list[Path] | None, Option(metavar="FILE", help="The faces on sale. Alone, vendors' grids.")
    ] = None
    people: Annotated[list[Path] | None, Option(metavar="FILE", help="Interests, attributes and weights.")] = None
    population: Annotated[
        list[str] | None,
        Option(metavar="[MARKET=]PEOPLE", help="The people in the market, or in each one. A sample is scaled to it."),
    ] = None
    market: Annotated[list[str] | None, Option(metavar="NAME", help="Plan only this market.")] = None

    @property
    def people_given(self) -> float | dict[str, float] | None:
        """One population, or one for each market."""
        given = {}
        for name, text in named_values(self.population):
            try:
                given[name.strip()] = float(text)
            except ValueError:
                raise InputError(f"--population {text} is not a number. Write 5400000, or Houston=5400000.") from None
        if "" in given and len(given) > 1:
            raise InputError("Give --population once for all the faces, or once for each market with its name.")
        return given.get("", given or None)

    def load(self) -> City:
        return self.load_kept()[0]

    def load_kept(self) -> tuple[City, KeptCity]:
        """With the cache of what is worked out from it, which only a city folder has."""
        population, kept = self.people_given, self._read()
        loaded = kept.loaded
        accepted = self.reading.accept or ()  # a city folder is read by its own settings, and not by the flags
        loaded = Loaded(loaded.city, tuple(report.accepting(accepted) for report in loaded.reports))
        warn_of(*loaded.reports)
        if self.trajectories and self.reading.timezone is None:
            warn(f"The time zone is taken to be {loaded.city.timezone}; --timezone changes it.")
        if self.city is not None and self.reading.timezone not in (None, loaded.city.timezone):
            warn(f"--timezone is not used: this city's own is {loaded.city.timezone}, as set in its city.toml.")
        return loaded.city.for_people(population, self.market or ()), kept

    def _read(self) -> KeptCity:
        if self.city is not None and (self.trajectories or self.people):
            raise InputError("--city brings its own files. Give either --city, or --trajectories and --billboards.")
        if self.city is not None and self.billboards:
            return KeptCity(with_billboards(load_city(self.city), self.billboards, self.reading.options()))
        if self.city is not None:
            return KeptCity.of_folder(self.city)
        if not (self.trajectories or self.billboards):
            raise InputError(
                "There is no data. Give --city new-york, or --trajectories FILE and --billboards FILE, "
                "or for a campaign a vendor's grid as --billboards FILE with --population."
            )
        files = self.trajectories or (), self.billboards or (), self.people or ()
        return KeptCity(read_city(*files, self.reading.options()))


def named_values(texts: list[str] | None) -> tuple[tuple[str, str], ...]:
    """Of `NAME=VALUE`. A value alone has an empty name."""
    return tuple(text.rpartition("=")[::2] for text in texts or ())
