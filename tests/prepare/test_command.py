"""`planner prepare`: what it writes, and what it leaves when things go wrong."""

import errno
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from planner.cli import main
from planner.home import HOME
from planner.model.errors import InputError
from planner.prepare import destination, run, shuffle, thin
from planner.storage.city_folder import load_city
from tests.prepare.feeds import SECRET, contents, prepared

DATA = "--trajectories feed --billboards billboards.csv --people people.csv"


@pytest.fixture
def command(files, tmp_path, monkeypatch, capsys):
    shutil.copytree(files["billboards"][0].parent, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)

    def command(line, status=0):
        with pytest.raises(SystemExit) as ended:
            main(line.split())
        out, err = capsys.readouterr()
        assert ended.value.code == status, err
        if "--json" in line and not status:
            return json.loads(out)
        assert SECRET not in out + err
        return out + err

    return command


def test_a_prepared_city_gives_the_plan_of_the_files(command):
    Path("brief.csv").write_text("product;demand;audience\n=Beer;20%;bar & gender=male\nNews;15;\n")
    said = command(f"prepare {DATA} --products brief.csv --population 5000 --name Zürich\\ --out city")
    assert "3,202 records of 83 people" in said
    assert "3 dropped, position is 0, 0" in said
    assert sorted(path.name[:9] for path in Path("city").iterdir()) == ["city.toml", "prepared-", "products."]
    Path("city").rename("moved")
    assert load_city("moved").city.name == "Zürich\\"
    plan = command("solve --city moved --solver pdg --json")
    wanted = command(f"solve {DATA} --products brief.csv --population 5000 --solver pdg --json")
    assert plan["products"] == wanted["products"]
    assert plan["slots"] > 0


def test_a_city_folder_keeps_its_facts_products_and_outline(command):
    Path("feed").rename("trajectories")
    os.mkdir("source")
    for name in ("trajectories", "billboards.csv"):
        Path(name).rename(f"source/{name}")
    Path("source/city.toml").write_text('timezone = "Europe/Paris"\nsimulated = true\ncredits = ["Made up."]\n')
    Path("source/products.csv").write_text("product,demand\nNews,15\n")
    Path("source/outline.geojson").write_text('{"type": "FeatureCollection", "features": []}')
    assert command("prepare --city source --out city --json")["people"] == 80
    city, source = load_city("city").city, load_city("source").city
    for name in ("name", "timezone", "simulated", "credits", "products", "outline"):
        assert getattr(city, name) == getattr(source, name)
    assert "already prepared" in command("prepare --city city --out again", 2)


def test_a_city_folders_places_and_campaign_products_are_carried_over(command):
    source = Path(__file__).parents[1] / "samples" / "city-v2"
    shutil.copytree(source, "source")
    Path("schools.csv").write_text("lat,lon\n38.71,-9.14\n")
    command("prepare --city source --places schools.csv --out city")
    city, wanted = load_city("city").city, load_city(source).city
    assert city.campaign_products == wanted.campaign_products != ()
    assert city.places[:-1] == wanted.places
    assert list(city.thinning.place_distances_m) == ["cafes", "rivals", "schools"]

    Path("city/places.csv").write_text("set,lat,lon\nRivals,38.71,-9.14\n")
    assert list(load_city("city").city.thinning.place_distances_m) == ["cafes", "schools"], "that set has grown"

    Path("brief.csv").write_text("product,demand\nNews,15\n")
    command("prepare --city source --products brief.csv --out city")
    assert load_city("city").city.campaign_products == ()


def test_preparing_again_replaces_the_data_and_keeps_the_users_files(command):
    command(f"prepare {DATA} --out city")
    Path("city/plan.csv").write_text("mine")
    command(f"prepare {DATA} --radius 60 --out city")
    assert load_city("city").city.thinning.radius_m == 60
    assert len(list(Path("city").glob("prepared-*"))) == 1
    assert Path("city/plan.csv").read_text() == "mine"


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--trajectories feed --out city", "Give both --trajectories and --billboards"),
        (f"{DATA} --city new-york --out city", "brings its own files"),
        (f"{DATA} --out feed", "not a prepared city"),
        (f"{DATA} --out people.csv", "would replace the input"),
        (f"{DATA} --out ordinary", "not a prepared city"),
        (f"{DATA} --out feed/city", "would be read as a part of it"),
        (f"{DATA} --out no/city", "does not exist"),
        (f"{DATA} --radius 0 --out city", "The radius is 0 m"),
        (f"{DATA} --population 0 --out city", "must be above 0"),
        (f"{DATA} --workers 0 --out city", "Give 1 or more"),
        ("--trajectories feed --billboards far.csv --out city", "nowhere near"),
        ("--trajectories feed --billboards aside.csv --out city", "Nobody comes within 100 m"),
        ("--trajectories feed --billboards swapped.csv --out city", "look swapped"),
    ],
)
def test_bad_input_is_refused_and_changes_nothing(command, tmp_path, flags, message):
    for name, position in {"far": "51.5,-0.1", "aside": "40.7,-74.1", "swapped": "-73.98,40.75"}.items():
        Path(f"{name}.csv").write_text(f"billboard_id,lat,lon\nb,{position}\n")
    os.mkdir("ordinary")
    Path("ordinary/city.toml").write_text("format_version = 1")
    before = contents(tmp_path)
    assert message in command(f"prepare {flags}", 2)
    assert contents(tmp_path) == before
    assert not Path("city").exists()


@pytest.mark.parametrize("name", ["a.parquet", "d.csv.gz"])
def test_a_corrupt_file_is_named(command, name):
    """The damage lies beyond what is read to open the file, so a worker meets it."""
    file = Path("feed", name)
    if name.endswith(".gz"):
        pd.concat([pd.read_csv(file)] * 20).to_csv(file, index=False)
    content = file.read_bytes()
    file.write_bytes(content[: len(content) // 2] + bytes(6000) + content[len(content) // 2 + 6000 :])
    assert f"{file} is damaged" in command(f"prepare {DATA} --out city", 2)
    assert not Path("city").exists()


@pytest.mark.parametrize("step", [(shuffle, "_write"), (thin, "write_arrays"), (destination, "flush")])
def test_a_full_disk_gets_a_plain_message_and_harms_no_earlier_city(command, monkeypatch, step):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    command(f"prepare {DATA} --out city")
    before = contents(Path("city"))
    monkeypatch.setattr(*step, full)
    Path("brief.csv").write_text("product,demand\nNews,15\n")
    assert "The disk that holds city is full" in command(f"prepare {DATA} --products brief.csv --out city", 2)
    assert contents(Path("city")) == before


@pytest.mark.usefixtures("small_tasks")
@pytest.mark.parametrize("when", [0.1, 0.7, 0.95])
def test_an_interrupted_run_leaves_nothing(files, tmp_path, when):
    def interrupt(done, step):
        if done >= when:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        prepared(files, tmp_path / "city", progress=interrupt)
    assert not list(tmp_path.iterdir())


def test_a_run_killed_just_before_its_commit_is_no_city_and_harms_none(command):
    script = (
        "import os, planner.cli, planner.prepare.run as run; run.commit = lambda *_: os._exit(9); planner.cli.main()"
    )

    def killed():
        line = [sys.executable, "-c", script, *f"prepare {DATA} --radius 60 --out city".split()]
        assert subprocess.run(line, env=os.environ | {"PYTHONPATH": str(HOME)}, capture_output=True).returncode == 9

    killed()
    assert "not a city folder" in command("solve --city city", 2)
    command(f"prepare {DATA} --out city")
    assert len(list(Path("city").iterdir())) == 2
    digest = load_city("city").city.digest
    killed()
    assert load_city("city").city.digest == digest


def test_two_runs_cannot_share_a_folder(files, tmp_path, monkeypatch):
    def commit_after_a_second_run(*arguments):
        with pytest.raises(InputError, match="Another run is preparing"):
            prepared(files, tmp_path / "city")
        destination.commit(*arguments)

    monkeypatch.setattr(run, "commit", commit_after_a_second_run)
    assert len(prepared(files, tmp_path / "city").city.records)


def test_without_dask_the_option_says_what_to_install(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "billboard-planner[dask]" in command(f"prepare {DATA} --dask local --out city", 2)
