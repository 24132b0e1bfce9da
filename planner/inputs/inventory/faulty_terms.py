"""Billboards with a bad term. The paper's model sets terms aside, so only a campaign need be refused."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from planner.inputs.fields import TERM_FIELDS
from planner.inputs.inventory.billboards import Billboards, read_billboards
from planner.inputs.read_options import ReadOptions
from planner.inputs.tables.source import Source
from planner.model.errors import InputError

# Both models need the period, to tell whether rates can be compared. Availability is given up last.
_AVAILABILITY = ("available", "status", "sold", "available_from", "available_to")
_CAMPAIGN_ONLY = tuple(field for field in TERM_FIELDS if field not in ("period", *_AVAILABILITY))


def read_for_either_model(sources: Source | Sequence[Source], options: ReadOptions) -> Billboards:
    """If the files read only without their terms, they are read so, and the panels keep the fault for a campaign."""
    try:
        return read_billboards(sources, options)
    except InputError as fault:
        for unread in (_CAMPAIGN_ONLY, _CAMPAIGN_ONLY + _AVAILABILITY):
            columns = (*options.columns, *((f"billboards.{field}", "") for field in unread))
            with suppress(InputError):
                return _with_fault(read_billboards(sources, replace(options, columns=columns)), str(fault))
        raise


def _with_fault(billboards: Billboards, fault: str) -> Billboards:
    warning = f"The vendors' terms were not read, so no campaign can be planned. {fault}"
    report = replace(billboards.report, warnings=(warning, *billboards.report.warnings))
    return replace(billboards, panels=replace(billboards.panels, terms_fault=fault), report=report)
