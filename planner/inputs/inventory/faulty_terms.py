"""Billboards with a bad term. The paper's model sets terms aside, so only a campaign need be refused."""

from collections.abc import Sequence
from dataclasses import replace

from planner.inputs.fields import TERM_FIELDS
from planner.inputs.inventory import availability
from planner.inputs.inventory.billboards import Billboards, read_billboards
from planner.inputs.read_options import ReadOptions
from planner.inputs.tables.limits import OverLimit
from planner.inputs.tables.source import Source
from planner.model.errors import InputError

# These terms are dropped last, since the paper's model uses them too: availability, and the period of a rate.
_CAMPAIGN_ONLY = tuple(field for field in TERM_FIELDS if field not in ("period", *availability.FIELDS))
_LEFT_UNREAD = ((), _CAMPAIGN_ONLY, (*_CAMPAIGN_ONLY, *availability.FIELDS), (*_CAMPAIGN_ONLY, "period"))


def read_for_either_model(sources: Source | Sequence[Source], options: ReadOptions) -> Billboards:
    """Read the files, without the columns of any terms that cannot be read.

    The panels then carry that error, which is raised if a campaign is planned on them.
    """
    try:
        return read_billboards(sources, options)
    except OverLimit:
        raise
    except InputError as error:
        fault = error.with_traceback(None)  # a traceback would keep the whole files in memory
    bare = _without(TERM_FIELDS, sources, options)
    if bare is None:
        raise fault
    fuller = (_without(fields, sources, options) for fields in _LEFT_UNREAD)
    return _with_fault(next(filter(None, fuller), bare), str(fault))


def _without(fields: Sequence[str], sources: Source | Sequence[Source], options: ReadOptions) -> Billboards | None:
    columns = (*options.columns, *((f"billboards.{field}", "") for field in fields))
    try:
        return read_billboards(sources, replace(options, columns=columns), any_period=True)
    except InputError:
        return None


def _with_fault(billboards: Billboards, fault: str) -> Billboards:
    warning = f"The vendors' terms could not all be read, so no campaign can be planned. {fault}"
    report = replace(billboards.report, warnings=(warning, *billboards.report.warnings))
    return replace(billboards, panels=replace(billboards.panels, terms_fault=fault), report=report)
