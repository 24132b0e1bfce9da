"""Trajectory, billboard and people files to a City."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from planner.grid.city import GridCity
from planner.inputs.brief.starters import starter_products
from planner.inputs.inventory.billboards import Billboards, read_billboards
from planner.inputs.inventory.candidates import candidate_sites
from planner.inputs.matching.coordinates import Places, check_on_land, check_together, zone_at
from planner.inputs.movement.feed import Feed, open_feed
from planner.inputs.movement.people import Roster, read_people
from planner.inputs.movement.trajectories import gather
from planner.inputs.options_by_kind import Files, options_by_kind
from planner.inputs.read_options import NO_OPTIONS, Kind, ReadOptions
from planner.inputs.report import Report, Tally, placed
from planner.inputs.tables.limits import within_memory
from planner.inputs.tables.source import Source, as_sources
from planner.model.city import UNNAMED, City
from planner.model.errors import InputError
from planner.model.product import Product

NO_GUIDE = "Your faces are set against simulated people, so the result is no guide to a purchase."


@dataclass(frozen=True)
class Loaded:
    """A city, and a report for each kind of file that was given: trajectories, billboards, people."""

    city: City
    reports: tuple[Report, ...]

    def __post_init__(self) -> None:
        """The city carries its reports' doubts, so that every plan on it can show them."""
        if (
            self.reports
            and (doubts := tuple(each for report in self.reports for each in report.unsettled)) != self.city.doubts
        ):
            object.__setattr__(self, "city", replace(self.city, doubts=doubts))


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
            reports.append(_checked_on_land(vendor) if self.zone_is_open else vendor.report)
        return (*reports, self.roster.report) if self.roster else tuple(reports)


@within_memory()
def read_city(
    trajectories: Source | Sequence[Source],
    billboards: Source | Sequence[Source] = (),
    people: Source | Sequence[Source] = (),
    options: ReadOptions | Mapping[Kind, ReadOptions] = NO_OPTIONS,
    name: str = UNNAMED,
    products: Sequence[Product] = (),
    vendor: Billboards | None = None,
) -> Loaded:
    """Without billboards, the panels are candidate sites. Without trajectories, the billboards are a grid alone.

    Without products, the city gets some to start from.

    One ReadOptions serves all the files, each setting going where it fits. A mapping gives each kind its own.
    `vendor` is the billboards files, if they have been read already.
    """
    files: Files = {
        "trajectories": as_sources(trajectories),
        "billboards": as_sources(billboards),
        "people": as_sources(people),
    }
    if not files["trajectories"]:
        return _read_grid(files, options, name, products, vendor)
    opened = open_files(files, options, vendor=vendor)
    vendor = opened.vendor
    movement = gather(opened.feed, opened.roster, opened.zone_is_open and not vendor)
    records = movement.records
    if vendor:
        check_together(Places(records.lat, records.lon), _places_of(vendor))
    reports = (movement.report, *opened.other_reports())
    panels = vendor.panels if vendor else candidate_sites(records)
    ready = tuple(products) or starter_products(movement.people, records, panels)
    city = City(name, movement.timezone, movement.people, records, panels, ready, starters=not products)
    if vendor and vendor.currency:
        city = replace(city, currency=vendor.currency)
    return Loaded(city, reports)


def _read_grid(
    files: Files,
    options: ReadOptions | Mapping[Kind, ReadOptions],
    name: str,
    products: Sequence[Product],
    vendor: Billboards | None,
) -> Loaded:
    if files["people"] or not files["billboards"]:
        otherwise = "leave the people out" if files["billboards"] else "a vendor's grid with impressions"
        raise InputError(f"There are no trajectories. Give at least one file of people's movements, or {otherwise}.")
    own = options_by_kind(files, options)["billboards"]
    vendor = vendor or read_billboards(files["billboards"], own, alone=True)
    report, zone = vendor.report, own.timezone or "UTC"
    if not own.timezone and vendor.panels.placed.any():
        report, zone = _checked_on_land(vendor), zone_at(_places_of(vendor))
    city = GridCity.of(name, zone, vendor.panels, vendor.rows, vendor.audience_sizes, vendor.stated_sizes, products)
    return Loaded(replace(city, currency=vendor.currency or city.currency), (report,))


@within_memory()
def with_billboards(
    loaded: Loaded, billboards: Source | Sequence[Source] | Billboards, options: ReadOptions = NO_OPTIONS
) -> Loaded:
    """The city's people, with these panels in place of its own."""
    city = loaded.city
    if city.thinning:
        raise InputError(
            f"{city.name} is a prepared city: it keeps only the records near its own faces, so it cannot tell who "
            "passes others. Prepare it again from its feed with these billboards, or plan from their grid alone."
        )
    if isinstance(city, GridCity):
        raise InputError(f"{city.name} is a grid, and has no people to put faces on. Give the billboards alone.")
    vendor = billboards if isinstance(billboards, Billboards) else read_billboards(billboards, options)
    panels = vendor.panels
    check_together(Places(city.records.lat, city.records.lon), Places(panels.lat, panels.lon))
    city = replace(city, panels=panels, modelled_prices=False, currency=vendor.currency or city.currency)
    if city.simulated or city.starters:
        # Its demands were set for its own panels.
        ready = starter_products(city.people, city.records, panels)
        city = replace(city, products=ready, campaign_products=(), starters=True)
    if city.simulated:
        description = f"The simulated people of {city.name}, with your faces."
        credits = (*city.credits, "Here your own faces and prices take the place of the city's.")
        city = replace(city, description=description, credits=credits, notices=(NO_GUIDE,))
    others = (report for report in loaded.reports if report.kind != "billboards")
    return Loaded(city, (vendor.report, *others))


def _places_of(vendor: Billboards) -> Places:
    panels = vendor.panels
    return Places(panels.lat[panels.placed], panels.lon[panels.placed])


def _checked_on_land(vendor: Billboards) -> Report:
    report = vendor.report
    at_sea = check_on_land(_places_of(vendor), "the billboards", "billboards")
    return replace(
        report,
        warnings=(*report.warnings, *map(str, at_sea)),
        doubts=(*report.doubts, *(placed(each, "billboards", report.files[0]) for each in at_sea)),
    )


def open_files(
    files: Files,
    options: ReadOptions | Mapping[Kind, ReadOptions],
    limited: bool = True,
    vendor: Billboards | None = None,
) -> Opened:
    """`limited` refuses what would not fit in memory."""
    own = options_by_kind(files, options)
    tally, roster = Tally(patient=True), None
    with tally.asking_once():  # so that the questions about all the kinds of file come together
        with tally.going_on("billboards"):
            if files.get("billboards") and not vendor:
                vendor = read_billboards(files["billboards"], own["billboards"])
        with tally.going_on("people"):
            roster = read_people(files["people"], own["people"], limited) if files.get("people") else None
        feed = open_feed(files["trajectories"], own["trajectories"], vendor.panels if vendor else None, limited)
    return Opened(feed, vendor, roster, own["trajectories"].timezone is None)
