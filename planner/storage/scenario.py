"""Scenario files: products, settings, locks and a plan, with its faces and its figures but none of the movements."""

import hashlib
import json
import math
from collections.abc import Mapping
from dataclasses import astuple, dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import planner.inputs
from planner.allocation.evaluation import evaluate
from planner.analysis.plan_analysis import PlanAnalysis
from planner.model.arrays import digest
from planner.model.errors import InputError, listed
from planner.model.exposure import Exposure
from planner.model.identity import SavedFace, ids_now, named_by_row, saved_faces
from planner.model.panels import Panels
from planner.model.plan import Plan
from planner.model.rules import Lock, followed
from planner.planning.setup import Setup
from planner.storage.findings import Findings
from planner.storage.setups import read_setup, setup_json, with_same_people
from planner.storage.typed_json import plain, typed
from planner.storage.versions import check_version

FORMAT = "billboard-planner scenario"
# Version 2 added campaigns, the aim, places and products' rules. Version 3 added the faces, `read_by`, assumed
# frequencies and `same_people`. What an earlier version lacks takes its default, but for the last.
FORMAT_VERSION = 3
_SEALED = ("city", "setup", "plan", "faces", "findings")
_BY_ROW = "This scenario names its faces by row number, and the file's rows may have changed since."
# The bundled cities gained vendors' terms after the first release, which change nothing in the paper's model.
# For the digest of each one's faces as they are now, this has the digest that they had then.
_BUNDLED_AT_FIRST = {
    "a1e167f9ae269c531213e119e7d323a85c4ee9b5b49701682328872388751e58": (  # New York
        "6c66d38c8de3abab73b2251f736a58414c8e81aad4d7ef8ec88940ecd49def3a"
    ),
    "568d883bc2e5e2382e283a336b08a3c4bb035b57813a06e727df7e9e07c32f22": (  # Los Angeles
        "ff028f6c445142cbfa7149879beda586af75146192a7a8a9fe33b091f4c8f884"
    ),
}


@dataclass(frozen=True)
class Scenario:
    """`findings` is None if the file was edited after it was saved. `read_by` stands for the readers of its files."""

    name: str
    city: str
    digest: str
    read_by: str
    setup: Setup
    lines: tuple[Lock, ...]
    faces: tuple[SavedFace, ...]
    findings: Findings | None

    @property
    def read_alike(self) -> bool:
        """Whether the same files are sure to give the same data as when it was saved."""
        return self.read_by == _readers()


def scenario_json(analysis: PlanAnalysis) -> bytes:
    plan, problem, setup = analysis.plan, analysis.plan.problem, Setup.of(analysis.plan, analysis.options)
    exposure, panels = problem.exposure, problem.city.panels
    lines = lines_of(plan)
    named = [*(line.billboard_id for line in (*lines, *setup.locks)), *setup.exclusions.panels]
    city = {"name": problem.city.name, "digest": _data_digest(exposure), "read_by": _readers()}
    body = {
        "city": city | {"caveats": analysis.caveats},
        "setup": setup_json(setup),
        "plan": list(map(astuple, lines)),
        "faces": plain(saved_faces(panels, panels.ids[list(map(exposure.inventory.panel_number, set(named)))]), {}),
        "findings": plain(Findings.of(plan), {}),
    }
    body = _finite(body)
    document = {"format": FORMAT, "format_version": FORMAT_VERSION, "name": analysis.name, **body, "seal": _seal(body)}
    return json.dumps(document, ensure_ascii=False, indent=1, allow_nan=False).encode()


def lines_of(plan: Plan) -> list[Lock]:
    labels = plan.problem.exposure.inventory.labels(plan.keys).to_numpy(object).tolist()
    return [Lock(plan.problem.owners[owner], *row) for owner, row in zip(plan.owner, labels, strict=True)]


def read_scenario(content: bytes, file_name: str) -> Scenario:
    try:
        document = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file_name} is not a scenario: it is not valid JSON ({error}).") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{file_name} is not a scenario. Open a file that was saved as a scenario from a plan.")
    check_version(document.get("format_version"), FORMAT_VERSION, file_name)
    try:
        return _scenario(document)
    except InputError as error:
        raise InputError(f"{file_name}: {error}") from None
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
        fault = f"{error} is missing" if isinstance(error, KeyError) else str(error)
        raise InputError(f"{file_name} is damaged: {fault}. Save the scenario again, or undo the edit.") from None


def reopen(scenario: Scenario, exposure: Exposure) -> PlanAnalysis:
    """The scenario's plan, scored on this exposure, which must have the scenario's settings and population.

    Its findings are put back if they still hold. Otherwise a note gives the figures that it was saved with.
    """
    same_data, gone, unlocked = _is_for(scenario, exposure), list[str](), list[str]()
    if not same_data:
        scenario, gone = _on_faces_of(scenario, exposure.city.panels)
        scenario, unlocked = _without_locks_off_sale(scenario, exposure)
    problem, findings = scenario.setup.problem(exposure), scenario.findings
    plan = evaluate(problem, *problem.resolve(scenario.lines)[:2])
    # Versions 1 and 2 stored no positions, so row numbers name the same faces only while the file is the same.
    by_row = not (same_data or scenario.faces) and named_by_row(exposure.city.panels).any()
    if by_row and findings and not math.isclose(findings.cost, plan.cost):
        raise InputError(
            f"{_BY_ROW} Open it on the file as it was and save it again, or score its plan file, which has positions."
        )
    if findings and findings.agree_with(plan) and (same_data or not scenario.read_alike):
        plan = (findings if same_data else findings.as_read_then()).put_on(plan)
    elif findings:
        why = "reach is now estimated in a better way" if same_data else "the data differs, or is now read differently"
        saved = findings.described(exposure.city.currency)
        plan = replace(plan, notes=(f"These figures are worked out afresh, since {why}. {saved}",))
    if by_row:
        plan = replace(plan, notes=(*plan.notes, f"{_BY_ROW} Check the faces before you buy."))
    if gone:
        note = f"These faces are no longer in the data, so they are left out of the plan and its rules: {listed(gone)}."
        plan = replace(plan, notes=(note, *plan.notes))
    if unlocked:
        note = f"These faces are no longer on sale, so they are unlocked: {listed(unlocked)}."
        plan = replace(plan, notes=(note, *plan.notes))
    return PlanAnalysis(plan, scenario.setup.options, scenario.name)


def other_data(scenario: Scenario, exposure: Exposure) -> str:
    """What to tell a user who opens a scenario on data that it was not made for; otherwise empty."""
    if _is_for(scenario, exposure):
        return ""
    if scenario.read_alike:
        return (
            f"This scenario was saved on other data ({scenario.city}) than is loaded now ({exposure.city.name}), "
            "so its figures may differ. Load the same files to see it as it was."
        )
    return (
        f"Another release saved this scenario, either on other data ({scenario.city}) or on files that now read "
        "differently. If a price, a size or an id now comes from another column, choose the column as it was."
    )


def _is_for(scenario: Scenario, exposure: Exposure) -> bool:
    city = exposure.city
    at_first = _BUNDLED_AT_FIRST.get(city.panels.digest)
    return scenario.digest in (_data_digest(exposure), at_first and city.digest_with(at_first))


def _on_faces_of(scenario: Scenario, panels: Panels) -> tuple[Scenario, list[str]]:
    """With each face under the id that it has now, and the ids of those that have gone."""
    now = ids_now(scenario.faces, panels)
    if not any(now.values()) and not panels.index.isin(list(now)).any():
        return scenario, []  # it is for another inventory altogether, which scoring it will say

    setup = scenario.setup
    # A face that was typed into the file was not saved with it, and keeps its id.
    named = (*(line.billboard_id for line in (*scenario.lines, *setup.locks)), *setup.exclusions.panels)
    now |= {face: face for face in named if face not in now}
    excluded = tuple(filter(None, map(now.get, setup.exclusions.panels)))
    setup = replace(setup, locks=followed(setup.locks, now), exclusions=replace(setup.exclusions, panels=excluded))
    gone = [face for face, id_now in now.items() if id_now is None]
    return replace(scenario, setup=setup, lines=followed(scenario.lines, now)), gone


def _without_locks_off_sale(scenario: Scenario, exposure: Exposure) -> tuple[Scenario, list[str]]:
    """Such a lock would keep the plan from opening. The plan keeps the face, and names it as a breach."""
    off_sale = set(exposure.city.panels.ids[~exposure.inventory.card.on_sale])
    locks = tuple(lock for lock in scenario.setup.locks if lock.billboard_id not in off_sale)
    unlocked = sorted(off_sale & {lock.billboard_id for lock in scenario.setup.locks})
    return replace(scenario, setup=replace(scenario.setup, locks=locks)), unlocked


def _scenario(document: dict[str, Any]) -> Scenario:
    city, setup, found = document["city"], document["setup"], document["findings"]
    if document["format_version"] < 3:
        setup = setup | {"exposure": with_same_people(setup.get("exposure", {}))}
    unedited = document.get("seal") == _seal({key: document[key] for key in _SEALED if key in document})
    return Scenario(
        str(document["name"]),
        str(city["name"]),
        str(city["digest"]),
        str(city.get("read_by")),
        read_setup(setup),
        tuple(Lock(*map(str, row)) for row in document["plan"]),
        typed(document.get("faces", ()), tuple[SavedFace, ...], "faces"),
        typed(found, Findings, "findings") if unedited else None,
    )


def _data_digest(exposure: Exposure) -> str:
    """Only a campaign depends on the vendors' terms."""
    city = exposure.city
    if not exposure.flight:
        return city.digest
    return digest(city.digest, *city.panels.terms.digested)


@cache
def _readers() -> str:
    """A hash of the code that reads files, which changes whenever a release might read one differently."""
    files = sorted(file for file in Path(planner.inputs.__file__).parent.rglob("*") if file.suffix in (".py", ".toml"))
    return digest(*(file.read_text("utf-8") for file in files))[:16]


def _finite(body: dict[str, Any]) -> dict[str, Any]:
    """Plain JSON values. An infinite budget or time limit is no limit, which is written as null."""
    plain: dict[str, Any] = json.loads(json.dumps(body), parse_constant=lambda _: None)
    return plain


def _seal(body: Mapping[str, Any]) -> str:
    """Tells an edited file, whose stored proof may no longer hold. It guards against slips, not against forgery."""
    return hashlib.sha256(json.dumps(body, sort_keys=True).encode()).hexdigest()
