"""A real server and a real Chromium, and the moves that a visitor makes in it."""

import copy
import os
import re
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import expect

from planner.home import DATA_VARIABLE, HOME

PATIENCE_MS = 180_000  # the first solve on a new machine compiles the kernels
CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
# A pattern, unlike a function, is matched by the driver, so that local requests need not wait for Python.
ELSEWHERE = re.compile(r"^(?!http://127\.0\.0\.1:\d+/|file:|data:|blob:)")
# With no graphics card, a third of the browser's time goes on pixels that no test looks at. A map that is to be clicked
# must be drawn, so `window.drawMaps` turns that on.
UNSEEN = """{
addEventListener("DOMContentLoaded", () => document.head.insertAdjacentHTML("beforeend",
    "<style>*, ::before, ::after { animation-duration: 0s !important; transition-duration: 0s !important }</style>"));
for (const name of ["clear", "drawArrays", "drawElements", "drawArraysInstanced", "drawElementsInstanced"]) {
    const gl = WebGL2RenderingContext.prototype, draw = gl[name];
    gl[name] = function (...given) { if (window.drawMaps) draw.apply(this, given); };
}}"""


class Server:
    """`streamlit run app.py` on a free port, which it keeps over a restart. Its projects go beside its log."""

    def __init__(self, log, **variables):
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self._port = probe.getsockname()[1]
        self.address, self.data = f"http://127.0.0.1:{self._port}", Path(log).with_name("projects")
        self._log, self._variables = log, {DATA_VARIABLE: str(self.data)} | variables

    def start(self):
        flags = f"--server.port={self._port}", "--server.headless=true"
        command = [sys.executable, "-m", "streamlit", "run", "app.py", *flags]
        with Path(self._log).open("a") as output:
            variables = os.environ | self._variables
            self.process = subprocess.Popen(command, cwd=HOME, env=variables, stdout=output, stderr=output)
        _await(f"{self.address}/_stcore/health", self.process, self._log)

    def kill(self):
        self.process.kill()
        self.process.wait()

    @contextmanager
    def running(self):
        try:
            self.start()
            yield self
        finally:
            self.kill()


@contextmanager
def serve(log, **variables):
    """Yields a running server's address."""
    with Server(log, **variables).running() as server:
        yield server.address


def _await(address, server, log):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    for _ in range(600):
        assert server.poll() is None, Path(log).read_text()
        try:
            direct.open(address, timeout=2).close()
            return
        except OSError:
            time.sleep(0.1)
    raise TimeoutError(f"The server did not start: {Path(log).read_text()}")


class Visitor:
    """One browser session. Requests to anywhere but this machine are aborted, and listed in `outside`."""

    def __init__(self, browser, address, width=1440, height=1100, theme="light"):
        self.address, self.outside = address, []
        self.context = browser.new_context(viewport={"width": width, "height": height}, color_scheme=theme)
        self.context.route(ELSEWHERE, self._refuse)
        self.context.set_default_timeout(40_000)
        self.page = self.context.new_page()

    def new_tab(self):
        tab = copy.copy(self)
        tab.page = self.context.new_page()
        return tab

    def reload(self):
        self.page.reload()
        expect(self.page.locator("h1")).to_be_visible(timeout=PATIENCE_MS)
        return self.settle()

    def _refuse(self, route):
        self.outside.append(route.request.url)
        route.abort()

    def arrive(self, path=""):
        self.page.goto(f"{self.address}/{path}")
        expect(self.page.locator("h1")).to_be_visible(timeout=PATIENCE_MS)
        return self.settle()

    def settle(self):
        """Wait until no script or job has been running for a moment."""
        self.page.evaluate("window.quietSince = null")
        self.page.wait_for_function(
            """() => {
                const busy = document.querySelector(
                    '[data-test-script-state=running], [data-test-script-state=rerunRequested], [data-stale=true],'
                    + '[data-testid=stProgress], [data-testid=stSkeleton], [data-testid=stSpinner]');
                window.quietSince = busy ? null : window.quietSince ?? performance.now();
                return !busy && performance.now() - window.quietSince > 500;
            }""",
            polling=50,
            timeout=PATIENCE_MS,
        )
        expect(self.page.get_by_test_id("stException")).to_have_count(0)
        return self

    def go(self, title):
        self.page.get_by_test_id("stTopNavLink").filter(has_text=title).last.click()
        self.page.wait_for_url(lambda url: urlsplit(url).path == f"/{title.lower()}")
        self.settle()

    def press(self, name, role="button"):
        self.page.get_by_role(role, name=name).last.click()
        self.settle()

    def unfold(self, title):
        self.page.locator("summary").filter(has_text=title).last.click()
        self.settle()

    def flip(self, label):
        self.page.get_by_text(label, exact=True).click()
        self.settle()

    def click_map(self):
        """Click the middle of the map, with the page's clock held still.

        The map takes a press of over 250 ms for a drag. It also looks for what is under the pointer during the press,
        which takes longer than that on a busy machine with no graphics card.
        """
        self.page.evaluate("() => { const held = Date.now(); window.trueNow = Date.now; Date.now = () => held; }")
        self.page.get_by_test_id("stDeckGlJsonChart").click(delay=300)
        self.page.evaluate("() => { Date.now = window.trueNow; }")
        self.settle()

    def type(self, label, text):
        box = self.page.get_by_label(label, exact=True).locator("visible=true")
        box.fill(text)
        box.press("Enter")
        self.settle()

    def pick(self, label, option):
        box = self.page.get_by_role("combobox", name=label, exact=True)
        box.click()
        box.fill(option)
        self.page.get_by_role("option", name=option).first.click()
        box.blur()
        self.settle()

    def upload(self, name, *files):
        before = self.page.locator(f'[class*="st-key-upload-{name}-"]')
        turn = next(each for each in before.get_attribute("class").split() if each.startswith("st-key-"))
        before.locator("input[type=file]").set_input_files(files)
        expect(self.page.locator(f".{turn}")).to_have_count(0, timeout=PATIENCE_MS)
        self.settle()

    def download(self, name):
        with self.page.expect_download() as started:
            self.page.get_by_test_id("stDownloadButton").get_by_role("button", name=name).first.click()
        return Path(started.value.path()).read_bytes()

    def figure(self, label):
        card = self.page.get_by_test_id("stMetric").filter(has=self.page.get_by_text(label, exact=True))
        return card.get_by_test_id("stMetricValue").inner_text()

    def sees(self, text):
        expect(self.page.get_by_text(text).locator("visible=true").first).to_be_visible(timeout=30_000)

    @property
    def text(self):
        return self.page.locator("body").inner_text()
