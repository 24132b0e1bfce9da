"""The flags that make a problem: a city, a model, products and rules."""

import re
import time
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, TypeVar

from typer import Option

from planner.cli.flags.data import Data
from planner.cli.flags.model import CampaignFlags, Model
from planner.cli.remarks import warn_of, with_its_key
from planner.cli.terminal import warn
from planner.inputs.brief.cover import cover_named
from planner.inputs.brief.places import read_places
from planner.inputs.brief.plans import read_plan_files
from planner.inputs.brief.products import read_products
from planner.inputs.read_options import ALL_SHEETS, ReadOptions
from planner.inputs.report import Report
from planner.kinds.registry import kind_of
from planner.model.city import City
from planner.model.cover import Cover
from planner.model.doubts import Doubt, unsettled
from planner.model.errors import InputError
from planner.model.placement import stand_ins
from planner.model.places import Place
from planner.model.problem import Aim, Problem, Sharing
from planner.model.rules import Exclusions, Lock
from planner.planning.ready_products import ready_products
from planner.planning.setup import Setup
from planner.storage.kept_city import KeptCity

Read = TypeVar("Read")


@dataclass(frozen=True)
class Brief:
    """Everything that makes a Problem."""

    data: Data
    model: Model
    campaign: CampaignFlags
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
        return _noting(read_places(self.places, self._places_options()), doubts) if self.places else ()

    def _cover(self, what: str, city: City, places: tuple[Place, ...], doubts: list[Doubt]) -> Cover:
        cover, reports = cover_named(what, self.model.radius, city, places, self._places_options())
        for report in reports:
            _noting((cover, report), doubts)
        if self.data.population:
            warn("--population is not used: the points to cover give the people.")
        return cover

    def plan_lines(self, file: Path, city: City, doubts: list[Doubt], sheet: str | None = None) -> tuple[Lock, ...]:
        options = replace(self.side_options(), sheet=sheet)
        return _noting(read_plan_files(file, options, self.campaign.is_campaign, city.panels), doubts)

    def _places_options(self) -> ReadOptions:
        """A sheet's name is for the city's files, but the choice of all sheets holds for places too."""
        wants_all = self.data.reading.options().sheet == ALL_SHEETS
        return replace(self.side_options(), sheet=ALL_SHEETS if wants_all else None)

    def side_options(self) -> ReadOptions:
        """For product and plan files. Settings that suit the city's files rarely suit these, so few carry over."""
        options = self.data.reading.options()
        columns = tuple(pair for pair in options.columns if pair[0].startswith(("products.", "plan.", "places.")))
        answers = {name: getattr(options, name) for name in ("read_as", "mend_positions", "keep_hidden", "accepted")}
        return ReadOptions(date_order=options.date_order, columns=columns, decimal=options.decimal, **answers)


def _noting(read: tuple[Read, Report], doubts: list[Doubt]) -> Read:
    warn_of(read[1])
    doubts += read[1].unsettled
    return read[0]


def _hours(text: str) -> list[int]:
    match = re.fullmatch(r"(\d\d?)(?::00)?(?:-(\d\d?)(?::00)?)?", text.strip())
    start, end = (int(match[1]), int(match[2] or int(match[1]) + 1)) if match else (0, 0)
    if start > 23 or end > 24 or start == end:
        raise InputError(f"--exclude-hours {text} is not a stretch of the day. Write 3 for one hour, or 22-6.")
    return [hour % 24 for hour in range(start, end + 24 * (end < start))]
