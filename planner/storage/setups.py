"""A Setup as JSON, for scenarios and projects."""

import json
from typing import Any

from planner.planning.setup import Setup
from planner.solvers.contract import Options
from planner.solvers.registry import find_solver
from planner.storage.typed_json import plain, typed


def setup_json(setup: Setup) -> dict[str, Any]:
    stored: dict[str, Any] = plain(setup, {Options: _options_json})
    return stored


def setup_text(setup: Setup) -> str:
    """The same for equal setups, in any process."""
    return json.dumps(setup_json(setup), sort_keys=True)


def read_setup(stored: object) -> Setup:
    """Raises TypeError for a value of the wrong type, and InputError for one that is not allowed."""
    setup: Setup = typed(stored, Setup, "setup")
    find_solver(setup.solver, setup.sharing)
    return setup


def with_same_people(settings: Any) -> Any:
    """Migrates exposure settings from before the head count was projected.

    A campaign then took the people in its data to be all there are. Saying so keeps its cost and its figures, and the
    plan warns where that is doubtful.
    """
    return settings | {"same_people": True} if isinstance(settings, dict) and settings.get("weeks") else settings


def _options_json(options: Options) -> dict[str, Any]:
    return {name: value for name, value in vars(options).items() if name not in ("progress", "effort")}
