"""Messages in the app speak of its form, and never of a flag."""

import ast
import re
from pathlib import Path

import pytest

import planner.inputs
from planner.inputs.description import in_app_words

FORM = "in the “Correct the …” form"


def texts_in(node):
    """Every string in the code but the docstrings, with `lat` for each value that is filled in."""
    if isinstance(node, ast.JoinedStr):
        yield "".join(part.value if isinstance(part, ast.Constant) else "lat" for part in node.values)
    elif isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value
    elif not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
        for child in ast.iter_child_nodes(node):
            yield from texts_in(child)


def test_no_flag_in_any_message_survives():
    files = [file for file in Path(planner.inputs.__file__).parent.rglob("*.py") if file.name != "description.py"]
    texts = [text for file in files for text in texts_in(ast.parse(file.read_text("utf-8")))]
    hints = [text for text in texts if re.search("--[a-z]", text)]
    assert len(hints) > 30
    assert [text for text in map(in_app_words, hints) if re.search("--[a-z]|HEADER", text)] == []


@pytest.mark.parametrize(
    ("message", "in_app"),
    [
        ("Give --swap-axes, or correct it.", f"Tick “Swap latitude and longitude” {FORM}, or correct it."),
        ("If letters look wrong, give --encoding.", f"If letters look wrong, set “Encoding” {FORM}."),
        ("Give --date-order dmy if so.", f"Choose “Day first (31/12)” for “Dates” {FORM} if so."),
        ("Give --decimal , for the second.", f"Choose “Comma (1,5)” for “Decimal mark” {FORM} for the second."),
        ("Or give --column cpm= to skip it.", f"Or choose “(no such column)” for “CPM” {FORM} to skip it."),
        ("Name it with --column people.user_id=HEADER.", f"Name it with “Person” {FORM}."),
        ('Choose one, as in --column "lat=Y (m)".', f"Choose one, such as “Y (m)” for “Latitude” {FORM}."),
        ('So. --column "spots=N" picks another.', f"So. Choosing “N” for “Spots on sale” {FORM} picks another."),
        ("Choose one, as in --sheet nyc.txt.", f"Choose one, such as “nyc.txt” for “Workbook sheet” {FORM}."),
        ("So. --sheet picks another.", f"So. “Workbook sheet” {FORM} picks another."),
        ("So: --weeks 12 is its length.", "So: a flight of 12 weeks is its length."),
        ("The id '--utc' of my--sheet.csv is odd.", "The id '--utc' of my--sheet.csv is odd."),
    ],
)
def test_hints_read_as_sentences(message, in_app):
    assert in_app_words(message) == in_app
