"""The settings that correct a guess about how a file is read."""

import codecs
import zoneinfo
from dataclasses import dataclass, replace
from typing import Any, Literal, Self, get_args

from planner.model.doubts import Answer
from planner.model.errors import InputError, suggestion
from planner.model.settings import check_choice

Kind = Literal["trajectories", "billboards", "people", "products", "plan", "places"]
DateOrder = Literal["dmy", "mdy"]

# The settings whose values are written NAME=VALUE.
PAIRED = ("columns", "read_as", "face_prices")
# For the setting `sheet`. No sheet of a workbook can have either sign in its name.
ALL_SHEETS, BETWEEN_SHEETS = "*", "/"
_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": " ", "pipe": "|"}


@dataclass(frozen=True)
class ReadOptions:
    """None leaves a setting to be guessed from the file. Each field `foo_bar` is the flag `--foo-bar`.

    `columns` holds (field, header) pairs. An empty header says that no column is that field, and a field written
    `billboards.lat` holds for that kind of file alone. `header_row` counts from 1, and 0 says that there is none.
    `utc` says that times without an offset are UTC, not local. `keep_strays` keeps the few positions and dates that lie
    far from all the rest. `sheet` may name several of a workbook, as `North/South`, or all, as `*`.

    The others answer doubts. `read_as` pairs a header with words that say what it means, and `face_prices` a face's
    id with its price. `accepted` holds the keys of doubts about what was read rightly.

    `by_file` has no flag. It pairs the name of an uploaded sheet with settings that take the place of all these.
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
    read_as: tuple[tuple[str, str], ...] = ()
    face_prices: tuple[tuple[str, str], ...] = ()
    zero_is_free: bool = False
    mend_positions: bool = False
    keep_hidden: bool = False
    accepted: tuple[str, ...] = ()
    by_file: tuple[tuple[str, "ReadOptions"], ...] = ()

    def __post_init__(self) -> None:
        for name in PAIRED:
            pairs = dict(getattr(self, name)).items()
            object.__setattr__(self, name, tuple((key.strip(), str(value).strip()) for key, value in pairs))
        object.__setattr__(self, "accepted", tuple(self.accepted))
        if self.timezone is not None:
            object.__setattr__(self, "timezone", _known_zone(self.timezone))
        if self.date_order is not None:
            check_choice("the order of dates", self.date_order, get_args(DateOrder))
        if self.decimal not in (None, ".", ","):
            raise InputError(f"The decimal mark '{self.decimal}' is not known. Give a point or a comma.")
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

    def of(self, file: str) -> "ReadOptions":
        return dict(self.by_file).get(file) or replace(self, by_file=())

    def answered(self, *answers: Answer) -> Self:
        options = self
        for answer in answers:
            now: Any = getattr(options, answer.setting)
            if answer.setting in PAIRED:
                now = (*now, pair_in(answer.value))
            elif answer.setting == "accepted":
                now = (*now, answer.value)
            elif answer.setting == "header_row":
                now = int(answer.value)
            else:
                now = not now if isinstance(now, bool) else answer.value
            options = replace(options, **{answer.setting: now})
        return options


def pair_in(text: str) -> tuple[str, str]:
    name, _, value = text.partition("=")
    return name, value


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
