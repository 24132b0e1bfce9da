"""The downloaded wheels that geographic data is extracted from."""

from pathlib import Path
from zipfile import ZipFile


def open_wheel(folder: Path, release: str) -> ZipFile:
    for path in folder.glob(f"{release}-*.whl"):
        return ZipFile(path)
    raise SystemExit(f"No {release} wheel in {folder}. Download it as the script's docstring shows.")
