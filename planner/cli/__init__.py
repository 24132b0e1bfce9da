"""The `planner` command. Exit status is 0 when the work was done, and 2 for bad input."""

import glob
import os
import sys
from collections.abc import Sequence

import typer

from planner.cli.app import app
from planner.cli.compare import compare
from planner.cli.curve import curve
from planner.cli.evaluate import evaluate
from planner.cli.experiment import experiment
from planner.cli.groups import grouped
from planner.cli.inspect import inspect
from planner.cli.prepare import prepare
from planner.cli.reopen import reopen
from planner.cli.solve import solve
from planner.inputs.tables.limits import OUT_OF_MEMORY
from planner.model.errors import InputError

_TAKE_SEVERAL = ("--trajectories", "--billboards", "--people")

commands = typer.Typer(
    help="Find the cheapest billboard time slots that meet each product's reach demand.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
commands.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})(app)
commands.command()(grouped(inspect))
commands.command()(grouped(solve))
commands.command()(grouped(evaluate))
commands.command()(grouped(compare))
commands.command()(grouped(experiment))
commands.command()(grouped(curve))
commands.command()(grouped(reopen))
commands.command()(grouped(prepare))


def main(arguments: Sequence[str] | None = None) -> None:
    try:
        commands(_one_value_a_flag(sys.argv[1:] if arguments is None else arguments), prog_name="planner")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except MemoryError:
        print(f"Error: {OUT_OF_MEMORY}", file=sys.stderr)
        sys.exit(2)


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
