"""The groups of flags that commands share. A command takes a group as a parameter; see `cli.groups`."""

from typing import Annotated

from typer import Option

Json = Annotated[bool, Option("--json", help="Print JSON, and nothing else, on standard output.")]
