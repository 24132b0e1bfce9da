"""A plan as slides for the client."""

import pandas as pd

from planner.analysis.plan_analysis import PlanAnalysis
from planner.model.errors import listed
from planner.model.words import counted
from planner.outputs.client.scene import MOST_NUMBERED, Scene
from planner.outputs.client.slides import (
    ACCENT,
    BOLD,
    BOTTOM,
    FULL,
    MARGIN,
    PALE,
    SLIDE,
    SOFT,
    TOP,
    Box,
    Deck,
    Slide,
    clipped,
    lines_for,
)
from planner.outputs.client.story import CALENDAR_NOTE, MOST_SHEETS, Chapter, Story
from planner.outputs.headlines import headlines
from planner.outputs.market_tables import MARKET_COLUMNS, markets_table
from planner.outputs.options import options_table
from planner.outputs.results import Table, columns_for, written_rows

_ROWS_A_SLIDE, _MOST_LISTED, _MOST_PRODUCTS, _MOST_CHARTED = 15, 600, 5, 6
_MAP = Box(MARGIN, TOP - 0.1, 7.3, 5.26)
_BESIDE = Box(8.2, _MAP.top, SLIDE[0] - MARGIN - 8.2, BOTTOM - _MAP.top)
# A table of faces has room for these. The workbook has all.
_LISTED = ("number", "code", "place", "market", "vendor", "format", "size", "facing", "impressions", "cost")


def plan_deck(analysis: PlanAnalysis) -> bytes:
    story, pitch = Story(analysis), analysis.pitch
    footer = (" ".join(analysis.plan.problem.exposure.made_up), analysis.period, pitch.agency)
    deck = Deck(story.title, pitch.agency, " · ".join(filter(None, footer)))
    _cover(deck, story)
    _recommendation(deck, story)
    if story.options:
        _options(deck, story)
    if len(story.chapters) > 1:
        _markets(deck, story)
    for chapter in story.chapters:
        _market(deck, story, chapter)
    if story.calendar is not None:
        _calendar(deck, story, story.calendar)
    (_sheets if len(story.faces) <= MOST_SHEETS else _face_tables)(deck, story)
    _assumptions(deck, story)
    return deck.content()


def _cover(deck: Deck, story: Story) -> None:
    slide, pitch, width = deck.slide("", footer=False), story.analysis.pitch, FULL - 1
    slide.block(Box(0, 0, 0.45, SLIDE[1]), ACCENT)
    fitting = (size for size in (36, 30) if not clipped(story.title, width / BOLD, size, 2).endswith("…"))
    size = next(fitting, 24)
    slide.retitle(Box(1.2, 2.4, width, 1.5), clipped(story.title, width / BOLD, size, 2), size)
    said = pitch.client and f"For {pitch.client}", story.analysis.period, pitch.agency and f"Prepared by {pitch.agency}"
    slide.text(Box(1.2, 4.2, width, 1.6), [clipped(each, width, 20, 2) for each in said if each], 20, SOFT, gap=6)
    if pitch.logo and pitch.logo.content:
        slide.picture(Box(1.2, 0.8, 3.2, 1.2), pitch.logo.content, "Logo", left=True)


def _recommendation(deck: Deck, story: Story) -> None:
    slide, cards = deck.slide(f"We recommend {story.recommendation}"), headlines(story.analysis)
    width = (FULL + 0.15) / len(cards)
    inside, longest = width - 0.4, max((card.figure for card in cards), key=len)
    size = next((size for size in range(28, 12, -2) if lines_for(longest, inside / BOLD, size) == 1), 12)
    for number, card in enumerate(cards):
        left = MARGIN + number * width
        slide.block(Box(left, TOP, width - 0.15, 1.5), PALE)
        slide.text(Box(left + 0.14, TOP + 0.12, inside, 0.3), card.label, 12, SOFT)
        slide.text(Box(left + 0.14, TOP + 0.38, inside, 0.5), card.figure, size, ACCENT, bold=True)
        slide.text(Box(left + 0.14, TOP + 0.95, inside, 0.5), card.note, 11, SOFT)
    products, top = story.products(story.analysis), TOP + 1.75
    fits = len(products.rows) <= _MOST_PRODUCTS
    if fits:
        height = 0.38 * (len(products.rows) + 1)
        slide.table(Box(MARGIN, top, FULL, height), products, 12)
        top += height + 0.25
    _paragraphs(slide, Box(MARGIN, top, FULL, BOTTOM - top), story.verdicts, 14)
    if not fits:
        _tables(deck, "The products", products)


def _options(deck: Deck, story: Story) -> None:
    slide, table = deck.slide("The options"), options_table(story.options)
    marked = next(at for at, each in enumerate(story.options, 1) if each.plan is story.analysis.plan)
    slide.table(Box(MARGIN, TOP, 8.4, min(0.52 * (len(table.rows) + 1), BOTTOM - TOP)), table, 11, marked=marked)
    title = story.analysis.kind.labels.worded("Reach")
    reach = pd.DataFrame([[each.quoted.reach for each in story.options]], [title], table.rows[0][1:])
    slide.columns(Box(9.1, TOP, SLIDE[0] - MARGIN - 9.1, 4.8), reach, "#,##0", f"{title}, by cost")


def _markets(deck: Deck, story: Story) -> None:
    """A few markets leave room for a chart of how the money is split."""
    markets, columns = markets_table(story.analysis), columns_for(story.analysis.kind, MARKET_COLUMNS)
    table = Table(*written_rows(markets, columns, story.currency))
    if len(markets) > _MOST_CHARTED:
        _tables(deck, "The markets", table)
        return
    slide, height = deck.slide("The markets"), 0.44 * (len(markets) + 1)
    slide.table(Box(MARGIN, TOP, FULL, height), table, 11)
    below = Box(MARGIN, TOP + height + 0.2, FULL, BOTTOM - TOP - height - 0.2)
    slide.columns(below, markets.set_index("market")[["cost"]].T, _money_format(story), "Spend, by market")


def _money_format(story: Story) -> str:
    sign = story.currency.replace('"', "")
    return f'"{sign}"#,##0'


def _market(deck: Deck, story: Story, chapter: Chapter) -> None:
    slide, faces = deck.slide(chapter.name), chapter.faces
    cards = headlines(chapter.analysis)
    box = _BESIDE if chapter.scene else Box(MARGIN, TOP, 7.3, 0)
    rows = [[card.label, card.figure] for card in cards] + [["Faces", f"{len(faces):,}"]]
    slide.table(box._replace(height=0.36 * len(rows)), Table([], rows), 13)
    top = box.top + 0.36 * len(rows) + 0.2
    products = story.products(chapter.analysis)
    if 1 < len(products.rows) <= _MOST_PRODUCTS:
        brief = Table(*_only(products, (0, 3, 4, -1)))
        slide.table(Box(box.left, top, box.width, height := 0.29 * (len(brief.rows) + 1)), brief, 10)
        top += height + 0.15
    unplaced = faces["number"][~story.analysis.plan.problem.city.panels.placed[faces["panel"]]]
    said = {
        f"Not on the map, for want of a position: no. {listed(unplaced, 12)}.": len(unplaced) and chapter.scene,
        "The faces have no positions, so there is no map.": len(faces) and not chapter.scene,
        "There are too many faces to number on the map.": len(faces) > MOST_NUMBERED,
        "The numbers are those of the faces that follow.": chapter.scene and chapter.scene.marks,
    }
    _paragraphs(slide, Box(box.left, top, box.width, BOTTOM - top), [each for each in said if said[each]], 11)
    if chapter.scene:
        slide.map(_MAP, chapter.scene)
        owners = story.legend if len(story.legend) > 1 else {}
        slide.legend(Box(MARGIN, _MAP.top + _MAP.height + 0.1, FULL, 0.25), chapter.scene.legend | owners)


def _only(table: Table, columns: tuple[int, ...]) -> tuple[list[str], list[list[str]]]:
    return [table.headers[at] for at in columns], [[row[at] for at in columns] for row in table.rows]


def _calendar(deck: Deck, story: Story, calendar: pd.DataFrame) -> None:
    slide, table = deck.slide(f"The flight: {story.analysis.period}"), story.calendar_table(calendar)
    height = 0.5 + 0.33 * len(table.rows)
    slide.table(Box(MARGIN, BOTTOM - 0.3 - height, FULL, height), table, 11, totalled=True)
    slide.columns(Box(MARGIN, TOP - 0.15, FULL, BOTTOM - TOP - height - 0.25), calendar, _money_format(story), "Spend")
    slide.text(Box(MARGIN, BOTTOM - 0.2, FULL, 0.25), CALENDAR_NOTE, 10, SOFT)


def _sheets(deck: Deck, story: Story) -> None:
    """With no photo, a sheet shows where the face stands."""
    scenes: dict[int, Scene | None] = {number: each.scene for each in story.chapters for number in each.faces["number"]}
    columns = {name: column for name, column in story.face_columns.items() if name != "number"}
    labels, rows = written_rows(story.faces, columns, story.currency)
    for face, cells in zip(story.faces.to_dict("records"), rows, strict=True):
        number, box = face["number"], _BESIDE
        slide = deck.slide(f"{number}. {face['place'] or face['code']}")
        if photo := story.photos.get(number):
            slide.picture(_MAP, photo, f"Photo of {face['code']}")
        elif (scene := scenes.get(number)) and number in (mark.number for mark in scene.marks):
            slide.map(_MAP, scene, only=number)
        else:
            box = _MAP
        facts = [[label, cell] for label, cell in zip(labels, cells, strict=True) if cell]
        height = min(0.48 * len(facts), _MAP.height)
        slide.table(box._replace(height=height), Table([], facts, 2), 12 if len(facts) < 11 else 11)
        if face["link"]:
            slide.link(Box(box.left, box.top + height + 0.1, box.width, 0.25), face["link"], 10)


def _face_tables(deck: Deck, story: Story) -> None:
    columns = {name: column for name, column in story.face_columns.items() if name in _LISTED}
    faces, worded = story.faces.head(_MOST_LISTED), len(set(columns) - {"impressions", "cost"})
    if "impressions" in columns and story.analysis.impressions_mark:
        columns = {
            name: column for name, column in story.face_columns.items() if name in (*_LISTED, "impressions_from")
        }
    title = "The faces"
    if len(faces) < len(story.faces):
        title = f"The first {len(faces):,} of {counted(len(story.faces), 'face')}. The workbook has all"
    _tables(deck, title, Table(*written_rows(faces, columns, story.currency), worded))
    numbers = list(story.photos)[:MOST_SHEETS]
    for first in range(0, len(numbers), 6):
        slide = deck.slide("The faces in pictures")
        for at, number in enumerate(numbers[first : first + 6]):
            face, box = story.faces.iloc[number - 1], Box(MARGIN + at % 3 * 4.1, TOP + at // 3 * 2.8, 3.9, 2.35)
            slide.picture(box, story.photos[number], f"Photo of {face['code']}", left=True)
            caption = clipped(f"{number}. {face['place'] or face['code']}", box.width, 11)
            slide.text(Box(box.left, box.top + 2.4, box.width, 0.25), caption, 11)


def _tables(deck: Deck, title: str, table: Table) -> None:
    """Over as many slides as it takes."""
    pages = range(0, len(table.rows), _ROWS_A_SLIDE)
    for page, first in enumerate(pages, 1):
        rows = table.rows[first : first + _ROWS_A_SLIDE]
        slide = deck.slide(f"{title} ({page} of {len(pages)})" if len(pages) > 1 else title)
        height = 0.34 if len(table.rows) > 10 else 0.48
        slide.table(Box(MARGIN, TOP, FULL, height * (len(rows) + 1)), table._replace(rows=rows), 11)


def _assumptions(deck: Deck, story: Story) -> None:
    _paragraphs(deck.slide("What the figures rest on"), Box(MARGIN, TOP, FULL, BOTTOM - TOP), story.assumptions, 15)


def _paragraphs(slide: Slide, box: Box, said: list[str], largest: int) -> None:
    """In the largest size that fits. What does not fit even in the smallest is left to the report."""

    def fits(texts: list[str], size: int) -> bool:
        return sum(lines_for(each, box.width, size) * 1.2 + 0.5 for each in texts) * size / 72 <= box.height

    size = next((size for size in range(largest, 9, -1) if fits(said, size)), 9)
    if not fits(said, size):
        kept = next((count for count in range(len(said), 0, -1) if fits([*said[:count], ""], size)), 0)
        said = [*said[:kept], f"The report has {counted(len(said) - kept, 'more remark')}."]
    if said:
        slide.text(box, said, size, gap=size / 2)
