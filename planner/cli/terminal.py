"""Tables on standard output; progress and warnings on standard error."""

import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from rich import box, progress
from rich.cells import cell_len
from rich.console import Console
from rich.control import strip_control_codes
from rich.table import Table
from rich.text import Text

from planner.solvers.contract import Progress

# rich takes 0.7 ms a row to fit a table to the window.
_MOST_FITTED_ROWS = 500


@contextmanager
def working(step: str) -> Iterator[Progress]:
    """A progress bar that shows on a terminal only, and leaves nothing behind."""
    columns = progress.SpinnerColumn(), progress.TextColumn("{task.description}", markup=False), progress.BarColumn()
    console = Console(stderr=True)
    if not console.is_terminal:  # a disabled bar still prints a blank line in older releases of rich
        yield lambda done, text: None
        return
    with progress.Progress(*columns, console=console, transient=True) as bar:
        task = bar.add_task(step, total=None)
        yield lambda done, text: bar.update(task, total=1, completed=done, description=text)


def warn(text: str) -> None:
    print(text, file=sys.stderr)


def say(text: str) -> None:
    """Print on a console whose code page may lack some of the user's letters."""
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding))


def print_json(value: object) -> None:
    print(json.dumps(value, indent=1, allow_nan=False))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """The first column is text and the others are figures. Nothing is read as markup."""
    rows = list(rows)
    if len(rows) > _MOST_FITTED_ROWS:
        _print_long_table([headers, *rows])
        return
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for number, header in enumerate(headers):
        table.add_column(Text(header), justify="right" if number else "left", overflow="fold")
    for row in rows:
        table.add_row(*map(Text, row))
    console = Console(width=None if sys.stdout.isatty() else 200)
    with console.capture() as drawn:
        console.print(table)
    say(drawn.get().rstrip("\n"))


def _print_long_table(lines: Sequence[Sequence[str]]) -> None:
    """Aligned, but not folded to fit the window."""
    names, *figures = zip(*lines, strict=True)
    names = tuple(map(strip_control_codes, names))
    widest = max(map(cell_len, names))
    columns = [[name + " " * (widest - cell_len(name)) for name in names]]
    for cells in figures:
        width = max(map(len, cells))
        columns.append([cell.rjust(width) for cell in cells])
    header, *body = map("  ".join, zip(*columns, strict=True))
    say("\n".join([header, "─" * cell_len(header), *body]))
