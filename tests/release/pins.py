"""What each release offered and stored. Its samples are never written again: later releases only add."""

import json
import re

import pytest

from planner.home import HOME

RELEASES = ("0d6d591", "6f3965d")
# A campaign's growth is fitted by iteration, whose last digits depend on the processor.
FITTED = 1e-3
SENTENCES = ("warnings", "caveats", "advice", "message")


def samples_of(release):
    return HOME / "tests" / "samples" / f"release-{release}"


def pinned(release, name):
    return json.loads((samples_of(release) / f"{name}.json").read_text("utf-8"))


def figures_in(sentences):
    return set(re.findall(r"\d(?:[\d,.]*\d)?", str(sentences)))


def assert_holds(now, released, rel=1e-9):
    """Every released figure is still there. An object may have gained keys, and a sentence may have been reworded."""
    if isinstance(released, dict):
        for key, value in released.items():
            if key in SENTENCES:
                assert figures_in(value) <= figures_in(now[key]), key
                assert not value or (now[key] and type(now[key]) is type(value)), key
            else:
                assert_holds(now[key], value, rel)
    elif isinstance(released, list):
        for each, value in zip(now, released, strict=True):
            assert_holds(each, value, rel)
    else:
        assert now == (pytest.approx(released, rel=rel) if isinstance(released, float) else released)
