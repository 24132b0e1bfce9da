"""What a server does before its first page's two seconds of imports."""

import gc

from planner.home import OBJECTS_A_COLLECTION
from planner.ui.server_internals import is_serving
from planner.ui.state.compiling import start_compiling


def start_early() -> None:
    """Does nothing outside a server."""
    if is_serving():
        gc.set_threshold(OBJECTS_A_COLLECTION)
        start_compiling()
