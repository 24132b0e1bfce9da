"""What a server does before its first page's two seconds of imports."""

import gc

from planner.ui.server_internals import is_serving
from planner.ui.state.compiling import start_compiling

# Importing and compiling make many objects and next to no garbage. Python's own 700 costs half a second.
_OBJECTS_A_COLLECTION = 50_000


def start_early() -> None:
    """Does nothing outside a server."""
    if is_serving():
        gc.set_threshold(_OBJECTS_A_COLLECTION)
        start_compiling()
