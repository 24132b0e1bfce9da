"""What a shell may leave to the program, and what the program leaves to a shell."""

import pytest

from planner.cli import main
from planner.cli.flags.data import Data
from planner.cli.prepare import quoted


def run(*words):
    with pytest.raises(SystemExit) as ended:
        main(words)
    return ended.value.code


@pytest.mark.parametrize(
    "words",
    [
        ["--trajectories", "[may]/*.csv"],
        ["--trajectories=[may]/day?.csv"],
        ["--trajectories", "[may]/day1.csv", "**/*2.csv"],
    ],
)
def test_wildcards_are_expanded(tmp_path, monkeypatch, capsys, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "[may]").mkdir()
    for day in (1, 2):
        (tmp_path / "[may]" / f"day{day}.csv").write_text(
            f"user,lat,lon,time\nu{day},40.7,-73.9,2025-05-0{day} 08:00\n"
        )
    (tmp_path / "panels.txt").write_text("id,lat,lon\nP1,40.7,-73.9\n")
    assert run("prepare", *words, "--billboards", "panels.*", "--out", "city") == 0
    assert "2 records of 2 people" in capsys.readouterr().out


def test_a_wildcard_that_matches_nothing_is_named(tmp_path, capsys):
    assert run("solve", "--trajectories", str(tmp_path / "*.csv")) == 2
    assert "*.csv. Check its name" in capsys.readouterr().err


def test_printed_commands_suit_the_shell():
    assert quoted(r"C:\cities\york", "win32") == r"C:\cities\york"
    assert quoted(r"C:\My cities\R&D", "win32") == r'"C:\My cities\R&D"'
    assert quoted("my city", "linux") == "'my city'"


def test_running_out_of_memory_is_a_message(monkeypatch, capsys):
    monkeypatch.setattr(Data, "load_kept", lambda _: bytearray(1 << 60))
    assert run("solve", "--city", "new-york") == 2
    assert "not enough free memory" in capsys.readouterr().err
