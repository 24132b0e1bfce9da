"""Everything in one project, as it is worked on. Visitors share nothing but the server's own cities."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple, Self

from planner.analysis.pitch import Pitch
from planner.analysis.plan_analysis import PlanAnalysis
from planner.analysis.revisions import Change
from planner.inputs.city import Loaded, with_billboards
from planner.inputs.inventory.billboards import Billboards
from planner.inputs.inventory.edits import Edits, Field, Value
from planner.inputs.inventory.unpriced import typed_price
from planner.inputs.read_options import Kind, pair_in
from planner.inputs.tables.source import Upload, without_tab
from planner.model.arrays import digest
from planner.model.city import City
from planner.model.doubts import Answer
from planner.model.errors import InputError, listed
from planner.model.identity import ids_after
from planner.storage.cache import Cache
from planner.storage.kept_city import CITY
from planner.storage.scenario import other_data, read_scenario, reopen
from planner.ui.state.awaited import has_absent, missing, present, recognised, supplied
from planner.ui.state.cached_city import CachedCity
from planner.ui.state.city_work import CityWork
from planner.ui.state.following import lost_rules
from planner.ui.state.product_rows import unused_name
from planner.ui.state.read_sheets import ReadSheets, with_edits_noted
from planner.ui.state.snapshot import MOST_SAVED, KeptPlan, KeptWork, Round, Snapshot, slots_digest
from planner.ui.state.snapshot import OWN_FILES as OWN_FILES
from planner.ui.state.uploads import Uploads

_MOST_UNDONE = 50


class OwnCity(NamedTuple):
    """One value, so that another thread never sees a city with files that it did not come from."""

    uploads: Uploads
    sheets: ReadSheets | None
    cached: CachedCity


class Workspace:
    """The *own city* is the one made from the user's files. There are three sets of those:

        uploads           the files last given, whether or not they could be read
        loaded_uploads    the files that the own city came from, as far as they are here
        awaited           all the files that it came from, while some are not here; else None

    `sheets` are the vendors' sheets as they were last read, even if no city can be made of them.
    A stored city's work stays in `unopened` until that city is chosen and its data is here.
    """

    def __init__(self, city: str, open_city: Callable[[str], CachedCity]) -> None:
        self.city, self._open_city = city, open_city
        self.city_works: dict[str, CityWork] = {}
        self.unopened: dict[str, KeptWork] = {}
        self.uploads = self.loaded_uploads = Uploads()
        self.awaited: Uploads | None = None
        self.upload_error: InputError | None = None
        self.saved: dict[str, KeptPlan] = {}
        self.solve_on_change = True
        self._analyses: dict[str, PlanAnalysis] = {}
        self.last_round: Round | None = None
        self.round_changes: tuple[object, list[Change] | None] | None = None
        self.undecided: list[Upload] = []
        self.sheets: ReadSheets | None = None
        self.earlier_edits: list[Edits] = []
        self._loaded_sheets: ReadSheets | None = None
        self.rescored: set[str] = set()
        self.own: OwnCity | None = None
        self.pitch = Pitch()
        self.options: tuple[str, ...] = ()

    @classmethod
    def of(cls, snapshot: Snapshot, open_city: Callable[[str], CachedCity], cache: Cache | None = None) -> Self:
        """The workspace that a project stored. The user's files are read again, if they are all here and not cached."""
        workspace, loaded = cls(snapshot.city, open_city), snapshot.loaded_uploads
        workspace.unopened, workspace.saved = dict(snapshot.works), dict(snapshot.saved)
        workspace.solve_on_change = snapshot.solve_on_change
        workspace.pitch, workspace.options = snapshot.pitch, snapshot.options
        workspace.uploads = workspace.loaded_uploads = present(loaded)
        if OWN_FILES in snapshot.works:
            workspace.awaited = snapshot.awaited or loaded
            if not has_absent(workspace.awaited):
                workspace.read_uploads(cache)
        if snapshot.uploads:
            workspace.uploads, workspace.upload_error = present(snapshot.uploads), None
        workspace.city, workspace.last_round = snapshot.city, snapshot.last_round
        return workspace

    def snapshot(self) -> Snapshot:
        """All that a project stores. Another thread may ask for it, so the dicts are copied before they are walked."""
        works = dict(self.unopened) | {city: work.kept(city) for city, work in dict(self.city_works).items()}
        uploads = None if self.uploads is self.loaded_uploads else self.uploads
        files = self.loaded_uploads, uploads, self.awaited
        snapshot = Snapshot(self.city, works, dict(self.saved), *files, self.solve_on_change, self.last_round)
        return replace(snapshot, pitch=self.pitch, options=self.options)

    @property
    def work(self) -> CityWork:
        return self._work_on(self.city)

    def choose(self, city: str) -> None:
        """A city that cannot be opened leaves the current one in place."""
        self._work_on(city)
        self.city = city

    def close(self) -> None:
        for work in list(self.city_works.values()):
            work.close()

    def _work_on(self, city: str) -> CityWork:
        if city not in self.city_works:
            if city == OWN_FILES:
                raise InputError("The project's own files are not loaded. Give them on the Projects page.")
            self._begin(city, self._open_city(city))
        return self.city_works[city]

    def _begin(self, city: str, cached: CachedCity, earlier: CityWork | None = None, revised: bool = False) -> None:
        kept = self.unopened.get(city)
        work = CityWork(cached, earlier, kept, revised)
        if kept and kept.plan and kept.plan_setup:
            try:
                work.reopen_plan(kept.plan, kept.plan_setup)
            except InputError:  # the data has changed, so it is solved afresh
                if not kept.plan.is_lost and len(self.saved) < MOST_SAVED:
                    self.saved[unused_name("Plan on earlier data", list(self.saved))] = kept.plan
        if kept:
            work.follow_stored(kept)
        self.city_works[city] = work
        self.unopened.pop(city, None)

    @property
    def unread(self) -> bool:
        if self.awaited and self.awaited.files["trajectories"] and not self.uploads.files["trajectories"]:
            return False  # the faces must not be read as a grid while their movements are awaited
        return self.uploads is not self.loaded_uploads and not self.upload_error and self.uploads.readable

    def give(self, uploads: Uploads) -> None:
        if self.awaited:
            uploads = recognised(self.awaited, self.uploads, uploads)
        self.uploads, self.upload_error = uploads, None
        if uploads is self.loaded_uploads:
            self.sheets = self._loaded_sheets

    def answer(self, kind: Kind, answer: Answer, file: str = "") -> None:
        """Have files read again, with a doubt or a refusal about them answered. Each sheet has its own answers."""
        uploads, options = self.uploads, self.uploads.options[kind]
        if answer.setting == "face_prices":
            face, text = pair_in(answer.value)
            price = typed_price(face, text, options.of(file).decimal or ".")
            self.edit([face], "price", (price,))
        elif kind == "billboards" and len(names := [each.name for each in uploads.files[kind]]) > 1:
            for name in [name for name in names if name in (file, without_tab(file))] or names:
                uploads = uploads.with_sheet_options(name, options.of(name).answered(answer))
            self.give(uploads)
        else:
            self.give(uploads.with_options(kind, options.answered(answer)))

    @property
    def sheets_are_read(self) -> bool:
        """Whether `sheets` are of the uploads as they stand."""
        return self.sheets is not None and self.sheets.are_of(self.uploads)

    def edit(self, ids: Sequence[str], field: Field, value: Value) -> None:
        if self.sheets:
            self.set_edits(self.uploads.edits.setting(self.sheets.unedited.panels, ids, field, value))

    def set_edits(self, edits: Edits) -> None:
        if edits != self.uploads.edits:
            self.earlier_edits = [*self.earlier_edits, self.uploads.edits][-_MOST_UNDONE:]
            self.give(replace(self.uploads, edits=edits))

    def undo_edit(self) -> None:
        if self.earlier_edits:
            self.give(replace(self.uploads, edits=self.earlier_edits.pop()))

    def supply(self, kind: Kind, files: tuple[Upload, ...]) -> None:
        """Give awaited files. Nothing is read until all are here."""
        if awaited := self.awaited:
            self.uploads, self.upload_error = supplied(awaited, self.uploads, kind, files), None
            if any(missing(awaited, self.uploads, each) for each in awaited.files):
                self.loaded_uploads = self.uploads

    def read_uploads(self, cache: Cache | None = None) -> None:
        """Make the own city from the uploads. If they cannot be read, `upload_error` says why, and nothing is lost."""
        cache = self.uploads.cache_in(cache or Cache())
        try:
            loaded, self.sheets = cache.load(CITY) or (with_edits_noted(self._read(), self.uploads.edits), self.sheets)
            cached = CachedCity(loaded, cache)
        except InputError as error:
            self.upload_error = error.with_traceback(None)
            return
        if earlier := self.city_works.get(OWN_FILES):
            earlier.close()
            self._succeed(earlier, cached)
        else:
            self._begin(OWN_FILES, cached)
        self.city, self.loaded_uploads, self.awaited = OWN_FILES, self.uploads, None
        self._loaded_sheets, self.own = self.sheets, OwnCity(self.uploads, self.sheets, cached)

    def _succeed(self, earlier: CityWork, cached: CachedCity) -> None:
        """Start work on the own city's new data. Rules follow their faces, and a plan on the same people is mended."""
        before, after = (each and each.unedited for each in (self._loaded_sheets, self.sheets))
        then, panels = before.panels if before else earlier.city.panels, cached.city.panels
        now = ids_after(then, after.panels if after else panels)
        last = earlier.last_plan
        same_people = _people_of(self.uploads) == _people_of(self.loaded_uploads)
        revised = same_people and any(now.values()) and (last is not None or before is after)
        self._begin(OWN_FILES, cached, earlier, revised)
        work, lost = self.city_works[OWN_FILES], self.sheets.lost if self.sheets else ()
        news = [f"Edited, and no longer in the inventory: {listed(lost)}."] if lost else []
        work.follow(now, last if revised else None, news)
        self._analyses = {name: each for name, each in self._analyses.items() if name not in self.rescored}
        if self.last_round and self.uploads.files["billboards"] != self.loaded_uploads.files["billboards"]:
            self.last_round = replace(self.last_round, lost_rules=lost_rules(earlier.setup, work.setup, now))

    def _read(self) -> Loaded:
        vendor = self._read_sheets()
        if vendor and self._only_edits_differ():
            cached = self.city_works[OWN_FILES].cached
            return with_billboards(Loaded(cached.city, cached.reports), vendor)
        return self.uploads.read(self._loaded, vendor)

    def _only_edits_differ(self) -> bool:
        """Then the movements, which are slow to read, need not be read again."""
        same = replace(self.uploads, edits=self.loaded_uploads.edits) == self.loaded_uploads
        return same and OWN_FILES in self.city_works and bool(self.uploads.files["trajectories"])

    def _read_sheets(self) -> Billboards | None:
        """The vendors' faces with their edits. None if there are none, or if reading the city will refuse them."""
        earlier = self.sheets
        try:
            self.sheets = ReadSheets.of(self.uploads, earlier) if self.uploads.files["billboards"] else None
        except InputError:
            if self.uploads.only_billboards:
                raise
            return None  # so that all the files' questions are asked together
        if not self.sheets:
            return None
        if self.sheets.edits != self.uploads.edits:
            self.uploads = replace(self.uploads, edits=self.sheets.edits)
        if earlier and earlier.source != self.sheets.source:
            self.earlier_edits = []
            if self.last_round and earlier.source[0] != self.sheets.source[0]:
                self.last_round = replace(self.last_round, withdrawn_edits=self.sheets.lost)
        return self.sheets.edited

    def _loaded(self, city: str) -> Loaded:
        cached = self._open_city(city)
        return Loaded(cached.city, cached.reports)

    def save(self, name: str, analysis: PlanAnalysis) -> str:
        """Keep a plan under a name that no other has. Returns the name."""
        if not (name := name.strip()):
            raise InputError("The plan has no name. Type one, then save it.")
        if name in self.saved:
            raise InputError(f"A plan is already saved as '{name}'. Choose another name, or delete it on Compare.")
        if len(self.saved) >= MOST_SAVED:
            raise InputError(f"{MOST_SAVED} plans are saved, which is the most. Download and delete one on Compare.")
        self._analyses[name] = replace(analysis, name=name)
        self.saved[name] = KeptPlan.of(self.city, self._analyses[name])
        return name

    def forget(self, name: str) -> None:
        self.saved.pop(name, None)
        self._analyses.pop(name, None)
        self.rescored.discard(name)
        self.options = tuple(each for each in self.options if each != name)

    def for_client(self, analysis: PlanAnalysis) -> PlanAnalysis:
        """With all that its exports add: the open doubts, the agency's pitch and the options."""
        options = []
        for name in (name for name in self.options if name in self.saved):
            with suppress(InputError):  # the Compare page names the fault
                options.append(self.saved_analysis(name))
        return replace(analysis, open_doubts=self.work.doubts, pitch=self.pitch, alternatives=tuple(options))

    def is_saved(self, analysis: PlanAnalysis) -> bool:
        slots = slots_digest(analysis)
        return any(plan.slots == slots for plan in self.saved.values())

    def saved_analysis(self, name: str) -> PlanAnalysis:
        """A stored plan is scored again only when it is wanted, since each may need an exposure of its own."""
        if name not in self._analyses:
            plan = self.saved[name]
            cached = self._work_on(plan.city).cached if plan.city == OWN_FILES else self._open_city(plan.city)
            self._analyses[name] = replace(plan.reopen(cached, revised=True), name=name)
            if plan.is_for_other_data(self._analyses[name]):
                self.rescored.add(name)
        return self._analyses[name]

    def restore(self, name: str) -> str:
        """Make a saved plan current. Returns what the user must be told about it, if anything."""
        plan = self.saved[name]
        content = plan.content()
        self.choose(plan.city)
        with suppress(InputError):
            analysis = self.saved_analysis(name)
            then, now = analysis.plan.problem.city, self.work.city
            same_faces = then.panels.digest == now.panels.digest and _terms(then) == _terms(now)
            if then.records is now.records and same_faces and name not in self.rescored:
                self.work.adopt(analysis)
                return ""
        return self.open_scenario(content, name)

    def open_scenario(self, content: bytes, file_name: str) -> str:
        """Make a scenario current. Returns what the user must be told about it, if anything."""
        scenario, work = read_scenario(content, file_name), self.work
        exposure = work.cached.exposure(scenario.setup)
        doubt = other_data(scenario, exposure)
        try:
            analysis = replace(reopen(scenario, exposure), name=scenario.name or file_name.removesuffix(".json"))
        except InputError as error:
            if not doubt:
                raise
            # Its products and settings are still worth having, if this city can use them.
            setup = replace(
                scenario.setup,
                locks=(),
                exclusions=replace(scenario.setup.exclusions, panels=(), formats=(), vendors=()),
            )
            try:
                setup.problem(exposure)
            except InputError as misfit:
                raise InputError(f"{doubt} It does not fit this data. {misfit}") from None
            with work.replacing():
                work.setup = setup
                work.set_products(setup.products)
            return f"{doubt} Its plan and rules do not fit ({error}), so only its products and settings were opened."
        rules = analysis.plan.problem  # its faces may have other ids here
        work.adopt(analysis, replace(scenario.setup, locks=rules.locks, exclusions=rules.exclusions))
        if analysis.name not in self.saved and len(self.saved) < MOST_SAVED:
            self.save(analysis.name, analysis)
        return doubt


def _people_of(uploads: Uploads) -> object:
    return uploads.people_of or "", [
        (uploads.files[kind], uploads.options[kind]) for kind in ("trajectories", "people")
    ]


def _terms(city: City) -> str:
    return digest(*city.panels.terms.digested)
