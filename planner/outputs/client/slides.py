"""The pieces that slides are made of. All but pictures can be edited. Lengths are in inches."""

import io
import re
from collections.abc import Sequence
from itertools import accumulate
from typing import Any, NamedTuple
from unicodedata import east_asian_width

import pandas as pd
from PIL import Image
from pptx import Presentation
from pptx.chart.data import CategoryChartData
from pptx.dml.color import RGBColor
from pptx.enum.chart import XL_CHART_TYPE, XL_LEGEND_POSITION
from pptx.enum.shapes import MSO_SHAPE
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.util import Inches, Pt

from planner.outputs.client.scene import HEIGHT, WIDTH, Mark, Scene
from planner.outputs.palette import COLOURS, rgb
from planner.outputs.results import Table

SLIDE = 13.333, 7.5
MARGIN, TOP, BOTTOM = 0.6, 1.35, 6.85
FULL = SLIDE[0] - 2 * MARGIN
INK, SOFT, ACCENT, PALE, WHITE = "#1F2933", "#5C646E", "#0B5A8C", "#EEF3F7", "#FFFFFF"
_TITLE_ONLY = 5
# An average letter is about this many inches wide for each point of its size.
_LETTER = 0.0074
BOLD = 1.22  # a bold one is this many times as wide
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    @property
    def lengths(self) -> tuple[Any, ...]:
        return tuple(map(Inches, self))


def clipped(text: str, width: float, size: float, lines: int = 1) -> str:
    """On as many lines, or with an ellipsis. A wide script's letters count double."""
    text, room = (
        " ".join(_NOT_IN_XML.sub(" ", text).split()),
        lines * width / (size * _LETTER) * (1 if lines == 1 else 0.9),
    )
    for at, used in enumerate(accumulate(map(_letters, text))):
        if used > room:
            return f"{text[: max(at - 1, 1)].rstrip()}…"
    return text


def _letters(text: str) -> float:
    return sum(2 if east_asian_width(each) == "W" else 1.25 if each.isupper() else 1 for each in text)


def lines_for(text: str, width: float, size: float) -> int:
    return int(_letters(text) * size * _LETTER / width / 0.95) + 1


class Deck:
    def __init__(self, title: str, author: str, footer: str) -> None:
        self.file: Any = Presentation()
        self._footer = footer
        self.file.slide_width, self.file.slide_height = map(Inches, SLIDE)
        about = self.file.core_properties
        about.title, about.author = clipped(title, 20, 11), clipped(author, 20, 11)
        about.last_modified_by = about.comments = ""
        self._layout = self.file.slide_layouts[_TITLE_ONLY]
        for layout in [each for each in self.file.slide_layouts if each != self._layout]:
            self.file.slide_layouts.remove(layout)  # they are for a narrower slide
        heading = self._layout.placeholders[0]
        heading.left, heading.top, heading.width, heading.height = Box(MARGIN, 0.4, FULL, 0.75).lengths

    def slide(self, title: str, footer: bool = True) -> "Slide":
        slide = Slide(self.file.slides.add_slide(self._layout))
        if title:
            size = 26 if lines_for(title, FULL / BOLD, 26) == 1 else 17
            _write(slide.title.text_frame, [clipped(title, FULL / BOLD, size, 2)], size, INK, bold=True)
        if footer:
            slide.text(Box(MARGIN, 7.0, FULL - 0.8, 0.3), clipped(self._footer, FULL - 0.8, 9, 2), 9, SOFT)
            slide.text(Box(MARGIN + FULL - 0.6, 7.0, 0.6, 0.3), str(len(self.file.slides)), 9, SOFT, align="right")
        return slide

    def content(self) -> bytes:
        self.file.save(content := io.BytesIO())
        return content.getvalue()


class Slide:
    def __init__(self, slide: Any) -> None:
        self._shapes, self.title = slide.shapes, slide.shapes.title

    def text(self, box: Box, said: str | Sequence[str], size: float, colour: str = INK, **style: Any) -> Any:
        """Several texts are paragraphs."""
        shape = self._shapes.add_textbox(*box.lengths)
        _write(shape.text_frame, [said] if isinstance(said, str) else said, size, colour, **style)
        return shape

    def retitle(self, box: Box, title: str, size: float) -> None:
        """For a slide that was made with no title, and has it in another place."""
        self.title.left, self.title.top, self.title.width, self.title.height = box.lengths
        _write(self.title.text_frame, [title], size, INK, bold=True)

    def link(self, box: Box, address: str, size: float) -> None:
        shape = self.text(box, clipped(address, box.width, size), size, ACCENT)
        shape.text_frame.paragraphs[0].runs[0].hyperlink.address = address

    def block(self, box: Box, colour: str, kind: Any = MSO_SHAPE.RECTANGLE) -> Any:
        shape = self._shapes.add_shape(kind, *box.lengths)
        shape.fill.solid()
        shape.fill.fore_color.rgb = _rgb(colour)
        shape.line.fill.background()
        shape.element.xpath(".//a:effectRef")[0].set("idx", "0")  # the theme would give it a shadow
        return shape

    def picture(self, box: Box, content: bytes, description: str, left: bool = False) -> None:
        """Whole, and as large as fits."""
        across, up = Image.open(io.BytesIO(content)).size
        scale = min(box.width / across, box.height / up)
        spare = 0 if left else (box.width - across * scale) / 2
        fitted = Box(box.left + spare, box.top, across * scale, up * scale)
        shape = self._shapes.add_picture(io.BytesIO(content), *fitted.lengths)
        shape.name = clipped(description, 20, 11)

    def table(self, box: Box, table: Table, size: float, totalled: bool = False, marked: int | None = None) -> None:
        """Its rows share the height. The column that is `marked` is tinted."""
        lines = [table.headers, *table.rows] if any(table.headers) else table.rows
        widths, height = _widths(table, box.width, size), box.height / len(lines)
        drawn = self._shapes.add_table(len(lines), len(widths), *box.lengths).table
        drawn.first_row, drawn.horz_banding = any(table.headers), False
        for column, width in zip(drawn.columns, widths, strict=True):
            column.width = Inches(width)
        for row, texts in enumerate(lines):
            heads = row == 0 and any(table.headers)
            for column, text in enumerate(texts):
                cell, parts = drawn.cell(row, column), text.split("\n") if heads else [text]
                most = max(int((height - 0.06) / (size * 1.2 / 72)) // len(parts), 1)
                parts = [clipped(part, widths[column] - 0.14, size, most) for part in parts]
                style = {"align": "left" if column < table.worded else "right"}
                bold = heads or (totalled and row == len(lines) - 1)
                _write(cell.text_frame, parts, size, WHITE if heads else INK, bold=bold, **style)  # type: ignore[arg-type]
                cell.margin_left = cell.margin_right = Inches(0.07)
                cell.margin_top = cell.margin_bottom = Inches(0.02)
                cell.vertical_anchor = MSO_ANCHOR.MIDDLE
                cell.fill.solid()
                tint = "#DCEBF5" if column == marked else PALE if row % 2 == 0 else WHITE
                cell.fill.fore_color.rgb = _rgb(ACCENT if heads else tint)

    def columns(self, box: Box, table: pd.DataFrame, number_format: str, title: str) -> None:
        """A chart with a stack for each of the table's columns, and a series for each row."""
        data = CategoryChartData(number_format)  # type: ignore[no-untyped-call]
        data.categories = [_as_text(str(name).rpartition("\n")[2]) for name in table.columns]
        for name, values in zip(table.index, table.to_numpy().tolist(), strict=True):
            data.add_series(_as_text(str(name)), values)  # type: ignore[no-untyped-call]
        chart = self._shapes.add_chart(XL_CHART_TYPE.COLUMN_STACKED, *box.lengths, data).chart
        chart.font.size, chart.font.color.rgb, chart.has_legend = Pt(11), _rgb(SOFT), len(table) > 1
        _write(chart.chart_title.text_frame, [title], 13, INK, bold=True)
        if chart.has_legend:
            chart.legend.position, chart.legend.include_in_layout = XL_LEGEND_POSITION.RIGHT, False
        chart.value_axis.minimum_scale, chart.plots[0].gap_width = 0, 60
        chart.value_axis.major_gridlines.format.line.color.rgb = _rgb("#DDE1E6")
        chart.value_axis.tick_labels.number_format = number_format
        chart.value_axis.format.line.fill.background()
        for series, colour in zip(chart.series, COLOURS, strict=False):
            series.format.fill.solid()
            series.format.fill.fore_color.rgb = _rgb(colour)

    def map(self, box: Box, scene: Scene, only: int | None = None) -> None:
        """It fills the box's width. With `only`, that face's number is the only one."""
        inch = box.width / WIDTH
        self.picture(Box(box.left, box.top, box.width, HEIGHT * inch), scene.ground, "Map")

        def around(x: float, y: float, across: float, up: float) -> Box:
            return Box(box.left + (x - across / 2) * inch, box.top + (y - up / 2) * inch, across * inch, up * inch)

        for town in scene.towns:
            self.text(around(town.x, town.y, 260, 24), town.text, 10, SOFT, align="center")
        for mark in scene.marks:
            if only is None:
                self._mark(around(mark.x, mark.y, 2 * scene.radius, 2 * scene.radius), mark)
            elif mark.number == only:
                self._mark(around(*mark.site, 44, 44), mark)
        words, length = scene.scale
        self.block(around(20 + length / 2, HEIGHT - 18, length, 4), INK)
        self.text(around(120, HEIGHT - 36, 200, 24), words, 9)
        self.text(around(WIDTH - 360, HEIGHT - 14, 700, 22), clipped(scene.credit, 700 * inch, 8), 8, align="right")

    def legend(self, box: Box, colours: dict[str, str]) -> None:
        left, most = box.left, box.width / min(max(len(colours), 3), 6) - 0.3
        for name, colour in list(colours.items())[:6]:
            name = clipped(name, most, 10)
            self.block(Box(left, box.top + 0.03, 0.13, 0.13), colour, MSO_SHAPE.OVAL)
            self.text(Box(left + 0.18, box.top, most + 0.1, box.height), name, 10, SOFT)
            left += 0.38 + _letters(name) * 10 * _LETTER

    def _mark(self, box: Box, mark: Mark) -> None:
        shape = self.block(box, mark.colour, MSO_SHAPE.OVAL)
        shape.line.color.rgb, shape.line.width = _rgb(WHITE), Pt(0.5)
        size = box.width * 72 * (0.56 if mark.number < 100 else 0.45)
        _write(shape.text_frame, [str(mark.number)], size, WHITE, bold=True, align="center")
        shape.text_frame.word_wrap, shape.text_frame.vertical_anchor = False, MSO_ANCHOR.MIDDLE


def _write(
    frame: Any, said: Sequence[str], size: float, colour: str, bold: bool = False, align: str = "left", gap: float = 0
) -> None:
    frame.word_wrap = True
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
    for number, text in enumerate(said):
        paragraph = frame.add_paragraph() if number else frame.paragraphs[0]
        paragraph.alignment, paragraph.space_after = getattr(PP_ALIGN, align.upper()), Pt(gap)
        run = paragraph.add_run()
        run.text = _NOT_IN_XML.sub(" ", text)
        paragraph.font.size = run.font.size = Pt(round(size, 1))
        run.font.bold, run.font.color.rgb = bold, _rgb(colour)


def _widths(table: Table, whole: float, size: float) -> list[float]:
    """Figures get the room that they need. If words do not fit in the rest, the longest give way."""
    columns = list(zip(*table.rows, strict=True)) or [()] * len(table.headers)
    headers = table.headers or [""] * len(columns)
    heads = [BOLD * max(map(_letters, header.split("\n"))) for header in headers]
    letters = [max(head, *map(_letters, cells), 0) for head, cells in zip(heads, columns, strict=True)]
    widths, most = [each * size * _LETTER * 1.08 + 0.2 for each in letters], whole * 0.7
    while sum(widths) > whole and most > whole / len(widths):
        widths = [min(width, most) if at < table.worded else width for at, width in enumerate(widths)]
        most *= 0.95
    if sum(widths) > whole:
        widths = [min(width, whole / len(widths) * 1.1) for width in widths]
    return [width * whole / sum(widths) for width in widths]


def _as_text(name: str) -> str:
    """A chart keeps its figures in a workbook, which would take `=…` for a formula and an address for a link."""
    return re.sub(r"^(?=[={]|[a-z]+:)", "\u200b", clipped(name, 2.4, 11))


def _rgb(colour: str) -> Any:
    return RGBColor(*rgb(colour))  # type: ignore[no-untyped-call]
