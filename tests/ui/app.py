"""The app without a browser, on a small city."""

from streamlit.testing.v1 import AppTest

from planner.home import HOME
from planner.inputs.city import Loaded
from planner.ui.state.cached_city import CachedCity
from planner.ui.state.workspace import Workspace
from planner.ui.text import plain


class App:
    def __init__(self, city, campaign=False):
        self.workspace = Workspace("new-york", lambda _: CachedCity(Loaded(city, ())))
        self.work = self.workspace.work
        self.work.set_campaign(campaign)
        self.work.change(solver="celf")
        self.test = AppTest.from_file(str(HOME / "app.py"), default_timeout=300)
        self.test.session_state["workspace"] = self.workspace

    def open(self, page, **state):
        self.test.switch_page(f"pages/{page}.py")
        self.state = state
        return self.run()

    def run(self):
        """Twice if work was started, so that its results are drawn."""
        for _ in range(2):
            before = self.jobs()
            for key, value in self.state.items():
                self.test.session_state[key.replace("_", "-")] = value
            settled = not any(job.running for job in before)
            self.test.run()
            assert not self.test.exception
            for job in self.jobs():
                job.wait(300)
            if settled and self.jobs() == before:
                break
        return self.test

    def jobs(self):
        return [job for job in (self.work.job, *(job for _, job in self.work.jobs.values())) if job]

    def press(self, label):
        next(button for button in self.test.button if button.label == label).click()
        return self.run()

    def says(self, kind, text):
        return any(plain(text) in each.value or text in each.value for each in getattr(self.test, kind))
