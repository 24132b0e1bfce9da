"""Google Timeline, as exported from an iPhone, from Android, or by Takeout: visits are stays, and the rest pings."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from planner.inputs.tables.records import Feature
from planner.model.errors import InputError

_SEGMENTS = {"visit", "activity", "timelinePath", "timelineMemory"}
_NUMBER = re.compile(r"-?\d+(?:\.\d+)?")

# A place in any of the exports' spellings, its start and its end.
Moment = tuple[Any, str, str]


def timeline_features(document: Any, name: str) -> list[Feature]:
    """Nothing, if the document is something else."""
    if isinstance(document, dict):
        segments = document.get("semanticSegments") or document.get("timelineObjects") or []
    else:
        segments = document if document and _is_segment(document[0]) else []
    try:
        return [
            Feature(row, {**_position(place), "start": start, "end": end})
            for row, segment in enumerate(segments, 1)
            for place, start, end in (_of_phone if "startTime" in segment else _of_takeout)(segment)
        ]
    except (AttributeError, TypeError, ValueError, LookupError, OverflowError):
        fix = "Export it again, or convert it to CSV or GPX."
        raise InputError(f"{name} is a Google Timeline export of a layout that is not known. {fix}") from None


def _is_segment(item: Any) -> bool:
    if not isinstance(item, dict) or "startTime" not in item:
        return False
    return any(isinstance(item.get(key), dict | list) for key in _SEGMENTS)


def _of_phone(segment: dict[str, Any]) -> Iterator[Moment]:
    start, end = str(segment["startTime"]), str(segment.get("endTime", ""))
    if visit := segment.get("visit"):
        yield visit.get("topCandidate", {}).get("placeLocation"), start, end
    if activity := segment.get("activity"):
        yield activity.get("start"), start, ""
        yield activity.get("end"), end, ""
    for step in segment.get("timelinePath", ()):
        after = timedelta(minutes=float(step.get("durationMinutesOffsetFromStartTime", 0)))
        yield step.get("point"), str(step.get("time") or (datetime.fromisoformat(start) + after).isoformat()), ""


def _of_takeout(segment: dict[str, Any]) -> Iterator[Moment]:
    def time(holder: dict[str, Any], key: str) -> str:
        return str(holder.get(key) or holder.get(f"{key}Ms", ""))

    if visit := segment.get("placeVisit"):
        span = visit["duration"]
        yield visit.get("location"), time(span, "startTimestamp"), time(span, "endTimestamp")
    if activity := segment.get("activitySegment"):
        yield activity.get("startLocation"), time(activity["duration"], "startTimestamp"), ""
        for step in activity.get("simplifiedRawPath", {}).get("points", ()):
            yield step, time(step, "timestamp"), ""
        yield activity.get("endLocation"), time(activity["duration"], "endTimestamp"), ""


def _position(place: Any) -> dict[str, str]:
    """From `geo:40.7,-73.9`, from `40.7°, -73.9°`, or from whole numbers of ten-millionths."""
    if isinstance(place, dict) and "latLng" not in place:
        whole = place.get("latitudeE7", place.get("latE7")), place.get("longitudeE7", place.get("lngE7"))
        numbers = [str(float(each) / 1e7) for each in whole if each is not None]
    else:
        numbers = _NUMBER.findall(place["latLng"] if isinstance(place, dict) else place or "")
    lat, lon = numbers[:2] if len(numbers) > 1 else ("", "")
    return {"lat": lat, "lon": lon}
