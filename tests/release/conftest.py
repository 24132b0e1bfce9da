import json

import pytest

from planner.cli import main
from planner.home import HOME


@pytest.fixture
def run(capsys, monkeypatch):
    """A command's JSON. It must end well, and take any scenario for one that was saved on its data."""
    monkeypatch.chdir(HOME)

    def command(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([*map(str, arguments), "--json"])
        out, err = capsys.readouterr()
        assert ended.value.code == 0, err
        assert "other data" not in err
        return json.loads(out)

    return command
