"""All that the app needs of Streamlit's server and has no public call for. Each falls back on doing without."""

import logging
from collections.abc import Callable, Iterable
from functools import cache
from importlib import import_module
from typing import Any

# What a later Streamlit raises if it has moved or changed one of these.
_CHANGED = (ImportError, AttributeError, TypeError)


def is_serving() -> bool:
    """False under AppTest and in a bare script."""
    try:
        return bool(import_module("streamlit.runtime").exists())
    except _CHANGED:
        _warn("the first visit will take longer")
        return False


def connection_check() -> Callable[[], bool]:
    """Tells any thread whether the tab of this script run is still connected. If that cannot be known, it is."""
    session = getattr(_script_run(), "session_id", None)

    def connected() -> bool:
        try:
            return session is None or bool(import_module("streamlit.runtime").get_instance().is_active_session(session))
        except RuntimeError:  # no server, and so no tab to close
            return True
        except _CHANGED:
            _warn("a closed tab's work and memory will be kept")
            return True

    return connected


def release_uploads(file_ids: Iterable[str]) -> None:
    """Streamlit holds every upload of a tab until the tab ends, even once its uploader is gone."""
    run = _script_run()
    try:
        for file_id in file_ids if run else ():
            run.uploaded_file_mgr.remove_file(run.session_id, file_id)
    except _CHANGED:
        _warn("replaced uploads will stay in memory until their tab closes")


def _script_run() -> Any:
    try:
        return import_module("streamlit.runtime.scriptrunner").get_script_run_ctx()
    except _CHANGED:
        _warn("a closed tab's work and memory will be kept")
        return None


@cache
def _warn(effect: str) -> None:
    logging.getLogger(__name__).warning("This version of Streamlit is not fully supported: %s.", effect)
