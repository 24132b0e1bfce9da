"""What is cached of a visitor's own files lives and dies with their project."""

import pytest

from planner.storage import kept_city
from planner.storage.cache import Cache
from planner.storage.city_folder import load_city
from planner.ui.state.cached_city import CachedCity
from planner.ui.state.visit import Server, Visit
from planner.ui.state.workspace import Workspace
from tests.ui.test_projects import CITY, busy_visit, check_whole, finish, server_on


def cached(folder):
    return set(folder.glob("cache/*/*"))


@pytest.fixture
def visit(tmp_path):
    made = busy_visit(server_on(tmp_path))
    made.project.keep_cache()
    assert cached(tmp_path)
    return made


def test_a_project_reopens_whole_without_reading_its_files(visit, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Workspace, "_read", None)
        patch.setattr(kept_city, "build_exposure", None)
        workspace = Visit(server_on(tmp_path), "ann").project.workspace
    check_whole(workspace)


def test_a_project_whose_cache_is_damaged_reads_its_files(visit, tmp_path):
    for file in cached(tmp_path):
        file.write_bytes(b"harmed")
    check_whole(Visit(server_on(tmp_path), "ann").project.workspace)


def test_the_cache_goes_with_its_project_even_if_it_is_written_late(visit, tmp_path):
    project = visit.project
    project.workspace.work.edit(0, demand="41%")
    project.workspace.work.change(population=5000)
    finish(project.workspace.work)
    project.save()
    Visit(visit.server, "ann").delete(project.id)
    assert not cached(tmp_path)
    project.keep_cache()
    assert not cached(tmp_path)


def test_what_was_made_from_replaced_files_goes(visit, tmp_path):
    before, workspace = cached(tmp_path), visit.project.workspace
    workspace.give(workspace.uploads.with_files("people", ()))
    workspace.read_uploads()
    visit.project.save()
    visit.project.keep_cache()
    assert not before & cached(tmp_path)


def test_of_a_servers_city_only_what_it_opens_with_is_cached(tmp_path):
    shared = CachedCity(load_city(CITY), Cache(tmp_path, tmp_path).within("town"), shared=True)
    project = Visit(Server("town", lambda _: shared, None), "ann").project
    work = project.workspace.work
    finish(work)
    project.keep_cache()
    assert (opened_with := set(tmp_path.iterdir()))
    work.change(population=123_456)
    finish(work)
    project.keep_cache()
    assert set(tmp_path.iterdir()) == opened_with
