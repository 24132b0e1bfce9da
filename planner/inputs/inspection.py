"""How a file would be read."""

from collections.abc import Sequence

from planner.inputs.brief.places import read_places
from planner.inputs.brief.plans import read_plan_files
from planner.inputs.brief.products import read_products
from planner.inputs.inventory.billboards import read_billboards
from planner.inputs.matching.matched_rows import all_headers
from planner.inputs.matching.opening import open_tables
from planner.inputs.movement.feed import open_feed
from planner.inputs.movement.people import read_people
from planner.inputs.movement.trajectories import gather
from planner.inputs.read_options import NO_OPTIONS, Kind, ReadOptions
from planner.inputs.report import Report
from planner.inputs.tables.limits import within_memory
from planner.inputs.tables.source import Source


@within_memory()
def inspect(sources: Source | Sequence[Source], kind: Kind, options: ReadOptions = NO_OPTIONS) -> Report:
    """Read files of one kind, alone, and say how."""
    if kind == "trajectories":
        return gather(open_feed(sources, options, limited=True), zone_is_open=options.timezone is None).report
    if kind == "billboards":
        return read_billboards(sources, options, unplaced="counted").report
    if kind == "people":
        return read_people(sources, options).report
    if kind == "places":
        return read_places(sources, options)[1]
    if kind == "products":
        return read_products(sources, options)[1]
    return read_plan_files(sources, options)[1]


def headers(kind: Kind, sources: Source | Sequence[Source], options: ReadOptions = NO_OPTIONS) -> list[str]:
    """The files' headers, to choose columns from, whether or not they include those that are needed."""
    return list(all_headers(open_tables(sources, kind, options)))
