import os

import pytest

from planner.home import DATA_VARIABLE


@pytest.fixture(scope="session", autouse=True)
def data_folder(tmp_path_factory):
    """No test, nor any server that one starts, may touch the user's own projects."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(DATA_VARIABLE, str(tmp_path_factory.mktemp("projects")))
        yield os.environ[DATA_VARIABLE]
