"""Which kind of plan a city and its settings make."""

from planner.kinds.campaign import Campaign
from planner.kinds.coverage import Coverage
from planner.kinds.grid import Grid
from planner.kinds.kind import Kind
from planner.kinds.paper import Paper
from planner.model.city import City
from planner.model.problem import Problem
from planner.model.settings import ExposureSettings

# The first that fits is taken.
KINDS: tuple[Kind, ...] = Coverage(), Grid(), Campaign(), Paper()


def kind_for(city: City, settings: ExposureSettings) -> Kind:
    return next(kind for kind in KINDS if kind.fits(city, settings))


def kind_of(problem: Problem) -> Kind:
    return kind_for(problem.city, problem.exposure.settings)
