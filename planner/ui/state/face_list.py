"""The faces that the Inventory page shows, and what can be done with them."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import PurePath

import numpy as np
import pandas as pd

from planner.analysis.faces import faces_table, free_dates
from planner.geography.markets import markets_of
from planner.grid.missing_impressions import filled
from planner.inputs.inventory.edits import OFFERED, in_words
from planner.model.arrays import Bools, Texts
from planner.model.errors import InputError, listed
from planner.model.flight import Flight
from planner.model.rate_card import free_for
from planner.model.rules import Lock
from planner.model.terms import DEFAULT_PERIOD_DAYS
from planner.ui.state.first_setup import FIRST_WEEKS
from planner.ui.state.workspace import OWN_FILES, Workspace

ON_SALE = "Offered"


class FaceList:
    """The user's own faces, or else those of the city in use, which cannot be edited.

    `read` is None for the city's. `work` is None for own faces that cannot be planned on yet.
    """

    def __init__(self, workspace: Workspace) -> None:
        self.workspace, work = workspace, workspace.work
        unplanned, sheets = workspace.upload_error is not None and workspace.sheets_are_read, workspace.sheets
        self.read = sheets.edited if sheets and (unplanned or workspace.city == OWN_FILES) else None
        self.work = None if unplanned else work
        self.panels = self.read.panels if self.read else work.city.panels
        self.outline = None if unplanned else work.city.outline
        self.name = workspace.uploads.name if unplanned else work.city.name
        self.currency = (self.read and self.read.currency) or ("$" if unplanned else work.city.currency)
        self.flight = work.setup.exposure.flight or Flight(FIRST_WEEKS)

    @property
    def caveats(self) -> tuple[str, ...]:
        prices = f"Prices are of one spot, for {self.flight}."
        if self.work and self.work.lacks_figures:
            return prices, "These faces have no impressions. The Plan page offers the ways to plan them."
        return prices, *(() if self.read else self.workspace.work.city.made_up)

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each face, in the files' order."""
        panels, settings = self.panels, self.workspace.work.setup.exposure
        with suppress(InputError):  # the Plan page names the fault
            panels = filled(panels, settings.impressions, settings.noticed).panels
        table = faces_table(panels, self.flight)
        impressions = table["weekly_impressions"].where(table["weekly_impressions"] > 0) * self.flight.weeks
        return table.assign(
            market=markets_of(self.panels),
            name=panels.detail("name"),
            worth=table["billboard_id"].map(self._worths()).astype(float),
            mapped=np.where(panels.placed, "", "Not on the map"),
            cpm=1000 * table["media"] / impressions,
            dates=free_dates(panels),
            status=self._statuses(table["on_sale"].to_numpy()),
            plan=self._in_plan(),
            edits=self._edits(),
            doubts=self._doubts(),
        )

    def price_basis(self, ids: Sequence[str]) -> str:
        """What a price of these faces is for. Empty if that differs among them."""
        rows, terms = self.panels.index.isin(ids), self.panels.terms
        days = np.nan_to_num(terms.period_days[rows], nan=DEFAULT_PERIOD_DAYS)
        bases = set(np.where(np.isnan(terms.cpm[rows]), days, 0).tolist())
        return "" if len(bases) > 1 else f"{days[0]:g} days" if bases != {0} else "1,000 impressions"

    def lock(self, ids: Sequence[str], product: str) -> None:
        """The whole of each face. This takes the place of its other locks, and of its exclusion."""
        assert self.work is not None
        off_sale = self.table["billboard_id"][self.panels.index.isin(ids) & ~self.table["on_sale"]]
        if len(off_sale):
            raise InputError(f"Nothing was locked, since some are not on sale for the flight: {listed(off_sale, 5)}.")
        self.release(ids)
        self.work.change(locks=(*self.work.setup.locks, *(Lock(product, face) for face in ids)))

    def exclude(self, ids: Sequence[str]) -> None:
        assert self.work is not None
        self.release(ids)
        barred = self.work.setup.exclusions
        self.work.change(exclusions=replace(barred, panels=(*barred.panels, *ids)))

    def release(self, ids: Sequence[str]) -> None:
        """Neither locked nor excluded."""
        assert self.work is not None
        setup, named = self.work.setup, set(ids)
        locks = tuple(lock for lock in setup.locks if lock.billboard_id not in named)
        self.work.change(
            locks=locks, exclusions=replace(setup.exclusions, panels=tuple(set(setup.exclusions.panels) - named))
        )

    def _worths(self) -> dict[str, float | None]:
        """Those that are known. A package's is in the table of worth, since it is not any one face's."""
        haggling = self.work and self.work.haggling
        return (
            {face: each.worth for face, each in dict(haggling.worths).items() if not each.package} if haggling else {}
        )

    def _statuses(self, on_sale: Bools) -> Texts:
        terms = self.panels.terms
        reasons = {
            "Sold": ~terms.available,
            "No usable price or term": terms.held_back,
            "Not free for the flight": ~free_for(self.panels, self.flight),
            "Its package is not on sale": ~on_sale,
        }
        statuses = _first_that_holds(reasons, ON_SALE)
        for edit in self.workspace.uploads.edits.faces if self.read else ():
            if edit.field == "status" and edit.value[0] > OFFERED:
                statuses[self.panels.index.get_loc(edit.face.billboard_id)] = in_words(
                    "status", edit.value
                ).capitalize()
        return statuses

    def _in_plan(self) -> Texts:
        if self.work is None:
            return np.full(len(self.panels), "", dtype=object)
        setup, plan, index = self.work.setup, self.work.last_plan, self.panels.index
        barred = setup.exclusions
        is_barred = index.isin(barred.panels) | np.isin(self.panels.terms.vendor, barred.vendors)
        marks = {
            "Locked": index.isin([lock.billboard_id for lock in setup.locks]),
            "Excluded": is_barred | np.isin(self.panels.detail("format"), barred.formats),
            "Bought": index.isin([line.billboard_id for line in plan.lines] if plan else []),
        }
        return _first_that_holds(marks, "")

    def _edits(self) -> list[str]:
        if not (self.read and (edits := self.workspace.uploads.edits)):
            return [""] * len(self.panels)
        said: dict[str, list[str]] = defaultdict(list)
        for edit in edits.faces:
            said[edit.face.billboard_id].append(f"{edit.field} was {in_words(edit.field, edit.was)}")
        discounts = {vendor: [f"{percent:g}% off"] for vendor, percent in edits.discounts}
        repriced = {edit.face.billboard_id for edit in edits.faces if edit.field == "price"}
        faces = zip(self.panels.ids, self.panels.terms.vendor, strict=True)
        marks = (said.get(face, []) + ([] if face in repriced else discounts.get(vendor, [])) for face, vendor in faces)
        return ["✎ " + "; ".join(each) if each else "" for each in marks]

    def _doubts(self) -> list[str]:
        if not self.read:
            return [""] * len(self.panels)
        said: dict[tuple[str, int], list[str]] = defaultdict(list)
        for doubt in self.read.report.unsettled:
            if doubt.key not in self.workspace.work.accepted:
                for row in doubt.rows:
                    said[doubt.file, row].append(doubt.text)
        names = {file: PurePath(file).name for file in set(self.read.files)}
        places = zip(self.read.files, self.read.row_numbers.tolist(), strict=True)
        return [" ".join(said.get((names[file], row), ())) for file, row in places]


def _first_that_holds(labels: dict[str, Bools], otherwise: str) -> Texts:
    first = np.select(list(labels.values()), range(len(labels)), len(labels))
    return np.array([*labels, otherwise], dtype=object).take(first)
