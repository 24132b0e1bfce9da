"""The names and pictures for a client's exports."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated

from typer import Option

from planner.analysis.pitch import Pitch
from planner.analysis.plan_analysis import PlanAnalysis
from planner.cli.terminal import warn
from planner.inputs.photo_names import photos_by_face
from planner.inputs.pictures import read_logo, read_photos
from planner.model.errors import listed
from planner.outputs.formats import write_export


@dataclass(frozen=True)
class PitchFlags:
    agency: Annotated[str, Option(metavar="NAME", help="For the cover of the deck and the report.")] = ""
    client: Annotated[str, Option(metavar="NAME", help="Whom they are for.")] = ""
    logo: Annotated[Path | None, Option(metavar="FILE", help="The agency's.")] = None
    photos: Annotated[
        list[Path] | None, Option(metavar="FILE...", help="Pictures, zips or folders, named by the faces' codes.")
    ] = None

    def read(self) -> Pitch:
        photos, left_out = read_photos(self.photos or ())
        if left_out:
            warn(left_out)
        return Pitch(self.agency, self.client, read_logo(self.logo) if self.logo else None, photos)


def write_out(analysis: PlanAnalysis, pitch: Pitch, paths: list[Path]) -> None:
    used = set(photos_by_face(pitch.photos, analysis.plan.problem.city.panels).values())
    if unused := [photo.name for photo in pitch.photos if photo not in used]:
        warn(f"These photos are not used, as each names no one face, or one that has another: {listed(unused)}.")
    pitched = replace(analysis, pitch=pitch)
    for path in paths:
        write_export(pitched, path)
