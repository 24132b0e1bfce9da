"""Where `app.py`, `pages/` and `data/` are: inside an installed package, or beside the package in a checkout."""

import logging
import math
import os
from contextlib import suppress
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
HOME = _PACKAGE / "_home" if (_PACKAGE / "_home").is_dir() else _PACKAGE.parent

# The environment variables that set the dashboard up: the city that it opens on, and `off` for no basemap.
CITY_VARIABLE = "PLANNER_CITY"
BASEMAP_VARIABLE = "PLANNER_BASEMAP"
# The street maps in exports: the address of the tiles, or `off`, and whom to credit for them.
TILES_VARIABLE = "PLANNER_TILES"
TILES_CREDIT_VARIABLE = "PLANNER_TILES_CREDIT"
# The folder for what can be made again, and its cap in MB.
CACHE_VARIABLE = "PLANNER_CACHE_DIR"
CACHE_CAP_VARIABLE = "PLANNER_CACHE_MB"
# How long a plan is proved further once it is shown, in seconds.
PROOF_VARIABLE = "PLANNER_PROOF_S"
# Those for projects: their folder, `off` to keep none, the caps in MB, and how long work outlives its tab.
DATA_VARIABLE = "PLANNER_DATA_DIR"
STORE_VARIABLE = "PLANNER_STORE"
TOTAL_CAP_VARIABLE = "PLANNER_STORE_MB"
VISITOR_CAP_VARIABLE = "PLANNER_VISITOR_MB"
GRACE_VARIABLE = "PLANNER_GRACE_S"

# Importing and compiling make many objects and next to no garbage. Python's own 700 costs half a second.
OBJECTS_A_COLLECTION = 50_000


def setting(variable: str, default: float) -> float:
    text = os.environ.get(variable) or str(default)
    with suppress(ValueError):
        if 0 <= float(text) < math.inf:
            return float(text)
    logging.getLogger(__name__).warning("%s is '%s', not a number from 0 up, so %g is used.", variable, text, default)
    return default
