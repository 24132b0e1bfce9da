"""The folder for what is costly to get, and can be had again."""

import os
from pathlib import Path

from platformdirs import user_cache_path

from planner import home


def cache_folder(name: str) -> Path | None:
    """None where nothing may be kept, or can be."""
    if os.environ.get(home.STORE_VARIABLE) == "off":
        return None
    root = Path(os.environ.get(home.CACHE_VARIABLE) or user_cache_path("billboard-planner", appauthor=False))
    try:
        root.expanduser().mkdir(mode=0o700, parents=True, exist_ok=True)
        (folder := root.expanduser() / name).mkdir(mode=0o700, exist_ok=True)
    except OSError:
        return None
    return folder
