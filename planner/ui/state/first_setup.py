"""The choices that a city opens with."""

from dataclasses import replace
from datetime import date, timedelta

from planner.grid.audiences import narrower
from planner.grid.scaling import comparable
from planner.model.city import City
from planner.model.settings import ExposureSettings
from planner.planning.setup import Setup

FIRST_WEEKS = 4
_LEAD_DAYS = 28


def first_setup(city: City, earlier: Setup | None = None) -> Setup:
    """A robust campaign, or else the `earlier` choices, less those that this city cannot take. No products yet."""
    setup = earlier or Setup((), ExposureSettings().for_flight(FIRST_WEEKS, first_start()), robust=True)
    # That the data has everyone in its sample was said of the earlier data.
    settings, avails = replace(setup.exposure, same_people=False), city.panels.avails
    if city.thinning:
        settings = replace(settings, radius_m=min(settings.radius_m, city.thinning.radius_m))
    formats = () if city.panels.priced_for_campaign else {"", *city.panels.detail("format")}
    settings = replace(settings, prices=tuple(pair for pair in settings.prices if pair[0] in formats))
    settings = _for_vendors(settings, setup.market(city))
    if avails and avails.cycle == "calendar" and settings.weeks:
        return replace(setup, exposure=settings.for_flight(None), robust=False)
    return replace(setup, exposure=settings)


def _for_vendors(settings: ExposureSettings, city: City) -> ExposureSettings:
    if not city.from_grid:
        scaled = settings.scale_to_vendor and comparable(city)
        return replace(settings, audience_sizes=(), frequencies=(), scale_to_vendor=scaled)
    frequencies = tuple(pair for pair in settings.frequencies if pair[0] in {"", *city.panels.detail("format")})
    sizes = tuple(pair for pair in settings.audience_sizes if pair[0] in narrower(city.panels.terms))
    campaign = settings if settings.weeks else settings.for_flight(FIRST_WEEKS, first_start())
    return replace(campaign, audience_sizes=sizes, frequencies=frequencies, scale_to_vendor=False)


def first_start() -> str:
    """The first Monday that leaves time to book and print."""
    earliest = date.today() + timedelta(days=_LEAD_DAYS)
    return str(earliest + timedelta(days=-earliest.weekday() % 7))
