"""What is known so far of the worth of one plan's faces."""

from collections.abc import Iterator

from planner.analysis.plan_analysis import PlanAnalysis
from planner.analysis.worth import Valuer, WithoutVendor, Worth, ranked
from planner.solvers.contract import Options, Progress


class Haggling:
    def __init__(self, analysis: PlanAnalysis) -> None:
        self.analysis, self.valuer = analysis, Valuer(analysis.plan, analysis.options)
        self.worths: dict[str, Worth] = {}
        self.vendors: list[WithoutVendor] = []
        self.started = False

    def of(self, face: str) -> Worth:
        if face not in self.worths:
            self.worths[face] = self.valuer.of(face)
        return self.worths[face]

    def value_all(self, progress: Progress) -> Iterator[object]:
        """The plan's faces, the near misses, and then the vendors. It yields whenever there is more to show."""
        options = Options(progress=progress)
        for worth in self.valuer.each(self.valuer.likely_faces(), options.stage(0, 0.85)):
            self.worths[worth.billboard_id] = worth
            yield worth
        for vendor in self.valuer.without_vendors(options.stage(0.85, 1)):
            self.vendors.append(vendor)
            yield vendor

    def listed(self, asked: list[str]) -> list[Worth]:
        """With the faces that have been `asked` about, whether or not they are valued."""
        known = list(dict(self.worths).values())
        shown = ranked(known, None)
        on_offer = (face for face in asked if face in self.valuer.panels.index and face not in self.worths)
        return shown + [self.valuer.asking(self.valuer.exposure.inventory.panel_number(face)) for face in on_offer]
