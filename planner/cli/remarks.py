"""What a command says of the files that it has read."""

from planner.cli.terminal import warn
from planner.inputs.description import remarks
from planner.inputs.report import Report
from planner.model.doubts import Doubt


def warn_of(*reports: Report) -> None:
    for report in reports:
        for sentence in remarks(report, with_its_key):
            warn(sentence)


def with_its_key(doubt: Doubt) -> str:
    return f"{doubt.located} To leave it so: --accept {doubt.key}"
