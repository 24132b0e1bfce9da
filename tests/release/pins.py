"""What each release offered and stored. Its samples are never written again: later releases only add."""

import json

import pytest

from planner.home import HOME

RELEASES = ("0d6d591", "6f3965d")
# A campaign's growth is fitted by iteration, whose last digits depend on the processor.
FITTED = 1e-3


def samples_of(release):
    return HOME / "tests" / "samples" / f"release-{release}"


def pinned(release, name):
    return json.loads((samples_of(release) / f"{name}.json").read_text("utf-8"))


def assert_holds(now, released, rel=1e-9):
    """Every released figure and sentence is still there. An object may have gained keys."""
    if isinstance(released, dict):
        for key, value in released.items():
            assert_holds(now[key], value, rel)
    elif isinstance(released, list):
        for each, value in zip(now, released, strict=True):
            assert_holds(each, value, rel)
    else:
        assert now == (pytest.approx(released, rel=rel) if isinstance(released, float) else released)
