"""`planner reopen`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Argument

from planner.cli.flags import Json
from planner.cli.flags.data import Data
from planner.cli.flags.pitch import PitchFlags, write_out
from planner.cli.show import show_plan
from planner.cli.solve import Out
from planner.cli.terminal import warn
from planner.exposure.build import build_exposure
from planner.model.errors import InputError
from planner.outputs.destination import check_destination
from planner.outputs.formats import FORMATS
from planner.storage import scenario


def reopen(
    file: Annotated[Path, Argument(help="A scenario, saved from the app or with --out NAME.json.")],
    data: Data,
    pitch: PitchFlags,
    out: Out = None,
    json: Json = False,
) -> None:
    """Show a scenario's plan on the given data, or write it in another format."""
    for path in out or ():
        check_destination(path, FORMATS)
    try:
        saved = scenario.read_scenario(file.read_bytes(), file.name)
    except OSError as error:
        raise InputError(f"{file} cannot be read: {error.strerror}. Check its name.") from None
    exposure = build_exposure(saved.setup.applied_to(data.load()), saved.setup.exposure)
    if doubt := scenario.other_data(saved, exposure):
        warn(doubt)
    analysis = scenario.reopen(saved, exposure)
    if out:
        write_out(analysis, pitch.read(), out)
    show_plan(analysis, {}, json, as_saved=saved.findings and asdict(saved.findings))
