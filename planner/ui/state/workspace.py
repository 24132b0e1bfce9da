"""Everything that belongs to one visitor. Nothing in it is shared, apart from the markets of the server's cities."""

from collections.abc import Callable
from dataclasses import replace

from planner.analysis.plan_analysis import PlanAnalysis
from planner.model.errors import InputError
from planner.storage.scenario import other_data, read_scenario, reopen
from planner.ui.state.city_work import CityWork
from planner.ui.state.market import Market
from planner.ui.state.uploads import Uploads

OWN_FILES = "/own files"  # no folder has this name
MOST_SAVED = 20


class Workspace:
    """`uploads` are the files last given, read or not. `loaded_uploads` are those that the own city came from."""

    def __init__(self, city: str, open_market: Callable[[str], Market]) -> None:
        self.city, self._open_market = city, open_market
        self.city_works: dict[str, CityWork] = {}
        self.uploads = self.loaded_uploads = Uploads()
        self.upload_error: InputError | None = None
        self.saved: dict[str, tuple[str, PlanAnalysis]] = {}
        self.solve_on_change = True

    @property
    def work(self) -> CityWork:
        if self.city not in self.city_works:
            self.city_works[self.city] = CityWork(self._open_market(self.city))
        return self.city_works[self.city]

    def choose(self, city: str) -> None:
        """A city that cannot be opened leaves the current one in place."""
        if city not in self.city_works:
            self.city_works[city] = CityWork(self._open_market(city))
        self.city = city

    @property
    def unread(self) -> bool:
        return (
            self.uploads is not self.loaded_uploads
            and not self.upload_error
            and bool(self.uploads.files["trajectories"])
        )

    def give(self, uploads: Uploads) -> None:
        self.uploads, self.upload_error = uploads, None

    def read_uploads(self) -> None:
        """A failure changes nothing but `upload_error`, and the files stay to be corrected."""
        try:
            market = Market(self.uploads.read())
        except InputError as error:
            self.upload_error = error.with_traceback(None)
            return
        if earlier := self.city_works.get(OWN_FILES):
            earlier.close()
        self.city_works[OWN_FILES], self.city, self.loaded_uploads = CityWork(market, earlier), OWN_FILES, self.uploads

    def save(self, name: str, analysis: PlanAnalysis) -> str:
        """Keep a plan under a name that no other has. Returns the name."""
        if not (name := name.strip()):
            raise InputError("The plan has no name. Type one, then save it.")
        if name in self.saved:
            raise InputError(f"A plan is already saved as '{name}'. Choose another name, or delete it on Compare.")
        if len(self.saved) >= MOST_SAVED:
            raise InputError(f"{MOST_SAVED} plans are saved, which is the most. Download and delete one on Compare.")
        self.saved[name] = self.city, replace(analysis, name=name)
        return name

    def forget(self, name: str) -> None:
        self.saved.pop(name, None)

    def restore(self, name: str) -> None:
        city, analysis = self.saved[name]
        self.choose(city)
        if analysis.plan.problem.city.records is not self.work.market.city.records:
            raise InputError(
                f"'{name}' was made on files that have since been replaced. "
                "Download its scenario and open that, to score it on the new files."
            )
        self.work.adopt(analysis)

    def open_scenario(self, content: bytes, file_name: str) -> str:
        """Make a scenario current. Returns what the user must be told about it, if anything."""
        scenario, work = read_scenario(content, file_name), self.work
        exposure = work.market.exposure(scenario.setup)
        doubt = other_data(scenario, exposure)
        try:
            analysis = replace(reopen(scenario, exposure), name=scenario.name or file_name.removesuffix(".json"))
        except InputError as error:
            if not doubt:
                raise
            # Its products and settings are still worth having, if this city can use them.
            setup = replace(
                scenario.setup,
                locks=(),
                exclusions=replace(scenario.setup.exclusions, panels=(), formats=(), vendors=()),
            )
            try:
                setup.problem(exposure)
            except InputError as misfit:
                raise InputError(f"{doubt} It does not fit this data. {misfit}") from None
            with work.replacing():
                work.setup = setup
                work.set_products(setup.products)
            return f"{doubt} Its plan and rules do not fit ({error}), so only its products and settings were opened."
        work.adopt(analysis, scenario.setup)
        if analysis.name not in self.saved and len(self.saved) < MOST_SAVED:
            self.save(analysis.name, analysis)
        return doubt
