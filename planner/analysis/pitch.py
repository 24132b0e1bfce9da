"""What an agency puts around a plan for its client."""

from dataclasses import dataclass

from planner.inputs.tables.source import Upload

MOST_OPTIONS = 4


@dataclass(frozen=True)
class Pitch:
    """A project stores these fields. The pictures are as `inputs/pictures.py` gives them."""

    agency: str = ""
    client: str = ""
    logo: Upload | None = None
    photos: tuple[Upload, ...] = ()
