"""Trajectory, billboard and people files to a City."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from planner.inputs.brief.starters import starter_products
from planner.inputs.inventory.billboards import Billboards, read_billboards
from planner.inputs.inventory.candidates import candidate_sites
from planner.inputs.matching.coordinates import Places, check_on_land, check_together
from planner.inputs.movement.feed import Feed, open_feed
from planner.inputs.movement.people import Roster, read_people
from planner.inputs.movement.trajectories import gather
from planner.inputs.options_by_kind import Files, options_by_kind
from planner.inputs.read_options import NO_OPTIONS, Kind, ReadOptions
from planner.inputs.report import Report
from planner.inputs.tables.limits import within_memory
from planner.inputs.tables.source import Source, as_sources
from planner.model.city import City
from planner.model.errors import InputError
from planner.model.product import Product


@dataclass(frozen=True)
class Loaded:
    """A city, and a report for each kind of file that was given: trajectories, billboards, people."""

    city: City
    reports: tuple[Report, ...]


@dataclass(frozen=True)
class Opened:
    """The billboards and people, read, and the trajectories, ready to be. `zone_is_open` if no zone was given."""

    feed: Feed
    vendor: Billboards | None
    roster: Roster | None
    zone_is_open: bool

    def other_reports(self) -> tuple[Report, ...]:
        """Of the billboards and the people. Panels that set the time zone are checked to lie on land."""
        reports = []
        if vendor := self.vendor:
            sites = Places(vendor.panels.lat, vendor.panels.lon)
            at_sea = check_on_land(sites, "the billboards", "billboards") if self.zone_is_open else []
            reports.append(replace(vendor.report, warnings=(*vendor.report.warnings, *at_sea)))
        return (*reports, self.roster.report) if self.roster else tuple(reports)


@within_memory()
def read_city(
    trajectories: Source | Sequence[Source],
    billboards: Source | Sequence[Source] = (),
    people: Source | Sequence[Source] = (),
    options: ReadOptions | Mapping[Kind, ReadOptions] = NO_OPTIONS,
    name: str = "Your city",
    products: Sequence[Product] = (),
) -> Loaded:
    """Without billboards, the panels are candidate sites. Without products, the city gets some to start from.

    One ReadOptions serves all the files, each setting going where it fits. A mapping gives each kind its own.
    """
    files: Files = {
        "trajectories": as_sources(trajectories),
        "billboards": as_sources(billboards),
        "people": as_sources(people),
    }
    if not files["trajectories"]:
        raise InputError("There are no trajectories. Give at least one file of people's movements.")
    opened = open_files(files, options)
    vendor = opened.vendor
    movement = gather(opened.feed, opened.roster, opened.zone_is_open and not vendor)
    records = movement.records
    if vendor:
        check_together(Places(records.lat, records.lon), Places(vendor.panels.lat, vendor.panels.lon))
    reports = (movement.report, *opened.other_reports())
    panels = vendor.panels if vendor else candidate_sites(records)
    ready = tuple(products) or starter_products(movement.people, records, panels)
    city = City(name, movement.timezone, movement.people, records, panels, ready, starters=not products)
    if vendor and vendor.currency:
        city = replace(city, currency=vendor.currency)
    return Loaded(city, reports)


def open_files(files: Files, options: ReadOptions | Mapping[Kind, ReadOptions], limited: bool = True) -> Opened:
    """`limited` refuses what would not fit in memory."""
    own = options_by_kind(files, options)
    vendor = read_billboards(files["billboards"], own["billboards"]) if files.get("billboards") else None
    roster = read_people(files["people"], own["people"], limited) if files.get("people") else None
    feed = open_feed(files["trajectories"], own["trajectories"], vendor.panels if vendor else None, limited)
    return Opened(feed, vendor, roster, own["trajectories"].timezone is None)
