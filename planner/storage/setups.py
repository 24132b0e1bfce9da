"""A Setup as JSON, for the formats that store one. Reading checks every type, since people edit these files."""

import math
from dataclasses import asdict, fields, is_dataclass, replace
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from planner.planning.setup import Setup
from planner.solvers.registry import find_solver

_LARGEST = 1 << 53


def setup_json(setup: Setup) -> dict[str, Any]:
    stored = asdict(replace(setup, options=replace(setup.options, progress=None)))
    del stored["options"]["progress"]
    return stored


def read_setup(stored: object) -> Setup:
    """Raises TypeError for a value of the wrong type, and InputError for one that is not allowed."""
    setup: Setup = typed(stored, Setup, "setup")
    find_solver(setup.solver, setup.sharing)
    return setup


def typed(value: object, kind: Any, name: str) -> Any:
    """JSON as an instance of this annotation. A field that is absent takes its default."""
    origin, parts = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        for part in parts[:-1]:
            try:
                return typed(value, part, name)
            except TypeError:
                continue
        return typed(value, parts[-1], name)
    if isinstance(kind, type) and is_dataclass(kind) and isinstance(value, dict):
        known, hints = {each.name for each in fields(kind)}, get_type_hints(kind)
        if unknown := [key for key in value if key not in known]:
            raise TypeError(f"its {name} has the unknown key {unknown[0]}")
        return kind(**{key: typed(each, hints[key], key) for key, each in value.items()})
    if origin is tuple and isinstance(value, list | tuple):
        kinds = [parts[0]] * len(value) if parts[-1] is Ellipsis else parts
        if len(kinds) == len(value):
            return tuple(typed(each, part, name) for each, part in zip(value, kinds, strict=True))
    elif _is_plain(value, kind):
        return float(value) if kind is float else value  # type: ignore[arg-type]
    raise TypeError(f"its {name} is {str(value)[:60]}")


def _is_plain(value: object, kind: Any) -> bool:
    if get_origin(kind) is Literal:
        return isinstance(value, str) and value in get_args(kind)
    if kind in (float, int) and isinstance(value, int | float) and not isinstance(value, bool):
        return abs(value) < _LARGEST if isinstance(value, int) else kind is float and not math.isnan(value)
    return kind in (str, bool, NoneType) and isinstance(value, kind)
