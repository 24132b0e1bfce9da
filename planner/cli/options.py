"""The groups of flags that commands share. A command takes a group as a parameter; see `groups`."""

import re
import time
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from typer import Option

from planner.analysis.pitch import Pitch
from planner.analysis.plan_analysis import PlanAnalysis
from planner.cli.terminal import warn
from planner.inputs.brief.cover import cover_named
from planner.inputs.brief.places import read_places
from planner.inputs.brief.plans import read_plan_files
from planner.inputs.brief.products import read_products
from planner.inputs.city import Loaded, read_city, with_billboards
from planner.inputs.description import remarks
from planner.inputs.pictures import photos_by_face, read_logo, read_photos
from planner.inputs.read_options import DateOrder, ReadOptions, pair_in
from planner.inputs.report import Report
from planner.kinds.registry import kind_of
from planner.model.city import City
from planner.model.clock import Cycle
from planner.model.cover import Cover
from planner.model.doubts import Doubt, unsettled
from planner.model.errors import InputError, listed
from planner.model.placement import stand_ins
from planner.model.places import Place
from planner.model.problem import Aim, Problem, Sharing
from planner.model.rules import Exclusions, Lock
from planner.model.settings import Chances, ExposureSettings
from planner.outputs.formats import write_export
from planner.planning.ready_products import ready_products
from planner.planning.setup import Setup
from planner.solvers.contract import Options, Progress
from planner.storage.city_folder import load_city
from planner.storage.kept_city import KeptCity

Read = TypeVar("Read")
Json = Annotated[bool, Option("--json", help="Print JSON, and nothing else, on standard output.")]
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
    sheet: Annotated[str | None, Option(help="The sheet of a workbook.")] = None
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
        for name, text in _pairs(self.population):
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


@dataclass(frozen=True)
class Model:
    radius: Annotated[
        float | None, Option(help="How near a face must be, in metres. Default: 100, or 800 with --cover.")
    ] = None
    slot_minutes: Annotated[int, Option(help="The length of a slot. It must divide the cycle.")] = 60
    cycle: Annotated[Cycle, Option(help="Fold all days onto one day or one week, or keep the dates.")] = "day"
    chances: Annotated[
        Chances | None, Option(help="Chances to see an ad: one a slot, or one a pass (a campaign's default).")
    ] = None
    paths: Annotated[
        bool, Option("--paths", help="Count passes on the line between two records, from the front only.")
    ] = False

    def settings(self, **campaign: Any) -> ExposureSettings:
        slots: dict[str, Any] = {"slot_minutes": self.slot_minutes, "cycle": self.cycle, "paths": self.paths}
        if self.radius is not None and not campaign.get("cover"):
            slots["radius_m"] = self.radius
        return ExposureSettings.of(self.chances, **slots, **campaign)


@dataclass(frozen=True)
class CampaignFlags:
    weeks: Annotated[int | None, Option(help="Plan a campaign of this length, on the vendors' terms.")] = None
    start: Annotated[str | None, Option(metavar="DATE", help="The campaign's first day, as in 2027-03-01.")] = None
    price: Annotated[
        list[str] | None,
        Option(metavar="[FORMAT=]PRICE", help="For faces with no prices: 8cpm, or 1200 a face for four weeks."),
    ] = None
    scale_to_vendor: Annotated[
        bool, Option("--scale-to-vendor", help="Scale the movements at each face to the vendor's impressions.")
    ] = False
    audience_size: Annotated[
        list[str] | None, Option(metavar="NAME=PEOPLE", help="For a grid alone, as in A18-34=650000.")
    ] = None
    frequency: Annotated[
        list[str] | None,
        Option(metavar="[FORMAT=]N", help="For a grid alone: the weekly frequency of faces that state none."),
    ] = None
    same_people: Annotated[
        bool, Option("--same-people", help="The data has everyone in its sample, so a longer flight adds nobody.")
    ] = False
    impressions: Annotated[
        list[str] | None,
        Option(metavar="[FORMAT=]N", help="For a grid alone: the weekly impressions of faces that state none."),
    ] = None
    noticed: Annotated[
        float | None, Option(metavar="SHARE", help="The share of a traffic count that is impressions, as in 0.3.")
    ] = None
    cover: Annotated[
        str | None, Option(metavar="FILE|SET|us-zip", help="Plan to put a face near these residents or places.")
    ] = None
    commission: Annotated[
        float, Option(metavar="PERCENT", help="The agency's, on top of the vendors' prices. Budgets include it.")
    ] = 0

    @property
    def is_campaign(self) -> bool:
        return self.weeks is not None or self.cover is not None

    def settings(self, model: Model) -> ExposureSettings:
        """With a `cover` that has no points yet, since those may depend on the city."""
        if not self.is_campaign and (self.start or self.price):
            raise InputError("--start and --price belong to a campaign. Give its length too, as in --weeks 4.")
        return model.settings(
            weeks=self.weeks,
            start=self.start,
            prices=_pairs(self.price),
            scale_to_vendor=self.scale_to_vendor,
            audience_sizes=_pairs(self.audience_size),
            frequencies=_pairs(self.frequency),
            same_people=self.same_people,
            impressions=_pairs(self.impressions),
            noticed=self.noticed,
            commission=self.commission,
            cover=None if self.cover is None else Cover(),
        )


@dataclass(frozen=True)
class Brief:
    """Everything that makes a Problem."""

    data: Data
    model: Model
    campaign: CampaignFlags = CampaignFlags()
    products: Annotated[Path | None, Option(metavar="FILE", help="Default: the city's own products.")] = None
    sharing: Annotated[
        Sharing | None, Option(help="A slot serves one product (disjoint, the default), or all (common).")
    ] = None
    budget: Annotated[float | None, Option(help="The most that the whole plan may cost.")] = None
    aim: Annotated[Aim, Option(help="Meet demands for the least money, or share a budget out in balance.")] = "cheapest"
    places: Annotated[Path | None, Option(metavar="FILE", help="Sets of places, for near, avoid and visits.")] = None
    locks: Annotated[Path | None, Option(metavar="FILE", help="Slots that must be bought, as a plan file.")] = None
    exclude_panel: Annotated[list[str] | None, Option(metavar="ID", help="Do not buy this face.")] = None
    exclude_format: Annotated[list[str] | None, Option(metavar="NAME", help="Do not buy this format.")] = None
    exclude_vendor: Annotated[list[str] | None, Option(metavar="NAME", help="Do not buy from this vendor.")] = None
    exclude_hours: Annotated[list[str] | None, Option(metavar="22-6", help="Do not buy from 22:00 to 06:00.")] = None

    def problem(self, sharing: Sharing = "disjoint") -> tuple[Problem, dict[str, float]]:
        """The problem, and the seconds spent on `load` and `exposure`. `sharing` applies if the flag was not given."""
        return self.problem_kept(sharing)[:2]

    def problem_kept(self, sharing: Sharing) -> tuple[Problem, dict[str, float], KeptCity]:
        """The same, with the city's cache."""
        started, settings = time.perf_counter(), self.campaign.settings(self.model)
        hours = tuple(hour for text in self.exclude_hours or () for hour in _hours(text))
        panels, formats, vendors = (
            tuple(each or ()) for each in (self.exclude_panel, self.exclude_format, self.exclude_vendor)
        )
        exclusions = Exclusions(panels, formats, hours, vendors)
        products, doubts = None, list[Doubt]()
        if self.products:
            products = _noting(read_products(self.products, self.side_options(), settings.weeks), doubts)
        places = self.own_places(doubts)
        city, kept = self.data.load_kept()
        locks = self.plan_lines(self.locks, city, doubts) if self.locks else ()
        if self.campaign.cover is not None:
            settings = replace(settings, cover=self._cover(self.campaign.cover, city, places, doubts))
        loaded = time.perf_counter()
        people = Setup((), settings, city.population, populations=city.populations, markets=city.chosen_markets)
        kept.keep_exposure(people, exposure := kept.exposure(people, city))
        seconds = {"load": loaded - started, "exposure": time.perf_counter() - loaded}
        rules = self.sharing or sharing, self.budget, locks, exclusions, self.aim, places
        products = products or ready_products(exposure)
        for doubt in unsettled(
            (*stand_ins(city, places, products), *exposure.city.market_doubts), self.data.reading.accept or ()
        ):
            warn(with_its_key(doubt))
            doubts.append(doubt)
        problem = Problem(exposure, products, *rules, tuple(doubts))
        if advice := kind_of(problem).advice:
            warn(advice)
        return problem, seconds, kept

    def own_places(self, doubts: list[Doubt]) -> tuple[Place, ...]:
        """The file's doubts are added to `doubts`, here and below."""
        return _noting(read_places(self.places, self.side_options()), doubts) if self.places else ()

    def _cover(self, what: str, city: City, places: tuple[Place, ...], doubts: list[Doubt]) -> Cover:
        cover, reports = cover_named(what, self.model.radius, city, places, self.side_options())
        for report in reports:
            _noting((cover, report), doubts)
        if self.data.population:
            warn("--population is not used: the points to cover give the people.")
        return cover

    def plan_lines(self, file: Path, city: City, doubts: list[Doubt], sheet: str | None = None) -> tuple[Lock, ...]:
        options = replace(self.side_options(), sheet=sheet)
        return _noting(read_plan_files(file, options, self.campaign.is_campaign, city.panels), doubts)

    def side_options(self) -> ReadOptions:
        """For product and plan files. Settings that suit the city's files rarely suit these, so few carry over."""
        options = self.data.reading.options()
        columns = tuple(pair for pair in options.columns if pair[0].startswith(("products.", "plan.", "places.")))
        answers = {name: getattr(options, name) for name in ("read_as", "mend_positions", "keep_hidden", "accepted")}
        return ReadOptions(date_order=options.date_order, columns=columns, decimal=options.decimal, **answers)


@dataclass(frozen=True)
class Search:
    seed: Annotated[int, Option(help="On one machine, the same seed gives the same plan.")] = 0
    time_limit: Annotated[float | None, Option(metavar="SECONDS", help="Stop with the best plan so far.")] = None
    epsilon: Annotated[float, Option(help="bca: the step. ra: the tolerance of the doubling rule.")] = Options.epsilon
    samples: Annotated[int, Option(help="ra: how many orders to try.")] = Options.samples
    doubling: Annotated[bool, Option("--doubling", help="ra: double the samples until the cost settles.")] = False
    top_up: Annotated[bool, Option(help="bca: go on to the full demand.")] = True
    unit_cost: Annotated[bool, Option("--unit-cost", help="pdg: ignore prices and fill the slot caps.")] = False
    best_single: Annotated[bool, Option(help="pdg: try the best single slot for a product left short.")] = True

    def options(self, progress: Progress | None = None) -> Options:
        others = {name: value for name, value in vars(self).items() if name != "time_limit"}
        return Options(time_limit_s=self.time_limit, progress=progress, **others)


@dataclass(frozen=True)
class PitchFlags:
    agency: Annotated[str, Option(metavar="NAME", help="For the cover of the deck and the report.")] = ""
    client: Annotated[str, Option(metavar="NAME", help="Whom they are for.")] = ""
    logo: Annotated[Path | None, Option(metavar="FILE", help="The agency's.")] = None
    photos: Annotated[
        list[Path] | None, Option(metavar="FILE...", help="Pictures, zips or folders, named by the faces' codes.")
    ] = None

    def read(self) -> Pitch:
        return Pitch(
            self.agency, self.client, read_logo(self.logo) if self.logo else None, read_photos(self.photos or ())
        )


def write_out(analysis: PlanAnalysis, pitch: Pitch, out: Path) -> None:
    used = set(photos_by_face(pitch.photos, analysis.plan.problem.city.panels).values())
    if unused := [photo.name for photo in pitch.photos if photo not in used]:
        warn(f"These photos are not used, as each names no one face, or one that has another: {listed(unused)}.")
    write_export(replace(analysis, pitch=pitch), out)


def warn_of(*reports: Report) -> None:
    for report in reports:
        for sentence in remarks(report, with_its_key):
            warn(sentence)


def with_its_key(doubt: Doubt) -> str:
    return f"{doubt.located} To leave it so: --accept {doubt.key}"


def _noting(read: tuple[Read, Report], doubts: list[Doubt]) -> Read:
    warn_of(read[1])
    doubts += read[1].unsettled
    return read[0]


def _pairs(texts: list[str] | None) -> tuple[tuple[str, str], ...]:
    """Of `NAME=VALUE`. A value alone has an empty name."""
    return tuple(text.rpartition("=")[::2] for text in texts or ())


def _hours(text: str) -> list[int]:
    match = re.fullmatch(r"(\d\d?)(?::00)?(?:-(\d\d?)(?::00)?)?", text.strip())
    start, end = (int(match[1]), int(match[2] or int(match[1]) + 1)) if match else (0, 0)
    if start > 23 or end > 24 or start == end:
        raise InputError(f"--exclude-hours {text} is not a stretch of the day. Write 3 for one hour, or 22-6.")
    return [hour % 24 for hour in range(start, end + 24 * (end < start))]
