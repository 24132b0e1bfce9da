"""The `planner` command. Exit status is 0 when the work was done, and 2 for bad input."""

import gc
import glob
import os
import sys
from collections.abc import Callable, Sequence
from importlib import import_module

import typer

from planner import home
from planner.model.errors import InputError

_TAKE_SEVERAL = ("--trajectories", "--billboards", "--people", "--before", "--photos")
# Each is the function of that name in the module of that name.
COMMANDS = {
    "app": "Open the dashboard.",
    "inspect": "Show how a file is read.",
    "inventory": "Show the faces and their prices, as they were read.",
    "solve": "Find a plan that meets the products' demands.",
    "evaluate": "Score an existing plan.",
    "worth": "Say what each face is worth to the plan.",
    "compare": "Run several solvers on one problem.",
    "experiment": "Run the paper's sweeps.",
    "curve": "Show what more or less money would buy.",
    "reopen": "Show or convert a saved scenario.",
    "prepare": "Turn a large feed into a city folder.",
}


def main(arguments: Sequence[str] | None = None) -> None:
    gc.set_threshold(home.OBJECTS_A_COLLECTION)
    words = _one_value_a_flag(sys.argv[1:] if arguments is None else arguments)
    try:
        commands(words[:2])(words, prog_name="planner")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except MemoryError:
        print(f"Error: {import_module('planner.inputs.tables.limits').OUT_OF_MEMORY}", file=sys.stderr)
        sys.exit(2)


def commands(wanted: Sequence[str]) -> typer.Typer:
    """Only the `wanted` commands can run. The others are only listed, since importing one takes seconds."""
    listing = typer.Typer(
        help="Find the cheapest billboards that meet each product's demand.",
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )
    for name, summary in COMMANDS.items():
        passes_flags_on = {"allow_extra_args": True, "ignore_unknown_options": True} if name == "app" else {}
        listing.command(name, short_help=summary, context_settings=passes_flags_on)(
            _command(name) if name in wanted else lambda: None
        )
    return listing


def _command(name: str) -> Callable[..., None]:
    function: Callable[..., None] = getattr(import_module(f"planner.cli.{name}"), name)
    return function if name == "app" else import_module("planner.cli.groups").grouped(function)


def _one_value_a_flag(arguments: Sequence[str]) -> list[str]:
    """`--trajectories a b` as `--trajectories a --trajectories b`, so that a shell's `*.csv` works."""
    spelled: list[str] = []
    for argument in arguments:
        flag, equals, value = argument.partition("=")
        if equals and flag in _TAKE_SEVERAL:
            spelled.append(flag)
            argument = value
        elif len(spelled) > 1 and spelled[-2] in _TAKE_SEVERAL and not argument.startswith("-"):
            spelled.append(spelled[-2])
        if spelled and spelled[-1] in _TAKE_SEVERAL:
            flag = spelled.pop()
            spelled += [word for name in _matches(argument) for word in (flag, name)]
        else:
            spelled.append(argument)
    return spelled


def _matches(pattern: str) -> list[str]:
    """Windows' shells leave `*`, `?` and `~` to the program. A name that matches nothing is kept, for the message."""
    if os.path.exists(pattern):
        return [pattern]
    wildcards = os.path.expanduser(pattern).replace("[", "[[]")  # a bracket is a plain letter on Windows
    return sorted(glob.glob(wildcards, recursive=True)) or [pattern]
