"""Work outlives what happens to a tab, a connection and a server, and stays its visitor's own."""

import hashlib
import os
import sqlite3
import threading
from contextlib import closing

import pytest
from playwright.sync_api import expect

from planner.home import BASEMAP_VARIABLE, CITY_VARIABLE, GRACE_VARIABLE, HOME
from planner.ui.project.browser_memory import COOKIE, owner_of
from planner.ui.text import plain
from tests.browser.driver import PATIENCE_MS, Server
from tests.support import needs_posix

BUDGET, NAME = plain("Total budget (€)"), "Name of the open project"
KEEP_SOCKETS = """window.WebSocket = class extends WebSocket {
    constructor(...given) { super(...given); window.socket = this; }
}"""


@pytest.fixture(scope="module")
def host(browser, tmp_path_factory):
    """It forgets a tab at once, as any server does in the two minutes that a laptop sleeps through."""
    variables = {CITY_VARIABLE: str(HOME / "tests/samples/city-v1"), BASEMAP_VARIABLE: "off", GRACE_VARIABLE: "0"}
    log = tmp_path_factory.mktemp("host") / "log"
    with Server(log, **variables, STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL="0").running() as server:
        yield server
    assert "Traceback" not in log.read_text()


def key_of(visitor):
    return next(cookie["value"] for cookie in visitor.context.cookies() if cookie["name"] == COOKIE)


def stored(host, visitor, column):
    with closing(sqlite3.connect(host.data / "projects.sqlite")) as database:
        rows = database.execute(f"SELECT {column} FROM projects WHERE owner = ?", (owner_of(key_of(visitor)),))
        return sorted(value for (value,) in rows)


def holds(visitor, label, value):
    expect(visitor.page.get_by_label(label, exact=True)).to_have_value(value, timeout=PATIENCE_MS)


@needs_posix
def test_a_reload_and_a_server_killed_during_a_save_lose_nothing_that_was_saved(host, visit, town):
    visitor = visit(host.address).arrive("city")
    visitor.upload("trajectories", town / "pings.csv")
    assert "UploadedFileManager" not in visitor.context.request.get(f"{host.address}/_stcore/metrics").text()
    visitor.go("Plan")
    cost, files = visitor.figure("Cost"), stored(host, visitor, "parts")
    assert len(files[0].split()) == 2, "the upload and the plan"

    assert visitor.reload().figure("Cost") == cost
    visitor.go("City")

    # A pipe in the place of the next upload's file holds the server in the middle of writing it.
    more = town / "more.csv"
    more.write_bytes((town / "pings.csv").read_bytes().replace(b"secret", b"other"))
    folder = host.data / "files" / stored(host, visitor, "id")[0]
    pipe = folder / f"{hashlib.sha256(more.read_bytes()).hexdigest()}.unfinished"
    os.mkfifo(pipe)

    def kill_once_it_writes():
        with pipe.open("rb", buffering=0) as written:
            written.read(1)
            host.kill()

    killer = threading.Thread(target=kill_once_it_writes, daemon=True)
    killer.start()
    visitor.page.locator('[class*="st-key-upload-trajectories-"] input[type=file]').set_input_files(more)
    for _ in range(PATIENCE_MS // 100):
        if killer.is_alive():
            visitor.page.wait_for_timeout(100)
    assert host.process.poll() is not None
    host.start()

    visitor.arrive("plan")
    assert visitor.figure("Cost") == cost
    assert stored(host, visitor, "parts") == files, "a plan that was solved again would have other timings"
    assert sorted(path.name for path in folder.iterdir()) == sorted(files[0].split())


def test_after_a_dropped_connection_the_very_next_change_counts(host, visit):
    visitor = visit(host.address)
    visitor.context.add_init_script(KEEP_SOCKETS)
    visitor.arrive("products").type(BUDGET, "5000")
    visitor.context.set_offline(True)
    visitor.page.evaluate("window.dropped = window.socket; window.socket.close()")
    visitor.page.wait_for_timeout(1500)
    visitor.context.set_offline(False)
    visitor.page.wait_for_function("window.socket !== window.dropped && window.socket.readyState === 1")
    holds(visitor.settle(), BUDGET, "5000")
    visitor.type(BUDGET, "6000")
    holds(visitor, BUDGET, "6000")
    assert stored(host, visitor, "revision") == [2]


def test_two_tabs_never_overwrite_each_other(host, visit):
    first = visit(host.address).arrive("products")
    first.type(BUDGET, "1000")
    second = first.new_tab().arrive("products")
    holds(second, BUDGET, "1000")
    first.type(BUDGET, "2000")
    second.sees("This project was changed in another tab")
    second.type(BUDGET, "3000")
    second.sees("was saved in a copy")
    assert stored(host, first, "name") == ["Project 1", "Project 1, copy 1"]
    first.page.wait_for_url("**/products?project=*")
    holds(first.reload(), BUDGET, "2000")
    holds(second.reload(), BUDGET, "3000")


def test_two_visitors_stay_apart_and_one_who_only_looks_stores_nothing(host, visit, tmp_path):
    owner = visit(host.address).arrive("projects")
    owner.type(NAME, "Secret launch")
    owner.press("Duplicate")
    owner.page.wait_for_url("**/projects?project=*")
    assert key_of(owner) not in owner.page.url

    stranger = visit(host.address).arrive(owner.page.url.removeprefix(f"{host.address}/"))
    holds(stranger, NAME, "Project 1")
    assert "Secret launch" not in stranger.text
    stranger.go("Products")
    assert stored(host, stranger, "name") == []

    owner.page.get_by_role("button", name="Export").first.click()
    (tmp_path / "sent.planner").write_bytes(owner.download("Without the movement data"))
    stranger.go("Projects")
    stranger.upload("project", tmp_path / "sent.planner")
    holds(stranger, NAME, "Secret launch")
    assert len({*stored(host, owner, "id"), *stored(host, stranger, "id")}) == 3


# What a browser that blocks all site data does.
BLOCK_COOKIES = """Object.defineProperty(Document.prototype, "cookie", {get: () => "", set: () => {}});
for (const name of ["localStorage", "sessionStorage"]) {
    Object.defineProperty(window, name, {get: () => { throw new DOMException("Access is denied", "SecurityError"); }});
}"""


def test_a_browser_that_blocks_cookies_is_told_that_nothing_is_kept(host, visit):
    visitor = visit(host.address)
    visitor.context.add_init_script(BLOCK_COOKIES)
    visitor.arrive("projects").sees("This browser does not keep cookies")
    visitor.type(NAME, "Soon forgotten")
    visitor.sees("Not kept")
    assert b"Soon forgotten" not in (host.data / "projects.sqlite").read_bytes()
