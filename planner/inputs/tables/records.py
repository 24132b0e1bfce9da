"""Features and records, from any form that is read whole, as a table."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from planner.inputs.read_options import Kind
from planner.inputs.tables import limits
from planner.inputs.tables.source import File
from planner.inputs.tables.table import Batch, HeldTable
from planner.inputs.values.areas import whole_texts
from planner.inputs.values.projection import System, system_warnings
from planner.inputs.values.shapes import are_lines, count_wide, path_texts, point_texts
from planner.model.doubts import Said
from planner.model.errors import InputError
from planner.model.words import counted

Record = dict[str, str]
GEOMETRY = "geometry"


class NoPlaces(InputError):
    """A map with nothing on it. In an archive it may be only the index of the others."""


class Feature(NamedTuple):
    """`shape` is a shapely geometry, or None. The timed points of one line share a `row`."""

    row: int
    record: Record
    shape: Any = None


def track_features(row: int, record: Record, points: Sequence[Any], times: Sequence[str], file: File) -> list[Feature]:
    """One for each point of a line whose points have times. The line is the person, unless a property is."""
    record = {"track_id": f"{file.path} {row}"} | {k: value for k, value in record.items() if k not in ("start", "end")}
    return [Feature(row, record | {"start": time}, point) for point, time in zip(points, times, strict=True)]


def feature_table(
    file: File,
    kind: Kind,
    features: Sequence[Feature],
    system: System = "",
    warnings: tuple[Said, ...] = (),
    **facts: Any,
) -> HeldTable:
    """A line is a path in trajectories, and places keep their shapes. Otherwise every shape is its centre."""
    headers = tuple(dict.fromkeys(key for feature in features for key in feature.record))
    limits.check_columns(file.name, len(headers))
    limits.check_cells(file.name, len(headers) * len(features), file.stored)
    limits.check_growth(file.name, sum(len(text) for each in features for text in each.record.values()), file.stored)
    columns = {header: pa.array([each.record.get(header, "") for each in features], pa.string()) for header in headers}
    known = {}
    if any(feature.shape is not None for feature in features):
        shapes = np.fromiter((feature.shape for feature in features), dtype=object)
        moving = kind == "trajectories" and are_lines(shapes).any()
        as_texts = path_texts if moving else whole_texts if kind == "places" else point_texts
        columns[GEOMETRY] = pa.array(as_texts(shapes, system), pa.string())
        known = {"path" if moving else "point": GEOMETRY}
        warnings += system_warnings(system, file.name)
        if as_texts is point_texts and (wide := count_wide(shapes)):
            warnings += (f"Lines and areas are taken at their centres: {counted(wide, 'shape')}.",)
    content = Batch(columns, np.array([feature.row for feature in features], dtype=np.int64)).without_blank_rows()
    return HeldTable(
        file=file, headers=tuple(columns), content=content, decimal=".", known=known, warnings=warnings, **facts
    )
