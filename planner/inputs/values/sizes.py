"""A panel's size and facing as vendors write them."""

import math
import re
import unicodedata

from planner.inputs import vocabulary
from planner.inputs.values.numbers import number
from planner.inputs.vocabulary import any_of

FOOT_M = 0.3048
_UNITS_M = {
    f"'|{any_of('lengths.foot')}": FOOT_M,
    f'"|{any_of("lengths.inch")}': FOOT_M / 12,
    any_of("lengths.metre"): 1.0,
    any_of("lengths.cm"): 0.01,
    any_of("lengths.mm"): 0.001,
}
_UNIT = "|".join(_UNITS_M)
_DIGITS = r"\d[\d., ]*?(?:e[+-]?\d+)?(?![\d.,])"
_LENGTH = re.compile(
    rf"(?:[hwl] ?[-:=]? ?)?({_DIGITS}) ?(?:({_UNIT})\.?)?[ -]*(?:([\d.]+) ?(?:\"|in)?)??"
    r" ?(?:\(?[hwl]\)?|high|wide|tall)?"
)
_AREA = re.compile(rf"({_DIGITS}) ?(?:(?:sq\.? ?|square )({_UNIT})\.?|({_UNIT})\^?2|(sf))?")
_OF_A_SIZE = rf"(?:{_UNIT}|[hwl])?x?[hwl]?|by|sq|square|sf|sq(?:{_UNIT})|high|wide|tall|yards?|yds?|km"
PIXELS = rf"(?i)(?<![a-z]){any_of('phrases.pixels')}(?![a-z])"
_SCREENS = {
    (480, 640), (600, 800), (720, 1280), (768, 1024), (768, 1360), (768, 1366), (800, 1280), (1024, 1280),
    (1080, 1080), (1080, 1920), (1080, 3840), (1200, 1920), (1440, 2560), (2160, 3840), (2160, 4096), (4320, 7680),
    (400, 1400), (400, 840),
}  # fmt: skip
_WINDS = vocabulary.keys_by_word("compass")
_WIND = re.compile(any_of("compass.n", "compass.e", "compass.s", "compass.w"))
_COMPASS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw".split()  # noqa: SIM905

# An amount, and the metres in its unit of length, which is NaN where none is given.
Measure = tuple[float, float]


def length(text: str, decimal: str) -> Measure:
    """Such as `14`, `12.2 m` or `10'6"`."""
    text = _plain(text)
    if not math.isnan(plain := number(text, decimal)):
        return plain, math.nan
    if not (match := _LENGTH.fullmatch(text)) or (match[3] and unit_m(match[2]) != FOOT_M):
        return math.nan, math.nan
    return number(match[1], decimal) + number(match[3] or "0") / 12, unit_m(match[2])


def area(text: str, decimal: str) -> Measure:
    """Such as `672`, `18 m²`, `14' x 48'` or `12.2 x 17 m`, with any words around it, as in `14 x 48 ft bulletin`."""
    if re.search(PIXELS, text):
        return math.nan, math.nan
    found = _bare_area(_plain(text), decimal)
    return _bare_area(_without_words(_plain(text)), decimal) if math.isnan(found[0]) else found


def is_resolution(text: str) -> bool:
    """Whether this is the size of a screen in pixels, by its unit or by its well-known sides."""
    return bool(re.search(PIXELS, text)) or bare_sides(text) in _SCREENS


def bare_sides(text: str) -> tuple[int, int]:
    """The shorter and longer of two whole numbers with no unit, or zeros."""
    match = re.fullmatch(r"(\d{1,5}) ?[hw]? ?[x×*] ?(\d{1,5}) ?[hw]?", _plain(text))
    short, long = sorted(map(int, match.groups())) if match else (0, 0)
    return short, long


def _without_words(text: str) -> str:
    """A word that may be what the number counts, as in `48 sheet`, stays."""
    if not re.search(rf"\d\W*(?:[x×*]|by|sq|{_UNIT})", text):
        return text

    def kept(word: re.Match[str]) -> str:
        return word[0] if re.fullmatch(_OF_A_SIZE, word[0]) else " "

    return " ".join(re.sub(r"[^\W\d]+", kept, text).split()).strip(" -–:,;.()[]/")


def _bare_area(text: str, decimal: str) -> Measure:
    if match := _AREA.fullmatch(text):
        return number(match[1], decimal), FOOT_M if match[4] else unit_m(match[2] or match[3])
    sides = re.split(r" ?(?:[x×*]|by) ?", text)
    return rectangle(length(sides[0], decimal), length(sides[1], decimal)) if len(sides) == 2 else (math.nan, math.nan)


def rectangle(width: Measure, height: Measure) -> Measure:
    """A side with no unit has that of the other."""
    if math.isnan(width[1]) or math.isnan(height[1]):
        return width[0] * height[0], height[1] if math.isnan(width[1]) else width[1]
    return width[0] * height[0] * (height[1] / width[1]), width[1]


def unit_m(word: str | None) -> float:
    return next((metres for unit, metres in _UNITS_M.items() if re.fullmatch(unit, word or "")), math.nan)


def header_unit_m(header: str) -> float:
    """The unit in a header such as `Width (ft)` or `size_m2`."""
    match = re.search(rf"(?:\b|_|sq)({_UNIT})2?[.)\]]*$", _plain(header))
    return unit_m(match[1] if match else None)


def facing(text: str) -> float:
    """Degrees clockwise from north, from `270`, `W`, `W/F`, `west facing` or `Poniente`."""
    word = re.sub(r"facing|faces?|/?f$|deg(rees)?|[°º\s]", "", text.lower())
    if 0 <= (value := number(word)) <= 360:
        return value
    word = _WIND.sub(lambda match: _WINDS[match[0]], re.sub("[-.]", "", word))
    return _COMPASS.index(word) * 22.5 if word in _COMPASS else math.nan


def is_direction(text: str) -> bool:
    """One direction or several, as in `N/S`."""
    return not math.isnan(facing(text)) or not any(math.isnan(facing(part)) for part in re.split("[/&,]", text))


def _plain(text: str) -> str:
    text = re.sub("[’‘\u2032`]", "'", unicodedata.normalize("NFKC", text).lower())
    return re.sub("''|[”“]", '"', text).strip()
