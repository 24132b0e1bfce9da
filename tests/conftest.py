import os
import sys

import pytest

from planner.home import DATA_VARIABLE


@pytest.fixture(scope="session", autouse=True)
def data_folder(tmp_path_factory):
    """No test, nor any server that one starts, may touch the user's own projects."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(DATA_VARIABLE, str(tmp_path_factory.mktemp("projects")))
        yield os.environ[DATA_VARIABLE]


@pytest.fixture(autouse=True)
def own_main_module(monkeypatch):
    """Streamlit leaves its script as `__main__`, which a later test's worker processes would then run."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])
