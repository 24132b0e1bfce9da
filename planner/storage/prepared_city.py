"""The stored form of a prepared city: the files of the folder that its city.toml names in `[prepared]`.

| File | Holds |
|---|---|
| `piece-N.npz` | Some people's records near panels, and the map cells that they visit, person after person |
| `index.npz` | Whose those are and how many each has, the map cells, and what the whole feed held |
| `people.parquet`, `panels.parquet`, `avails.parquet`, `terms.parquet` | The fields of the classes of those names |
| `places.parquet` | The places to which the index has each person's least distances |
| `reports.json` | How the original files were read |

Arrays and tables carry checksums, and nothing is pickled. Version 1 has no terms, places or counts by day.
Version 2 lacks the fields of panels and terms that keep the paper's model as the first release had it.
Version 3 lacks the `returns` by which the number of people is projected, the reports' doubts, and the terms
`in_market_share` and `held_back`.
"""

import json
import os
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from planner.inputs.brief.starters import starter_products
from planner.inputs.city import Loaded
from planner.inputs.report import Report
from planner.model.arrays import Bools, Floats, Ints, Longs, ranges
from planner.model.city import City, Footprint, Thinning
from planner.model.doubts import Doubt
from planner.model.errors import InputError
from planner.model.panels import Avails, Panels
from planner.model.people import People
from planner.model.places import Place
from planner.model.product import Product
from planner.model.records import Records
from planner.model.terms import Terms
from planner.storage.typed_json import plain, typed

VERSION = 4
_DAMAGE = (OSError, EOFError, ValueError, LookupError, TypeError, RuntimeError, zipfile.BadZipFile, pa.ArrowException)


class Piece(NamedTuple):
    """`end_s` is empty where every record is a ping. `cell` indexes `cell_keys`."""

    lat: Floats
    lon: Floats
    start_s: Floats
    end_s: Floats
    follows: Bools
    cell: Ints
    cell_keys: Longs


class Index(NamedTuple):
    """`person`, `records` and `cells` run through the pieces' people; `piece_offsets` says where each piece's begin.

    `place_distances_m` has a row of those people for each of `place_sets`.
    """

    piece_offsets: Longs
    person: Ints
    records: Longs
    cells: Longs
    cell_keys: Longs
    cell_lat: Floats
    cell_lon: Floats
    cell_m: float
    records_by_hour: Longs
    span_s: tuple[float, float]
    radius_m: float
    paths: bool
    has_stays: bool
    records_by_day: Longs | None = None
    days_present: Ints | None = None
    place_distances_m: Floats | None = None
    returns: Longs | None = None


def place_sets(places: Sequence[Place]) -> tuple[tuple[Place, ...], ...]:
    """In the order of their first places. As in a rule, the case of a name does not matter."""
    sets: dict[str, list[Place]] = {}
    for place in places:
        sets.setdefault(place.set.casefold(), []).append(place)
    return tuple(map(tuple, sets.values()))


def piece_file(data: Path, number: int) -> Path:
    return data / f"piece-{number:05d}.npz"


def write_arrays(file: Path, arrays: Piece | Index) -> None:
    with file.open("wb") as stream:
        np.savez(stream, **arrays._asdict())


def write_tables(
    data: Path, people: People, panels: Panels, places: Sequence[Place], reports: Sequence[Report]
) -> None:
    _write_fields(data / "people.parquet", people)
    _write_fields(data / "panels.parquet", panels)
    if panels.avails:
        _write_fields(data / "avails.parquet", panels.avails)
    if panels.stated_terms:
        _write_fields(data / "terms.parquet", panels.stated_terms)
    columns = {name: [getattr(place, name) for place in places] for name in Place.__dataclass_fields__}
    pq.write_table(pa.table(columns), data / "places.parquet", write_statistics=False, write_page_checksum=True)
    (data / "reports.json").write_text(
        json.dumps([plain(_without_folders(report), {}) for report in reports], indent=1)
    )


def open_prepared(folder: Path, config: Mapping[str, Any], products: tuple[Product, ...]) -> Loaded:
    """`config` is the folder's city.toml."""
    data = data_folder(folder, config)
    with _reading(data / "index.npz") as file, file.open("rb") as stream:
        index = Index(**np.load(stream))
    with _reading(data / "people.parquet") as file:
        people = People(**_read_fields(file))
    with _reading(data / "panels.parquet") as file:
        fields = _read_fields(file)
        fields.pop("former_details", None)  # only version 3 has them, and they repeat the details
        if fields["avails"]:
            with _reading(data / "avails.parquet") as file:
                fields["avails"] = Avails(**_read_fields(file))
        if fields.get("stated_terms"):
            with _reading(data / "terms.parquet") as file:
                fields["stated_terms"] = Terms.of(len(fields["ids"]), **_read_fields(file))
        panels = Panels(**fields)
    with _reading(data / "reports.json") as file:
        reports = tuple(map(_report_from, json.loads(file.read_bytes())))
        timezone = str(reports[0].timezone)
    with _reading(data / "places.parquet") as file:
        places = () if index.place_distances_m is None else _read_places(file)
    with _reading(data / "index.npz"):
        records, footprint = _joined(data, index, len(people))
        thinning = replace(_thinning(index, footprint), place_distances_m=_distances_m(index, places, len(people)))
    ready = products or starter_products(people, records, panels)
    city = City(
        folder.resolve().name, timezone, people, records, panels, ready, thinning=thinning, starters=not products
    )
    return Loaded(replace(city, places=places), reports)


def data_folder(folder: Path, config: Mapping[str, Any]) -> Path:
    table = config["prepared"]
    version, name = table.get("version"), table.get("data")
    if isinstance(version, int) and version > VERSION:
        raise InputError(
            f"{folder} was prepared in format version {version}, and this Billboard Planner reads up to version "
            f"{VERSION}. Upgrade Billboard Planner to open it."
        )
    named_well = isinstance(name, str) and name.startswith("prepared-") and Path(name).name == name
    if version not in range(1, VERSION + 1) or not named_well:
        raise InputError(f"The [prepared] table of {folder / 'city.toml'} was changed. Restore it, or prepare again.")
    return folder / str(name)


def _without_folders(report: Report) -> Report:
    """A prepared city is passed on, and where its inputs lay is nobody else's business."""
    names = {file: PureWindowsPath(file).name for file in report.files}  # this class knows both kinds of slash

    def bare(text: str) -> str:
        for file in sorted(names, key=len, reverse=True):
            text = text.replace(file, names[file])
        return text

    doubts = tuple(replace(doubt, text=bare(doubt.text)) for doubt in report.doubts)
    files = tuple(names[file] for file in report.files)
    return replace(report, files=files, warnings=tuple(map(bare, report.warnings)), doubts=doubts)


def _report_from(stored: dict[str, Any]) -> Report:
    doubts = typed(stored.get("doubts", ()), tuple[Doubt, ...], "doubts")
    return Report(**_with_tuples(stored) | {"doubts": doubts})


def _thinning(index: Index, footprint: Footprint) -> Thinning:
    first_s, last_s = map(float, index.span_s)
    thinning = Thinning(float(index.radius_m), bool(index.paths), (first_s, last_s), index.records_by_hour, footprint)
    if index.days_present is None:
        return thinning
    days_present = index.days_present[np.argsort(index.person)].astype(np.float64)
    return replace(thinning, records_by_day=index.records_by_day, days_present=days_present, returns=index.returns)


def _read_places(file: Path) -> tuple[Place, ...]:
    with pq.ParquetFile(file, page_checksum_verification=True) as parquet:
        return tuple(Place(**row) for row in parquet.read().to_pylist())


def _distances_m(index: Index, places: Sequence[Place], people: int) -> dict[str, Floats]:
    """By set. Someone who has no record is infinitely far."""
    if index.place_distances_m is None:
        return {}
    distances_m = np.full((len(index.place_distances_m), people), np.inf)
    distances_m[:, index.person] = index.place_distances_m
    return {members[0].set: row for members, row in zip(place_sets(places), distances_m, strict=True)}


def _joined(data: Path, index: Index, people: int) -> tuple[Records, Footprint]:
    """The pieces' people are in no order, so each person's stretch is moved to its place."""
    record_counts, cell_counts = np.zeros((2, people), dtype=np.int64)
    record_counts[index.person], cell_counts[index.person] = index.records, index.cells
    record_offsets, cell_offsets = (np.append(0, np.cumsum(counts)) for counts in (record_counts, cell_counts))
    lat, lon, start_s = (np.empty(record_offsets[-1]) for _ in range(3))
    end_s = np.empty_like(start_s) if index.has_stays else start_s
    follows, cell = np.empty(len(lat), dtype=bool), np.empty(cell_offsets[-1], dtype=np.int32)

    def fill(number: int) -> None:
        who = index.person[index.piece_offsets[number] : index.piece_offsets[number + 1]]
        with _reading(piece_file(data, number)) as file, file.open("rb") as stream:
            piece, to = Piece(**np.load(stream)), ranges(record_offsets[who], record_counts[who])
            lat[to], lon[to], start_s[to], follows[to] = piece.lat, piece.lon, piece.start_s, piece.follows
            if index.has_stays:
                end_s[to] = piece.end_s if len(piece.end_s) else piece.start_s
            places = np.searchsorted(index.cell_keys, piece.cell_keys).astype(np.int32)
            cell[ranges(cell_offsets[who], cell_counts[who])] = places[piece.cell]

    with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as pool:
        list(pool.map(fill, range(len(index.piece_offsets) - 1)))
    person = np.repeat(np.arange(people, dtype=np.int32), record_counts)
    footprint = Footprint(cell_offsets, cell, index.cell_lat, index.cell_lon, float(index.cell_m))
    return Records(person, lat, lon, start_s, end_s, follows), footprint


def _write_fields(file: Path, owner: People | Panels | Avails | Terms) -> None:
    """An array is a column, and a mapping of arrays a column `field.key` for each. The rest is noted in the schema."""
    columns, rest = {}, {}
    for name in owner.__dataclass_fields__:
        value = getattr(owner, name)
        if isinstance(value, np.ndarray):
            columns[name] = value
        elif isinstance(value, Mapping):
            columns |= {f"{name}.{key}": column for key, column in value.items()}
        else:
            rest[name] = True if isinstance(value, Avails | Terms) else value
    table = pa.table(columns, metadata={"fields": json.dumps(rest)})
    repeating = [name for name in columns if name != "ids"]
    pq.write_table(table, file, use_dictionary=repeating, write_statistics=False, write_page_checksum=True)


def _read_fields(file: Path) -> dict[str, Any]:
    with pq.ParquetFile(file, page_checksum_verification=True) as parquet:
        table = parquet.read()
    fields: dict[str, Any] = json.loads(table.schema.metadata[b"fields"])
    for header in table.column_names:
        name, dot, key = header.partition(".")
        column = table[header].combine_chunks()
        if pa.types.is_string(column.type) and header != "ids":
            coded = column.dictionary_encode()  # so that a million people share a few strings
            values = coded.dictionary.to_numpy(zero_copy_only=False)[coded.indices.to_numpy()]
        else:
            values = column.to_numpy(zero_copy_only=False)
        fields[name] = fields.get(name, {}) | {key: values} if dot else values
    return fields


def _with_tuples(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _with_tuples(each) for key, each in value.items()}
    return tuple(value) if isinstance(value, list) else value


@contextmanager
def _reading(file: Path) -> Iterator[Path]:
    try:
        yield file
    except InputError:
        raise
    except PermissionError:
        raise InputError(f"{file} cannot be opened. Check its permissions.") from None
    except _DAMAGE:
        fault = "damaged" if file.exists() else "missing"
        raise InputError(f"{file} is {fault}. Copy the whole folder again, or run planner prepare again.") from None
