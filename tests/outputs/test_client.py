"""The deck and the report: their order, pictures, maps, options and commission."""

import io
import json
import re
import threading
import zipfile
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import openpyxl
import pandas as pd
import pytest
from PIL import Image

import planner
from planner.analysis.pitch import Pitch
from planner.analysis.plan_analysis import PlanAnalysis
from planner.home import BASEMAP_VARIABLE, CACHE_VARIABLE, TILES_VARIABLE
from planner.inputs import pictures
from planner.inputs.photo_names import photos_by_face
from planner.inputs.tables.source import Upload
from planner.outputs.client.story import Story
from planner.outputs.formats import FORMATS
from tests.grid.grids import PEOPLE, market_grid, problem_for, written
from tests.outputs.decks import deck_text, picture, shown, slides_of, texts_of
from tests.support import command

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def planned(folder, grid, demand="8%", **settings):
    people = {name: PEOPLE[name] for name in set(grid["Market"])}
    problem = problem_for(written(folder, grid), [planner.Product("Tea", demand)], population=people, **settings)
    return PlanAnalysis(planner.solve(problem, "celf"))


@pytest.fixture
def houston(tmp_path):
    return planned(tmp_path, market_grid(12, ["Houston"]), weeks=4, start="2027-03-01")


def titles(analysis):
    return [slide.shapes.title.text for slide in slides_of(FORMATS[".pptx"].content(analysis))]


def test_the_deck_and_the_report_tell_it_in_one_order(tmp_path):
    analysis = planned(tmp_path, market_grid(8), "4%", weeks=4)
    said, faces = titles(analysis), Story(analysis).faces
    assert said[2:7] == ["The markets", "Austin", "Dallas", "Houston", "The flight: 4 weeks"]
    assert said[7:] == [*(f"{n}. {code}" for n, code in enumerate(faces["code"], 1)), "What the figures rest on"]
    page = shown(FORMATS[".html"].content(analysis))
    parts = "We recommend", "Austin</h2>", "The flight", "Buy list", "What the figures", "Method</h2>", "Glossary"
    assert sorted(parts, key=page.index) == list(parts)
    assert "by the hour" not in page


def test_the_cover_names_a_few_markets_in_full_and_a_chart_splits_their_spend(tmp_path):
    names = {"Austin": "Austin-Round Rock, TX", "Dallas": "Dallas-Ft. Worth, TX", "Houston": "Houston-Pasadena, TX"}
    people = {names[name]: PEOPLE[name] for name in names}
    grid = written(tmp_path, market_grid(8).replace({"Market": names}))
    plan = planner.solve(problem_for(grid, [planner.Product("Tea", "4%")], population=people), "celf")
    cover, _, markets, *_ = slides_of(FORMATS[".pptx"].content(PlanAnalysis(plan)))
    assert cover.shapes.title.text.endswith(" · ".join(names.values()))
    [chart] = (shape.chart for shape in markets.shapes if shape.has_chart)
    assert list(chart.plots[0].categories) == list(names.values())
    assert sum(chart.series[0].values) == pytest.approx(plan.cost)


def test_the_maps_numbers_are_the_lists_and_the_costs_add_up(houston):
    story, slides = Story(houston), slides_of(FORMATS[".pptx"].content(houston))
    ovals = [shape.text_frame.text for shape in slides[2].shapes if shape.name.startswith("Oval")]
    assert ovals == [str(number) for number in range(1, houston.plan.slots + 1)]
    assert {"Houston", "5 km"} <= set(texts_of(slides[2]))
    [chart] = (shape.chart for shape in slides[3].shapes if shape.has_chart)
    assert sum(sum(series.values) for series in chart.series) == pytest.approx(houston.plan.cost)
    assert story.faces["cost"].sum() == pytest.approx(houston.plan.cost)


def test_a_large_plan_gets_tables_with_every_face(tmp_path):
    analysis = planned(tmp_path, market_grid(60, ["Houston"]), "99%")
    text = deck_text(FORMATS[".pptx"].content(analysis))
    assert analysis.plan.slots > 40 > 2 * len(titles(analysis))
    assert set(planner.plan_table(analysis.plan)["billboard_id"]) <= set(text.splitlines())


def test_users_text_stays_text(tmp_path):
    grid = market_grid(6, ["Houston"]).assign(Vendor=["=1+1", "http://x"] * 3, Location="<b>\x01" + "long " * 90)
    grid["Photo"] = "javascript:alert(1)"
    analysis = replace(planned(tmp_path, grid, "99%"), pitch=Pitch("<i>A</i>\x00"))
    archive = zipfile.ZipFile(io.BytesIO(FORMATS[".pptx"].content(analysis)))
    [book] = (openpyxl.load_workbook(archive.open(name)) for name in archive.namelist() if name.endswith(".xlsx"))
    assert not [cell for row in book.active.iter_rows() for cell in row if cell.data_type == "f" or cell.hyperlink]
    page = shown(FORMATS[".html"].content(analysis))
    assert not [each for each in ("<i>A", "<b>\x01", "javascript:") if each in page]


def test_commission_is_in_the_clients_figures_and_budget_and_in_no_order(tmp_path):
    brief = {"budget": 9000, "aim": "balanced"}
    analysis = planned(tmp_path, market_grid(20, ["Houston"]), commission=50, **brief)
    net = planned(tmp_path, market_grid(20, ["Houston"]), **brief | {"budget": 6000}).plan.cost
    assert analysis.plan.cost == pytest.approx(1.5 * net)
    assert f"${net:,.0f} to the vendors" in deck_text(FORMATS[".pptx"].content(analysis))
    archive = zipfile.ZipFile(io.BytesIO(FORMATS[".zip"].content(analysis)))
    rows = list(openpyxl.load_workbook(archive.open("Order.xlsx")).active.values)
    assert "commission" not in str(rows).lower()
    assert rows[-1][rows[2].index("Total")] == pytest.approx(net)


def test_options_for_several_budgets_stand_side_by_side(tmp_path, capsys):
    grid = written(tmp_path, market_grid(12, ["Houston"]))
    words = "solve", "--billboards", grid, "--population", 5e6, "--weeks", 4, "--solver", "celf", "--json"
    command([*words, "--option", 12000, "--option", 4000, "--agency", "North", "--out", tmp_path / "deck.pptx"])
    small, large = json.loads(capsys.readouterr().out)["options"]
    assert small["cost"] <= 4000 < large["cost"] <= 12000
    slides = slides_of((tmp_path / "deck.pptx").read_bytes())
    assert "Prepared by North" in "".join(texts_of(slides[0]))
    assert {"Budget $4,000", "Recommended", "Budget $12,000"} <= set(texts_of(slides[2]))


def test_photos_go_to_the_faces_whose_codes_name_them(tmp_path):
    grid = market_grid(4, ["Houston"]).assign(**{"Unit #": ["AB-1", "AB-12", "7", "AB-1x"]})
    panels = planner.read_city(billboards=written(tmp_path, grid)).panels
    names = "ab_1.JPG", "AB-1 night.jpg", "photo AB-12 (2).png", "IMG 7.jpg", "AB-1x and AB-12.jpg"
    found = photos_by_face([Upload(name, b"") for name in names], panels)
    assert {face: each.name for face, each in found.items()} == {"AB-1": "ab_1.JPG", "AB-12": "photo AB-12 (2).png"}


@pytest.mark.parametrize(
    ("name", "face"),
    [
        ("AB-12/close.jpg", ("Oak Outdoor", "AB-12")),
        ("Spring/AB-12/7.jpg", ("Oak Outdoor", "AB-12")),
        ("Spring/7.jpg", ("Elm Media", "7")),
        ("Oak/101.jpg", ("Oak Outdoor", "101")),
        ("101 elm media.jpg", ("Elm Media", "101")),
        ("101.jpg", None),
        ("7/AB-12.jpg", None),
    ],
)
def test_a_folder_or_a_vendors_name_says_whose_a_photo_is(tmp_path, name, face):
    faces = {"Unit #": ["AB-12", "101", "101", "7"], "Vendor": ["Oak Outdoor"] * 2 + ["Elm Media"] * 2}
    panels = planner.read_city(billboards=written(tmp_path, market_grid(4, ["Houston"]).assign(**faces))).panels
    known_as = dict(zip(panels.ids, zip(panels.terms.vendor, panels.codes, strict=True), strict=True))
    assert [known_as[each] for each in photos_by_face([Upload(name, b"")], panels)] == ([face] if face else [])


def test_what_a_zip_or_a_folder_has_that_cannot_be_read_is_named_and_the_rest_is_used(tmp_path):
    files = {"A/close.jfif": picture(kind="JPEG"), "B/close.jfif": picture(kind="JPEG"), "C.HEIC": b"?", "D.jpg": b""}
    with zipfile.ZipFile(tmp_path / "photos.zip", "w") as archive:
        for name, content in files.items():
            archive.writestr(name.replace("/", "\\"), content)
    for name, content in files.items():
        (tmp_path / "photos" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "photos" / name).write_bytes(content)
    for source in ("photos.zip", "photos"):
        photos, left_out = pictures.read_photos([tmp_path / source])
        assert [photo.name for photo in photos] == ["A/close.jfif", "B/close.jfif"]
        assert re.match("2 files left out.*C.HEIC is not a picture.*D.jpg is not", left_out)


def test_a_grey_photo_of_sixteen_bits_stays_grey():
    Image.new("I;16", (20, 20), 128 * 257).save(content := io.BytesIO(), "PNG")
    [photo] = pictures.read_photos([Upload("a.png", content.getvalue())]).read
    assert Image.open(io.BytesIO(photo.content)).getpixel((5, 5)) == pytest.approx((128, 128, 128), abs=2)


def test_a_photo_is_shrunk_stripped_and_shown_on_its_faces_sheet(houston, tmp_path):
    (exif := Image.Exif())[0x010F] = "A camera"
    code = Story(houston).faces["code"][0]
    with zipfile.ZipFile(tmp_path / "photos.zip", "w") as archive:
        archive.writestr(f"day/{code}.jpg", picture(size=(3000, 1500), kind="JPEG", exif=exif))
        archive.writestr("notes.txt", "not a picture")
    [photo] = photos = pictures.read_photos([tmp_path / "photos.zip"]).read
    assert (Image.open(io.BytesIO(photo.content)).size, b"camera" in photo.content) == ((1280, 640), False)
    sheet = slides_of(FORMATS[".pptx"].content(replace(houston, pitch=Pitch(photos=photos))))[4]
    assert [shape.image.blob for shape in sheet.shapes if hasattr(shape, "image")] == [photo.content]


@pytest.mark.parametrize(
    ("name", "content", "fault"),
    [
        ("a.jpg", b"<svg/>", "not a picture"),
        ("a.zip", b"PK", "as a zip"),
        ("a.png", picture(size=(99, 99)), "megapixels"),
    ],
    ids=["no picture", "no zip", "too large"],
)
def test_a_bad_photo_is_refused_by_name(name, content, fault, monkeypatch):
    monkeypatch.setattr(pictures, "MOST_PIXELS", 5000)
    with pytest.raises(planner.InputError, match=f"{name}.*{fault}"):
        pictures.read_photos([Upload(name, content)])


@pytest.fixture
def tiles(monkeypatch, tmp_path):
    """A server of green tiles on this machine, which notes each request."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append((self.path, self.headers["User-Agent"]))
            self.send_response(server.status)
            self.end_headers()
            self.wfile.write(picture("#00FF00", (256, 256)))

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.status, server.address = [], 200, f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv(TILES_VARIABLE, server.address + "/{z}/{x}/{y}.png")
        monkeypatch.setenv(CACHE_VARIABLE, str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "*")
        yield server
        server.shutdown()


def has_streets(analysis):
    scene = Story(analysis).chapters[0].scene
    red, green, _ = Image.open(io.BytesIO(scene.ground)).getpixel((5, 5))
    assert ("OpenStreetMap" in scene.credit) == (green > red + 100)
    return "OpenStreetMap" in scene.credit


def test_maps_use_the_tiles_with_their_credit_and_ask_for_each_only_once(houston, tiles):
    assert has_streets(houston)
    assert "© OpenStreetMap contributors" in deck_text(FORMATS[".pptx"].content(houston))
    assert 4 <= len(tiles.asked) == len(set(tiles.asked)) <= 48
    assert all(agent.startswith("BillboardPlanner") for _, agent in tiles.asked)
    west = [int(x) / 2 ** int(z) * 360 - 180 for _, z, x, _ in (path.split("/") for path, _ in tiles.asked)]
    assert min(west) < -95.37 < max(west)


def test_maps_do_without_tiles_that_fail_or_are_off(houston, tiles, monkeypatch):
    tiles.status = 403
    assert not has_streets(houston)
    assert len(tiles.asked) <= 2
    tiles.status, tiles.asked = 200, []
    monkeypatch.setenv(BASEMAP_VARIABLE, "off")
    assert not has_streets(houston)
    assert not tiles.asked


def test_a_link_in_a_grid_stays_a_link(tiles, tmp_path):
    link = f"{tiles.address}/photo.jpg"
    analysis = planned(tmp_path, market_grid(6, ["Houston"]).assign(**{"Photo URL": link}))
    assert link in deck_text(FORMATS[".pptx"].content(analysis))
    assert f'href="{link}"' in shown(FORMATS[".html"].content(analysis))
    assert "/photo.jpg" not in pd.Series(dict(tiles.asked)).index
