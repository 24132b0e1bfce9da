"""All of a workspace that a project keeps, as plain values.

These fields, with those of Uploads and ProductRow, are the stored format. A new one needs a default, and none may be
renamed or dropped.
"""

from collections.abc import Set
from dataclasses import dataclass, field, replace
from typing import Self

from planner.analysis.pitch import Pitch
from planner.analysis.plan_analysis import PlanAnalysis
from planner.inputs.tables.source import Upload
from planner.model.arrays import digest
from planner.model.cover import Cover
from planner.model.doubts import Doubt
from planner.model.errors import InputError
from planner.model.identity import SavedFace, ids_now
from planner.model.settings import ExposureSettings
from planner.model.words import counted, money
from planner.planning.setup import Setup
from planner.storage.packing import Absent, digest_of, files_in
from planner.storage.scenario import other_data, read_scenario, reopen, scenario_json
from planner.ui.state.cached_city import CachedCity
from planner.ui.state.following import Unmended
from planner.ui.state.product_rows import ProductRow
from planner.ui.state.uploads import Uploads

OWN_FILES = "/own files"  # no folder has this name
MOST_SAVED = 20
_MOST_CITIES = 100


@dataclass(frozen=True)
class KeptPlan:
    """A plan, stored as its scenario file.

    `facts` is a line about it that can be shown without loading its city. `slots` is its `slots_digest`.
    """

    city: str
    facts: str
    scenario: Upload
    slots: str = ""

    @classmethod
    def of(cls, city_key: str, analysis: PlanAnalysis) -> Self:
        plan, city = analysis.plan, analysis.plan.problem.city
        met = f"{plan.satisfied} of {len(plan.products)} met"
        facts = " · ".join((city.name, money(plan.cost, city.currency), counted(plan.slots, "slot"), met))
        return cls(city_key, facts, Upload("scenario.json", scenario_json(analysis)), slots_digest(analysis))

    @property
    def is_lost(self) -> bool:
        return isinstance(self.scenario, Absent)

    def content(self) -> bytes:
        if self.is_lost:
            raise InputError("This plan's file is missing from the server's disk, or is damaged.")
        return self.scenario.content

    def is_for_other_data(self, reopened: PlanAnalysis) -> bool:
        scenario = read_scenario(self.content(), "The stored plan")
        return scenario.read_alike and bool(other_data(scenario, reopened.plan.problem.exposure))

    def reopen(self, cached: CachedCity, revised: bool = False) -> PlanAnalysis:
        """The plan as it was saved, with its findings. Raises InputError if this is surely other data.

        With `revised`, other data will do if it still has some of the plan's faces. The plan is then scored afresh.
        """
        scenario = read_scenario(self.content(), "The stored plan")
        exposure = cached.exposure(scenario.setup)
        has_its_faces = revised and any(ids_now(scenario.faces, exposure.city.panels).values())
        if scenario.read_alike and not has_its_faces and (doubt := other_data(scenario, exposure)):
            raise InputError(doubt)
        try:
            return reopen(scenario, exposure)
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(f"The stored plan cannot be opened: {error}") from None


def slots_digest(analysis: PlanAnalysis) -> str:
    """The same for two plans that buy the same for the same products, whatever they are called."""
    plan = analysis.plan
    # Not by their keys: the spots of one digital panel are alike, and a reopened plan may hold other ones.
    labels = plan.problem.exposure.inventory.labels(plan.keys).to_numpy(object).tolist()
    lines = sorted(map(str, zip(plan.owner.tolist(), labels, strict=True)))
    reach = [round(each.influence, 1) for each in plan.products]
    return digest(lines, plan.problem.owners, round(plan.cost, 2), reach)


@dataclass(frozen=True)
class KeptWork:
    """One city's work. `plan` is the last that was finished, for `plan_setup`; it is `given` if no solver made it.

    `faces` are those that are locked or excluded, and `news` is what the user has yet to read about them.
    `asks` are the prices that the planner offers for some faces.
    """

    setup: Setup
    product_rows: tuple[ProductRow, ...]
    ready_products: bool = False
    left_settings: ExposureSettings | None = None
    plan: KeptPlan | None = None
    plan_setup: Setup | None = None
    given: bool = False
    brief_doubts: tuple[Doubt, ...] = ()
    accepted: tuple[str, ...] = ()
    unmended: Unmended | None = None
    news: tuple[str, ...] = ()
    faces: tuple[SavedFace, ...] = ()
    left_cover: Cover | None = None
    asks: tuple[tuple[str, float], ...] = ()

    def choices(self) -> Self:
        work = replace(self, unmended=None, news=(), faces=())
        return work if self.given else replace(work, plan=None, plan_setup=None)


@dataclass(frozen=True)
class Round:
    """The last change of the vendors' sheets, with the `sheets`, their edits and the `work` as they were before it.

    `lost_rules` names what the round took out of the locks and exclusions, and `withdrawn_edits` the edited faces.
    """

    title: str
    sheets: Uploads
    work: KeptWork | None = None
    lost_rules: tuple[str, ...] = ()
    withdrawn_edits: tuple[str, ...] = ()


@dataclass(frozen=True)
class Snapshot:
    """`uploads` are None unless they differ from `loaded_uploads`. See Workspace for the three sets of files.

    `options` names the saved plans that the client is offered side by side.
    """

    city: str
    works: dict[str, KeptWork] = field(default_factory=dict)
    saved: dict[str, KeptPlan] = field(default_factory=dict)
    loaded_uploads: Uploads = field(default_factory=Uploads)
    uploads: Uploads | None = None
    awaited: Uploads | None = None
    solve_on_change: bool = True
    last_round: Round | None = None
    pitch: Pitch = field(default_factory=Pitch)
    options: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if len(self.saved) > MOST_SAVED or len(self.works) > _MOST_CITIES:
            raise InputError("it holds more plans or cities than a project can")

    def choices(self) -> Self:
        """The snapshot without its plans. Two that are equal in this differ by no edit of the user's."""
        return replace(self, works={city: work.choices() for city, work in self.works.items()})

    def absent_files(self, digests: Set[str]) -> list[str]:
        """The names of the uploads and saved plans with these digests whose content is not here."""
        uploads = files_in((self.loaded_uploads, self.uploads, self.awaited))
        named = [(file.name, file) for file in uploads]
        named += [(f"the saved plan '{name}'", plan.scenario) for name, plan in self.saved.items()]
        return list(dict.fromkeys(name for name, file in named if isinstance(file, Absent) and file.digest in digests))

    def personal_digests(self) -> set[str]:
        """The digests of every upload that may describe people, which is all but the vendors' files."""
        sets = (each for each in (self.loaded_uploads, self.uploads, self.awaited) if each)
        return {digest_of(file) for each in sets for file in files_in(each.with_files("billboards", ()))}
