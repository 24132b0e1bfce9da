"""Where movement data is a poor stand-in for the period that a plan's figures are for."""

from planner.model.city import City
from planner.model.exposure import Exposure
from planner.model.words import counted

# The number of people is projected roughly if it grows by this factor, and the data has fewer days than this.
_MANY_NEWCOMERS, _DAYS_TO_COUNT_NEWCOMERS = 1.25, 12


def flight_warnings(exposure: Exposure) -> list[str]:
    checks = _default_growth, _head_count_held, _few_days_of_newcomers, _missing_days, _unweighted_cpm
    return [warning for check in checks if (warning := check(exposure))]


def data_length(city: City) -> str:
    days = city.days
    first, last = days.dates
    length = f"{counted(len(days), 'day')}, {first}" + (f" to {last}" if last != first else "")
    return f"{length}, less {counted(days.left_out, 'day')} of outages or stray dates" if days.left_out else length


def churn_warning(city: City) -> str:
    days = city.days
    if days.ids_are_fleeting:
        return (
            "Nearly every id is seen on one day only, as in a file of trips or of ids that change daily. Such data "
            "shows where and when people pass, but not who comes back, so it cannot give reach or frequency for "
            "several days. Each id counts as a different person. Use it to rank faces, and for impressions take the "
            "vendors' figures, or give the number of trips or person-days in the whole flight as the population."
        )
    if not days.people_come_and_go:
        return ""
    seen = counted(round(days.seen_days or 0), "day")
    return (
        f"Most people are seen for only {seen} or less of the data's {len(days):,}, as in a feed whose devices come "
        "and go. Each id counts as one person, who passes no face while absent. If people only change their ids, "
        "their real reach and frequency are higher. Keep to the ids that are seen throughout, if there are enough."
    )


def _head_count_held(exposure: Exposure) -> str:
    """Where reach is projected and the number of people is not, though it may need to be."""
    city, flight = exposure.city, exposure.flight
    if flight is None or not exposure.growth.projects or exposure.growth.turnover > 1:
        return ""
    if city.days.heads is None:
        return (
            "This city was prepared before new ids were counted. If they keep appearing in its data, reach comes out "
            "too high. Run planner prepare again."
        )
    if not exposure.settings.same_people or (turnover := city.turnover(flight.days)) == 1:
        return ""
    return (
        f"New ids keep appearing in the data: the flight would show about {turnover:.3g} times as many. This plan "
        "takes the people in the data to be all there are, so its reach may be too high by as much. Unless they are, "
        "do not say that the data has everyone in its sample."
    )


def _few_days_of_newcomers(exposure: Exposure) -> str:
    days = len(exposure.city.days)
    if exposure.growth.turnover < _MANY_NEWCOMERS or days >= _DAYS_TO_COUNT_NEWCOMERS:
        return ""
    return (
        f"New ids keep appearing in the data, and {counted(days, 'day')} show only roughly how many more would come. "
        "If there are more, reach is lower than shown. Two weeks of data give a surer figure."
    )


def _default_growth(exposure: Exposure) -> str:
    if exposure.growth.fitted:
        return ""
    return (
        "The data has too few days or people to show how reach grows, so a default stands in and the range is wider: "
        f"the {exposure.growth.ratio:.3g} times longer flight reaches up to {exposure.growth.routines:.2g} times the "
        "people that repeating the data would. Bring a week of data or more."
    )


def _missing_days(exposure: Exposure) -> str:
    weekend = exposure.city.days.weekend
    if weekend.any() and not weekend.all():
        return ""
    have, lack = ("weekend days", "working days") if weekend.all() else ("working days", "weekends")
    return f"The data has only {have}, which stand in for the flight's {lack} too."


def _unweighted_cpm(exposure: Exposure) -> str:
    if exposure.city.people.weight is not None or not exposure.priced_by_sample.any():
        return ""
    return (
        "Slots that are priced by CPM are charged for the sampled people only, so they look far too cheap. "
        "Give the market's population."
    )
