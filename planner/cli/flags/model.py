"""The flags that say how faces are sold and seen."""

from dataclasses import dataclass
from typing import Annotated, Any

from typer import Option

from planner.cli.flags.data import named_values
from planner.model.clock import Cycle
from planner.model.cover import Cover
from planner.model.errors import InputError
from planner.model.settings import Chances, ExposureSettings


@dataclass(frozen=True)
class Model:
    radius: Annotated[
        float | None, Option(help="How near a face must be, in metres. Default: 100, or 800 with --cover.")
    ] = None
    slot_minutes: Annotated[int, Option(help="The length of a slot. It must divide the cycle.")] = 60
    cycle: Annotated[Cycle, Option(help="Fold all days onto one day or one week, or keep the dates.")] = "day"
    chances: Annotated[
        Chances | None, Option(help="Chances to see an ad: one a slot, or one a pass (a campaign's default).")
    ] = None
    paths: Annotated[
        bool, Option("--paths", help="Count passes on the line between two records, from the front only.")
    ] = False

    def settings(self, **campaign: Any) -> ExposureSettings:
        slots: dict[str, Any] = {"slot_minutes": self.slot_minutes, "cycle": self.cycle, "paths": self.paths}
        if self.radius is not None and not campaign.get("cover"):
            slots["radius_m"] = self.radius
        return ExposureSettings.of(self.chances, **slots, **campaign)


@dataclass(frozen=True)
class CampaignFlags:
    weeks: Annotated[int | None, Option(help="Plan a campaign of this length, on the vendors' terms.")] = None
    start: Annotated[str | None, Option(metavar="DATE", help="The campaign's first day, as in 2027-03-01.")] = None
    price: Annotated[
        list[str] | None,
        Option(metavar="[FORMAT=]PRICE", help="For faces with no prices: 8cpm, or 1200 a face for four weeks."),
    ] = None
    scale_to_vendor: Annotated[
        bool, Option("--scale-to-vendor", help="Scale the movements at each face to the vendor's impressions.")
    ] = False
    audience_size: Annotated[
        list[str] | None, Option(metavar="NAME=PEOPLE", help="For a grid alone, as in A18-34=650000.")
    ] = None
    frequency: Annotated[
        list[str] | None,
        Option(metavar="[FORMAT=]N", help="For a grid alone: the weekly frequency of faces that state none."),
    ] = None
    same_people: Annotated[
        bool, Option("--same-people", help="The data has everyone in its sample, so a longer flight adds nobody.")
    ] = False
    impressions: Annotated[
        list[str] | None,
        Option(metavar="[FORMAT=]N", help="For a grid alone: the weekly impressions of faces that state none."),
    ] = None
    noticed: Annotated[
        float | None, Option(metavar="SHARE", help="The share of a traffic count that is impressions, as in 0.3.")
    ] = None
    cover: Annotated[
        str | None, Option(metavar="FILE|SET|us-zip", help="Plan to put a face near these residents or places.")
    ] = None
    commission: Annotated[
        float, Option(metavar="PERCENT", help="The agency's, on top of the vendors' prices. Budgets include it.")
    ] = 0

    @property
    def is_campaign(self) -> bool:
        return self.weeks is not None or self.cover is not None

    def settings(self, model: Model) -> ExposureSettings:
        """With a `cover` that has no points yet, since those may depend on the city."""
        if not self.is_campaign and (self.start or self.price):
            raise InputError("--start and --price belong to a campaign. Give its length too, as in --weeks 4.")
        return model.settings(
            weeks=self.weeks,
            start=self.start,
            prices=named_values(self.price),
            scale_to_vendor=self.scale_to_vendor,
            audience_sizes=named_values(self.audience_size),
            frequencies=named_values(self.frequency),
            same_people=self.same_people,
            impressions=named_values(self.impressions),
            noticed=self.noticed,
            commission=self.commission,
            cover=None if self.cover is None else Cover(),
        )
