"""Lets commands share groups of flags, which Typer cannot do by itself."""

import inspect
from collections.abc import Callable, Iterator
from dataclasses import is_dataclass
from functools import wraps
from pathlib import Path
from typing import Any

from planner.outputs.destination import refuse_inputs
from planner.storage.city_folder import city_files


def grouped(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer each dataclass parameter as its fields, and hand the command the dataclass."""

    @wraps(command)
    def run(**flags: Any) -> None:
        for path in _paths(flags.get("out")):
            refuse_inputs(path, _inputs(flags))
        _call(command, flags)

    flags = _flags(command)
    run.__signature__ = inspect.Signature(flags)  # type: ignore[attr-defined]
    run.__annotations__ = {flag.name: flag.annotation for flag in flags}
    return run


def _inputs(flags: dict[str, Any]) -> Iterator[Path]:
    """Every path that a command is given, but for --out, is one that it reads."""
    for name, given in flags.items():
        if name != "out":
            yield from _paths(given)
    if flags.get("city") is not None:
        yield from city_files(flags["city"])


def _paths(given: Any) -> list[Path]:
    values = given if isinstance(given, list | tuple) else [given]
    return [value for value in values if isinstance(value, Path)]


def _flags(target: Any) -> list[inspect.Parameter]:
    flags = []
    for each in inspect.signature(target).parameters.values():
        flags += _flags(each.annotation) if is_dataclass(each.annotation) else [each.replace(kind=each.KEYWORD_ONLY)]
    return flags


def _call(target: Any, flags: dict[str, Any]) -> Any:
    values = {
        name: _call(each.annotation, flags) if is_dataclass(each.annotation) else flags[name]
        for name, each in inspect.signature(target).parameters.items()
    }
    return target(**values)
