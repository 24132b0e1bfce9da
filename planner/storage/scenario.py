"""Scenario files: products, settings, locks and a plan, with a digest of the data but none of the data."""

import hashlib
import json
import math
from collections.abc import Mapping
from dataclasses import asdict, astuple, dataclass, replace
from typing import Any

from planner.allocation.evaluation import evaluate
from planner.analysis.plan_analysis import PlanAnalysis
from planner.model.errors import InputError
from planner.model.exposure import Exposure
from planner.model.plan import Plan
from planner.model.rules import Lock
from planner.planning.setup import Setup
from planner.storage.digests import data_digest, is_same_data
from planner.storage.setups import read_setup, setup_json
from planner.storage.versions import check_version

FORMAT = "billboard-planner scenario"
# Version 2 added campaigns, the aim, places and products' rules. What version 1 lacks takes its default.
FORMAT_VERSION = 2
_READ_BETTER = (
    "If these are the same files, an earlier release saved it, and a price, a size or an id is now read from another "
    "column. Choose the columns as they were, as in --column rate=HEADER."
)


@dataclass(frozen=True)
class Findings:
    """What the evaluator cannot work out again from a plan's slots. It holds for the very same data and setup only."""

    solver: str
    lower_bound: float | None
    bound_refers_to: str
    robust: bool
    notes: tuple[str, ...]
    seconds: Mapping[str, float]
    products: tuple[Mapping[str, Any], ...]
    share_ceiling: float | None
    stopped: tuple[int, ...]


@dataclass(frozen=True)
class Scenario:
    """`findings` is None if the file was edited after it was saved."""

    name: str
    city: str
    digest: str
    setup: Setup
    lines: tuple[Lock, ...]
    findings: Findings | None
    version: int = FORMAT_VERSION


def scenario_json(analysis: PlanAnalysis) -> bytes:
    plan, problem, setup = analysis.plan, analysis.plan.problem, Setup.of(analysis.plan, analysis.options)
    labels = problem.exposure.inventory.labels(plan.keys).to_numpy(object).tolist()
    body = {
        "city": {"name": problem.city.name, "digest": data_digest(problem.exposure), "caveats": analysis.caveats},
        "setup": setup_json(setup),
        "plan": [astuple(Lock(problem.owners[owner], *row)) for owner, row in zip(plan.owner, labels, strict=True)],
        "findings": {
            "solver": plan.solver,
            "cost": plan.cost,
            "lower_bound": "impossible" if plan.lower_bound == math.inf else plan.lower_bound,
            "bound_refers_to": plan.bound_refers_to,
            "robust": plan.robust,
            "share_ceiling": plan.share_ceiling,
            "stopped": plan.stopped,
            "notes": plan.notes,
            "seconds": dict(plan.seconds),
            "products": [asdict(result) for result in plan.products],
        },
    }
    body = _finite(body)
    document = {"format": FORMAT, "format_version": FORMAT_VERSION, "name": analysis.name, **body, "seal": _seal(body)}
    return json.dumps(document, ensure_ascii=False, indent=1, allow_nan=False).encode()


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
    """The scenario's plan, scored on this exposure, which must have the scenario's settings and population."""
    problem = scenario.setup.problem(exposure)
    plan = evaluate(problem, *problem.resolve(scenario.lines)[:2])
    if scenario.findings and is_same_data(scenario.digest, exposure):
        plan = _with_findings(plan, scenario.findings)
    return PlanAnalysis(plan, scenario.setup.options, scenario.name)


def other_data(scenario: Scenario, exposure: Exposure) -> str:
    """What to tell a user who opens a scenario on data that it was not made for; otherwise empty."""
    if is_same_data(scenario.digest, exposure):
        return ""
    notice = (
        f"This scenario was saved on other data ({scenario.city}) than is loaded now ({exposure.city.name}), "
        "so its figures will differ. Load the same files to see it as it was."
    )
    return f"{notice} {_READ_BETTER}" if scenario.version == 1 else notice


def _scenario(document: dict[str, Any]) -> Scenario:
    setup, found, findings = read_setup(document["setup"]), document["findings"], None
    if document.get("seal") == _seal({key: document[key] for key in ("city", "setup", "plan", "findings")}):
        bound = math.inf if found["lower_bound"] == "impossible" else found["lower_bound"]
        said = found["bound_refers_to"], found["robust"], tuple(found["notes"]), found["seconds"]
        balance = found.get("share_ceiling"), tuple(found.get("stopped", ()))
        findings = Findings(found["solver"], bound, *said, tuple(found["products"]), *balance)
    lines = tuple(Lock(*map(str, row)) for row in document["plan"])
    city = document["city"]
    names = str(document["name"]), str(city["name"]), str(city["digest"])
    return Scenario(*names, setup, lines, findings, document["format_version"])


def _with_findings(plan: Plan, findings: Findings) -> Plan:
    results = tuple(
        replace(
            result,
            satisfied=stored["satisfied"] if findings.robust else result.satisfied,
            expected_influence=stored["expected_influence"],
            expected_interval=stored["expected_interval"] and tuple(stored["expected_interval"]),
            expected_impressions=stored.get("expected_impressions"),
        )
        for result, stored in zip(plan.products, findings.products, strict=True)
    )
    return replace(plan, **vars(findings) | {"products": results})


def _finite(body: dict[str, Any]) -> dict[str, Any]:
    """Plain JSON values. An infinite budget or time limit is no limit, which is written as null."""
    plain: dict[str, Any] = json.loads(json.dumps(body), parse_constant=lambda _: None)
    return plain


def _seal(body: Mapping[str, Any]) -> str:
    """Tells an edited file, whose stored proof may no longer hold. It guards against slips, not against forgery."""
    return hashlib.sha256(json.dumps(body, sort_keys=True).encode()).hexdigest()
