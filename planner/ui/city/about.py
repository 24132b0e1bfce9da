"""The body of the City page, which is drawn for the type of city: one with movements, or a grid."""

from functools import singledispatch

from planner.grid.city import GridCity
from planner.model.city import City
from planner.ui.city.grid import grid_overview
from planner.ui.city.market_settings import population
from planner.ui.city.overview import overview
from planner.ui.city.vendor_figures import vendor_figures
from planner.ui.state.workspace import Workspace


@singledispatch
def about(city: City, workspace: Workspace) -> None:
    work = workspace.work
    overview(work)
    population(work)
    vendor_figures(work)


@about.register
def _about_grid(city: GridCity, workspace: Workspace) -> None:
    grid_overview(workspace.work, city)
