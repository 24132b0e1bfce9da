"""Nested dataclasses to JSON and back. Reading checks every type, since people edit these files."""

import math
from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

_LARGEST = 1 << 53
# Classes that are stored in a way of their own, each with the function that writes or reads it.
Special = Mapping[type, Callable[[Any], Any]]


def plain(value: object, special: Special) -> Any:
    for kind, write in special.items():
        if isinstance(value, kind):
            return write(value)
    if is_dataclass(value):
        return {field.name: plain(getattr(value, field.name), special) for field in fields(value)}
    if isinstance(value, dict):
        return {key: plain(each, special) for key, each in value.items()}
    if isinstance(value, tuple):
        return [plain(each, special) for each in value]
    return value


def typed(value: object, kind: Any, name: str, special: Special | None = None) -> Any:
    """JSON as an instance of the annotation `kind`. A field that is absent takes its default.

    Raises TypeError for a value of the wrong type, which it calls by `name`.
    """
    origin, parts = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        return _first_that_fits(value, parts, name, special)
    if isinstance(value, dict):
        if special and kind in special:
            return special[kind](value)
        if origin is dict:
            return {typed(key, parts[0], name): typed(each, parts[1], key, special) for key, each in value.items()}
        if isinstance(kind, type) and is_dataclass(kind):
            hints = get_type_hints(kind)
            if unknown := [key for key in value if key not in hints]:
                raise TypeError(f"its {name} has the unknown key {unknown[0][:60]}")
            return kind(**{key: typed(each, hints[key], key, special) for key, each in value.items()})
    if origin is tuple and isinstance(value, list | tuple):
        kinds = [parts[0]] * len(value) if parts[-1] is Ellipsis else parts
        if len(kinds) == len(value):
            return tuple(typed(each, part, name, special) for each, part in zip(value, kinds, strict=True))
    elif _is_plain(value, kind):
        return kind(value) if kind in (float, int) else value
    raise TypeError(f"its {name} is {str(value)[:60]}")


def _first_that_fits(value: object, kinds: tuple[Any, ...], name: str, special: Special | None) -> Any:
    """If none does, the fault of the first is raised, since in `X | None` that says the most."""
    faults = []
    for kind in kinds:
        try:
            return typed(value, kind, name, special)
        except TypeError as fault:
            faults.append(fault)
    raise faults[0]


def _is_plain(value: object, kind: Any) -> bool:
    if get_origin(kind) is Literal:
        return isinstance(value, str) and value in get_args(kind)
    if kind in (float, int) and isinstance(value, int | float) and not isinstance(value, bool):
        # A table's editor gives every number as a float, so a whole one will do for an int.
        if isinstance(value, int) or (kind is int and value.is_integer()):
            return abs(value) < _LARGEST
        return kind is float and not math.isnan(value)
    return kind in (str, bool, NoneType) and isinstance(value, kind)
