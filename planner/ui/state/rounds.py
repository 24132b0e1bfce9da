"""Vendors' sheets as they come in: each adds a vendor or revises one, and the last round can be undone."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import PurePath

import numpy as np

from planner.analysis.revisions import Change, changes_between
from planner.inputs.inventory.billboards import Billboards, read_billboards
from planner.inputs.inventory.edits import Edits
from planner.inputs.read_options import NO_OPTIONS, ReadOptions
from planner.inputs.tables.source import Upload, without_tab
from planner.model.errors import InputError
from planner.model.flight import Flight
from planner.model.identity import ids_after
from planner.storage.packing import digest_of
from planner.ui.state.awaited import has_absent
from planner.ui.state.following import rules_following
from planner.ui.state.snapshot import OWN_FILES, Round
from planner.ui.state.uploads import Uploads
from planner.ui.state.workspace import Workspace

# A sheet revises an earlier one without a question if it still has this share of its faces.
_REVISES = 0.5


@dataclass(frozen=True)
class _Sheet:
    """`revises` is the name of one of the project's sheets, or None for a new vendor."""

    file: Upload
    revises: str | None


def receive(workspace: Workspace, files: Sequence[Upload]) -> None:
    """Take in the sheets whose purpose is clear. The others wait in `undecided`."""
    held = {digest_of(file): file.name for file in workspace.uploads.files["billboards"]}
    fresh = [file for file in {digest_of(file): file for file in files}.values() if digest_of(file) not in held]
    if not fresh:
        raise InputError(f"{files[0].name} is already in the project, as {held[digest_of(files[0])]}. Nothing changed.")
    guesses = [_guess(workspace, file) if held and not workspace.awaited else _Sheet(file, None) for file in fresh]
    claims = Counter(guess.revises for guess in guesses if guess)
    clear = [guess for guess in guesses if guess and (guess.revises is None or claims[guess.revises] == 1)]
    workspace.undecided += [file for file in fresh if not any(file is guess.file for guess in clear)]
    if clear:
        _take(workspace, clear)


def decide(workspace: Workspace, file: Upload, revises: str | None) -> None:
    if file in workspace.undecided:  # a second click finds it gone
        set_aside(workspace, file)
        _take(workspace, [_Sheet(file, revises)])


def set_aside(workspace: Workspace, file: Upload) -> None:
    workspace.undecided = [each for each in workspace.undecided if each != file]


def remove(workspace: Workspace, name: str) -> None:
    if any(file.name == name for file in workspace.uploads.files["billboards"]):
        _begin_round(workspace, f"{name} was removed")
        workspace.give(workspace.uploads.without_sheet(name))


def undo_round(workspace: Workspace) -> None:
    """Go back to the sheets as they were, with the locks, exclusions and edits that the round took away.

    What was locked or edited since then stays. If nothing was, the plan comes back as it was too.
    """
    if (last := workspace.last_round) is None:
        return
    if has_absent(last.sheets):
        raise InputError("The earlier sheets are missing from the server's disk. Upload them again as a revision.")
    workspace.last_round, vendors = None, set(workspace.sheets.unedited.panels.terms.vendor if workspace.sheets else ())
    workspace.give(workspace.uploads.with_sheets_of(last.sheets))
    if not workspace.uploads.readable:
        return
    workspace.read_uploads()
    if workspace.sheets:
        since, earlier = workspace.uploads.edits, last.sheets.edits.following(workspace.sheets.unedited.panels)
        lost = tuple(each for each in earlier.faces if each.face.billboard_id in last.withdrawn_edits)
        discounts = {vendor: percent for vendor, percent in earlier.discounts if vendor not in vendors}
        restored = Edits((*since.faces, *lost), tuple((discounts | dict(since.discounts)).items()))
        if restored != since:
            workspace.give(replace(workspace.uploads, edits=restored))
            workspace.read_uploads()
    if last.work and not workspace.upload_error:
        _restore_work(workspace, last)


def last_changes(workspace: Workspace, flight: Flight) -> list[Change] | None:
    """What the vendors changed in the last round, without the planner's edits. None if a side cannot be read."""
    last, read = workspace.last_round, workspace.sheets and workspace.sheets.unedited
    if not (last and read and workspace.sheets_are_read):
        return None
    asked = last.sheets, read, flight
    if workspace.round_changes is None or workspace.round_changes[0] != asked:
        earlier = _read(last.sheets.files["billboards"], last.sheets.options["billboards"])
        workspace.round_changes = asked, changes_between(earlier.panels, read.panels, flight) if earlier else None
    return workspace.round_changes[1]


def _restore_work(workspace: Workspace, last: Round) -> None:
    work, kept = workspace.work, last.work
    assert kept is not None
    setup, before = work.setup, kept.setup
    products = {"", *(product.name for product in setup.products)}
    lost = [lock for lock in before.locks if lock.billboard_id in last.lost_rules and lock.product in products]
    locks = Counter(setup.locks) | Counter(lost)
    barred = {
        name: (*getattr(setup.exclusions, name), *(set(getattr(before.exclusions, name)) & set(last.lost_rules)))
        for name in ("panels", "formats", "vendors")
    }
    ordered = before.locks if locks == Counter(before.locks) else tuple(locks.elements())
    setup = replace(setup, locks=ordered, exclusions=replace(setup.exclusions, **barred))
    panels = work.city.panels
    work.setup, work.news = rules_following(setup, {face: face for face in panels.ids}, panels)
    if kept.plan and work.setup == kept.plan_setup and _same(workspace.uploads.edits, last.sheets.edits):
        with suppress(InputError):
            work.reopen_plan(kept.plan, work.setup)


def _same(one: Edits, other: Edits) -> bool:
    return {*one.faces, *one.discounts} == {*other.faces, *other.discounts}


def _take(workspace: Workspace, sheets: Sequence[_Sheet]) -> None:
    uploads, titles = workspace.uploads, []
    for sheet in sheets:
        uploads = uploads.with_sheet(sheet.file, sheet.revises)
        titles.append(f"{sheet.file.name} {f'revised {sheet.revises}' if sheet.revises else 'was added'}")
    if workspace.uploads.files["billboards"] or workspace.last_round:
        _begin_round(workspace, "; ".join(titles))
    workspace.give(uploads)


def _begin_round(workspace: Workspace, title: str) -> None:
    """Sheets that could not be read are not worth going back to, so a round that mends them joins the one before."""
    last = workspace.last_round
    if last and not workspace.sheets_are_read:
        workspace.last_round = replace(last, title=f"{last.title}; {title}")
        return
    work = workspace.city_works.get(OWN_FILES)
    sheets = replace(Uploads().with_sheets_of(workspace.uploads), edits=workspace.uploads.edits)
    workspace.last_round = Round(title, sheets, work.kept(OWN_FILES) if work else None)


def _guess(workspace: Workspace, file: Upload) -> _Sheet | None:
    """None if it is unclear. Two vendors may sell the same faces, so a name or the codes must agree too."""
    if workspace.sheets is None or not workspace.sheets_are_read:
        return None
    read, uploads = workspace.sheets.unedited, workspace.uploads
    revised, related, read_by = [], False, cache(partial(_read, file))
    for held in uploads.files["billboards"]:
        new = read_by(uploads.options["billboards"].of(held.name)) or read_by(NO_OPTIONS)
        if new is None:
            return None
        rows = np.flatnonzero([f"{without_tab(name)}/".startswith(f"{held.name}/") for name in read.files])
        if not len(rows):
            continue
        old = read.panels.take(rows)
        codes = dict(zip(new.panels.ids, new.panels.codes, strict=True))
        stayed = [
            (code, codes[now]) for code, now in zip(old.codes, ids_after(old, new.panels).values(), strict=True) if now
        ]
        same_codes = sum(1 for then, now in stayed if then and then == now)
        named_alike = _named_alike(file, held) or bool(set(old.terms.vendor) & set(new.panels.terms.vendor) - {""})
        related |= named_alike or bool(stayed)
        if (len(stayed) if named_alike else same_codes) >= _REVISES * len(old):
            other_vendor = new.panels.terms.vendor.all() and not named_alike
            revised += [] if other_vendor else [held.name]
    if len(revised) == 1:
        return _Sheet(file, revised[0])
    return None if related else _Sheet(file, None)


def _read(files: Upload | Sequence[Upload], options: ReadOptions) -> Billboards | None:
    try:
        return read_billboards(files, options, alone=True)
    except InputError:
        return None


def _named_alike(one: Upload, other: Upload) -> bool:
    shorter, longer = sorted((PurePath(each.name).stem.casefold() for each in (one, other)), key=len)
    return longer.startswith(shorter)
