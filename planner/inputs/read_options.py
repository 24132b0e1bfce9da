"""The settings that correct a guess about how a file is read."""

import codecs
import zoneinfo
from dataclasses import dataclass
from typing import Literal, get_args

from planner.model.errors import InputError, suggestion
from planner.model.settings import check_choice

Kind = Literal["trajectories", "billboards", "people", "products", "plan", "places"]
DateOrder = Literal["dmy", "mdy"]

_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": " ", "pipe": "|"}


@dataclass(frozen=True)
class ReadOptions:
    """None leaves a setting to be guessed from the file. Each field `foo_bar` is the flag `--foo-bar`.

    `columns` holds (field, header) pairs. An empty header says that no column is that field, and a field written
    `billboards.lat` holds for that kind of file alone. `header_row` counts from 1, and 0 says that there is none.
    `utc` says that times without an offset are UTC, not local. `keep_strays` keeps the few positions and dates that lie
    far from all the rest.
    """

    timezone: str | None = None
    date_order: DateOrder | None = None
    columns: tuple[tuple[str, str], ...] = ()
    swap_axes: bool = False
    encoding: str | None = None
    separator: str | None = None
    decimal: Literal[".", ","] | None = None
    sheet: str | None = None
    header_row: int | None = None
    utc: bool = False
    keep_strays: bool = False

    def __post_init__(self) -> None:
        pairs = dict(self.columns).items()
        object.__setattr__(self, "columns", tuple((field.strip(), header.strip()) for field, header in pairs))
        if self.timezone is not None:
            object.__setattr__(self, "timezone", _known_zone(self.timezone))
        if self.date_order is not None:
            check_choice("--date-order", self.date_order, get_args(DateOrder))
        if self.decimal not in (None, ".", ","):
            raise InputError(f"The decimal mark '{self.decimal}' is not known. Give --decimal . or --decimal ,")
        if self.separator is not None:
            separator = _SEPARATOR_NAMES.get(self.separator.lower(), self.separator)
            if len(separator) != 1 or not separator.isascii() or separator in '"\r\n\0':
                raise InputError(f"The separator '{separator}' must be one character, such as ; or the word tab.")
            object.__setattr__(self, "separator", separator)
        if self.encoding is not None:
            try:
                "".encode(codecs.lookup(self.encoding).name)
            except (LookupError, ValueError):
                raise InputError(f"The encoding '{self.encoding}' is not known. Try utf-8, utf-16 or cp1252.") from None
        if self.header_row is not None and self.header_row < 0:
            raise InputError(f"The header row is {self.header_row}. Rows count from 1; give 0 for no header.")


def _known_zone(name: str) -> str:
    try:
        return zoneinfo.ZoneInfo(name).key
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        zones = {zone.lower(): zone for zone in sorted(zoneinfo.available_timezones())}
    typed = name.strip().lower().replace(" ", "_")
    if typed in zones:
        return zones[typed]
    near = [zone for key, zone in zones.items() if key.endswith(f"/{typed}")]
    advice = f"Did you mean {near[0]}?" if near else suggestion(name, zones.values())
    raise InputError(f"The time zone '{name}' is not known. Give a name such as America/New_York. {advice}")


NO_OPTIONS = ReadOptions()
