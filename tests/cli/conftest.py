import json
from pathlib import Path

import pytest

from planner.cli import main
from planner.inputs.templates import TEMPLATES


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for kind, text in TEMPLATES.items():
        Path(f"{kind}.csv").write_text(text)

    def command(line, status=0):
        with pytest.raises(SystemExit) as ended:
            main(line.split())
        out, err = capsys.readouterr()
        assert ended.value.code == status, err
        return err if status else json.loads(out) if "--json" in line else out + err

    return command
