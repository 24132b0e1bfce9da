"""`planner inspect`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from planner.cli.flags import Json
from planner.cli.flags.data import Reading
from planner.cli.remarks import with_its_key
from planner.cli.terminal import print_json, say
from planner.inputs import inspection
from planner.inputs.description import facts
from planner.inputs.read_options import Kind


def inspect(
    files: Annotated[list[Path], Argument(metavar="FILE...", help="Files, folders or archives of one kind.")],
    reading: Reading,
    kind: Annotated[Kind, Option("--as", help="What the files hold.")] = "trajectories",
    json: Json = False,
) -> None:
    """Show how a file is read: its columns, times and dropped rows."""
    report = inspection.inspect(files, kind, reading.options())
    if json:
        print_json(report.to_json())
        return
    doubts = (("Doubt", with_its_key(doubt)) for doubt in report.unsettled)
    for label, text in (*facts(report), *(("Warning", note) for note in report.notes), *doubts):
        say(f"{label:<10} {text}")
