"""The choices that a city opens with."""

from dataclasses import replace
from datetime import date, timedelta

from planner.coverage.sources import from_places, from_zip_areas
from planner.kinds.registry import kind_for
from planner.model.city import City
from planner.model.cover import Cover
from planner.model.errors import InputError
from planner.model.problem import places_in
from planner.model.settings import ExposureSettings
from planner.planning.setup import Setup
from planner.ui.state.market_choices import with_markets_of

FIRST_WEEKS = 4
_LEAD_DAYS = 28


def first_setup(city: City, earlier: Setup | None = None) -> Setup:
    """A setup with no products: a robust campaign, or the `earlier` choices without those that this city rules out."""
    setup = earlier or Setup((), ExposureSettings().for_flight(FIRST_WEEKS, first_start()), robust=True)
    setup = with_points_as_now(city, with_markets_of(city, setup))
    # What the user said about who is in the sample was about the earlier data.
    settings, avails = replace(setup.exposure, same_people=False), city.panels.avails
    if city.thinning:
        settings = replace(settings, radius_m=min(settings.radius_m, city.thinning.radius_m))
    formats = () if city.panels.priced_for_campaign else {"", *city.panels.detail("format")}
    settings = replace(settings, prices=tuple(pair for pair in settings.prices if pair[0] in formats))
    kind = kind_for(city, settings)
    settings = kind.usable_settings(setup.applied_to(city), settings)
    if not (kind.has_hours or settings.weeks):  # without hours there can only be a campaign
        settings = settings.for_flight(FIRST_WEEKS, first_start())
    if avails and avails.cycle == "calendar" and settings.weeks:
        return replace(setup, exposure=settings.for_flight(None), robust=False)
    return replace(setup, exposure=settings)


def with_points_as_now(city: City, setup: Setup) -> Setup:
    """Points to cover that come from a set of places follow that set, and ZIP code areas follow the faces."""
    cover = setup.exposure.cover
    if cover is None or cover.origin == "file":
        return setup
    try:
        places = places_in(city, setup.places)
        now = from_zip_areas(city.panels) if cover.origin == "zip" else from_places(cover.name, places)
    except InputError:  # the user is asked for others
        now = Cover()
    return replace(setup, exposure=replace(setup.exposure, cover=replace(now, radius_m=cover.radius_m)))


def first_start() -> str:
    """The first Monday that leaves time to book and print."""
    earliest = date.today() + timedelta(days=_LEAD_DAYS)
    return str(earliest + timedelta(days=-earliest.weekday() % 7))
