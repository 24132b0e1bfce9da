"""--out never costs the user a file, or a solve."""

import errno
import os
from pathlib import Path

import pytest

from planner.cli import main
from planner.cli.flags.data import Data
from tests.support import needs_posix

FILES = {
    "city.toml": "format_version = 1\n",
    "trajectories/may.csv": "user_id,lat,lon,time\na,40.75,-73.99,2025-03-14 08:10\n",
    "billboards.csv": "id,lat,lon,cost\nP1,40.75,-73.99,10\n",
    "people.csv": "user_id,interests\na,coffee\n",
    "products.csv": "name,demand\nTea,0.1\n",
    "plan.csv": "panel,start\nP1,08:00\n",
    "saved.json": "{}",
}
LOOSE = "--trajectories trajectories --billboards billboards.csv --people people.csv"


@pytest.fixture(autouse=True)
def city(tmp_path, monkeypatch):
    (tmp_path / "trajectories").mkdir()
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def refusal(capsys, monkeypatch):
    """The message of a command that stops before it loads the city, and changes no file."""
    monkeypatch.setattr(Data, "load", lambda _: pytest.fail("The work began."))

    def run(command):
        before = {file: file.read_bytes() for file in Path().rglob("*") if file.is_file()}
        with pytest.raises(SystemExit, match="2"):
            main(command.split())
        assert {file: file.read_bytes() for file in Path().rglob("*") if file.is_file()} == before
        return capsys.readouterr().err

    return run


@pytest.mark.parametrize(
    "command",
    [
        f"solve {LOOSE} --out billboards.csv",
        f"solve {LOOSE} --out trajectories/may.csv",
        f"solve {LOOSE} --locks plan.csv --out trajectories/../plan.csv",
        f"compare {LOOSE} --products products.csv --out products.csv",
        f"experiment {LOOSE} --out people.csv",
        "solve --city . --out products.csv",
        "solve --city . --out trajectories/may.csv",
        "evaluate --city . --plan plan.csv --out plan.csv",
        "reopen saved.json --city . --out saved.json",
    ],
)
def test_an_input_is_not_replaced(refusal, command):
    assert "would replace the input" in refusal(command)


@pytest.mark.parametrize("link", [pytest.param(os.symlink, marks=needs_posix), os.link])
def test_an_input_is_known_through_a_link(refusal, link):
    link("billboards.csv", "other.csv")
    assert "would replace the input" in refusal("solve --city . --out other.csv")
    assert "would replace the input" in refusal("solve --trajectories t --billboards other.csv --out billboards.csv")


def test_a_target_that_cannot_be_written_is_found_first(refusal):
    Path("plan.csv").chmod(0o444)
    Path("folder.csv").mkdir()
    assert "read-only" in refusal("solve --city . --out plan.csv")
    assert "it is a folder" in refusal("solve --city . --out folder.csv")
    assert "cannot be written" in refusal(f"solve --city . --out {'x' * 300}.csv")


def test_a_read_only_file_system_is_a_message(refusal, monkeypatch):
    def fail(*_, **__):
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr(Path, "touch", fail)
    monkeypatch.setattr(Path, "unlink", fail)
    assert "Read-only file system" in refusal("solve --city . --out new.csv")


def test_an_earlier_plan_in_a_city_folder_is_replaced():
    with pytest.raises(SystemExit, match="0"):
        main(["solve", "--city", ".", "--solver", "topk", "--out", "plan.csv"])
    assert "Tea" in Path("plan.csv").read_text(encoding="utf-8")
    assert not list(Path().glob(".*"))


def test_each_of_several_files_is_written():
    with pytest.raises(SystemExit, match="0"):
        main(["solve", "--city", ".", "--solver", "topk", "--out", "new.csv", "--out", "new.geojson"])
    assert all("Tea" in Path(name).read_text(encoding="utf-8") for name in ("new.csv", "new.geojson"))


def test_each_of_several_files_is_tried_first(refusal):
    assert "would replace the input" in refusal("solve --city . --out products.csv --out new.csv")
    assert "Only a campaign" in refusal("solve --city . --out orders.zip --out new.csv")
    assert not Path("new.csv").exists()


def test_preparing_again_keeps_a_products_file_that_it_reads(refusal):
    with pytest.raises(SystemExit, match="0"):
        main(f"prepare {LOOSE} --products products.csv --out ready".split())
    assert "would replace the input" in refusal(f"prepare {LOOSE} --products ready/products.csv --out ready")
