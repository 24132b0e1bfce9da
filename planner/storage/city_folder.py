"""City folders: a `city.toml` beside files named trajectories, billboards, people and products, or prepared data.

Format version 2 adds `campaign-products.csv` and `places.csv`.
"""

import json
import os
import tomllib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from planner.home import HOME
from planner.inputs.brief.places import read_places
from planner.inputs.brief.products import read_products
from planner.inputs.city import Loaded, read_city
from planner.inputs.read_options import PAIRED, Kind, ReadOptions
from planner.inputs.report import Report
from planner.model.city import City
from planner.model.errors import InputError, suggestion
from planner.model.places import Place
from planner.model.product import Product
from planner.storage.prepared_city import open_prepared

# Version 2 added two files, and version 3 the settings that answer doubts, and a population for each market.
FORMAT_VERSION = 3
CAMPAIGN_PRODUCTS_FILE, PLACES_FILE = "campaign-products.csv", "places.csv"
_FACTS = {"name": str, "description": str, "currency": str, "simulated": bool, "modelled_prices": bool, "credits": list}
_KEYS = _FACTS | {
    "format_version": int,
    "timezone": str,
    "population": int | float | dict,
    "reading": dict,
    "prepared": dict,
}
_READING = {"swap_axes": bool, "utc": bool, "keep_strays": bool, "header_row": int, "columns": dict}
_READING |= dict.fromkeys(("date_order", "encoding", "separator", "decimal", "sheet"), str)
_READING |= dict.fromkeys(("zero_is_free", "mend_positions", "keep_hidden"), bool)
_READING |= {"read_as": dict, "face_prices": dict, "accepted": list}
_KINDS: tuple[Kind, ...] = ("trajectories", "billboards", "people", "products")

Read = TypeVar("Read")


@dataclass(frozen=True)
class Folder:
    """A city folder, with all but its large files read. `facts` are those keys of city.toml that describe the city.

    `doubtful` are the reports on its products and places that have doubts.
    """

    path: Path
    config: dict[str, Any]
    facts: dict[str, Any]
    files: dict[Kind, list[Path]]
    options: dict[Kind, ReadOptions]
    products: tuple[Product, ...]
    outline: dict[str, Any] | None
    campaign_products: tuple[Product, ...]
    places: tuple[Place, ...]
    doubtful: tuple[Report, ...]


def load_city(name_or_folder: str | os.PathLike[str]) -> Loaded:
    """A bundled city by name, or any city folder."""
    folder = open_folder(name_or_folder)
    files, facts = folder.files, dict(folder.facts)
    if "prepared" in folder.config:
        loaded = open_prepared(folder.path, folder.config, folder.products)
    elif files["trajectories"] or (files["billboards"] and "population" in facts):
        given = files["trajectories"], files["billboards"], files["people"]
        loaded = read_city(*given, folder.options, folder.path.resolve().name, folder.products)
    else:
        raise InputError(
            f"{folder.path} has no trajectories. Add a file such as trajectories.csv, "
            "or to plan from its billboards' impressions alone, give the population in city.toml."
        )
    population = facts.pop("population", None)
    city = replace(loaded.city, **facts, outline=folder.outline, campaign_products=folder.campaign_products)
    city = _with_places(city, folder.places)
    return Loaded(city.for_people(population), (*loaded.reports, *folder.doubtful))


def _with_places(city: City, places: tuple[Place, ...]) -> City:
    """A prepared city cannot tell who visits a set that has grown since its distances were measured."""
    known = set(city.places)
    added = tuple(place for place in dict.fromkeys(places) if place not in known)
    if thinning := city.thinning:
        grown = {place.set.casefold() for place in added}
        measured = {name: each for name, each in thinning.place_distances_m.items() if name.casefold() not in grown}
        thinning = replace(thinning, place_distances_m=measured)
    return replace(city, places=city.places + added, thinning=thinning)


def city_files(name_or_folder: str | os.PathLike[str]) -> list[Path]:
    """The files and subfolders that a city is read from. Others may lie beside them, such as plans."""
    path = _find_folder(name_or_folder)
    named = [file for kind in _KINDS for file in files_named(path, kind)]
    added = _added_files(path, read_config(path)).values()
    return [path / "city.toml", path / "outline.geojson", *named, *added, *path.glob("prepared-*/")]


def _find_folder(name_or_folder: str | os.PathLike[str]) -> Path:
    bundled = bundled_cities()
    path = HOME / "data" / name_or_folder if name_or_folder in bundled else Path(name_or_folder)
    if not path.is_dir():
        raise InputError(f"There is no city '{name_or_folder}'. {suggestion(str(name_or_folder), bundled)}")
    return path


def open_folder(name_or_folder: str | os.PathLike[str]) -> Folder:
    path = _find_folder(name_or_folder)
    config = read_config(path)
    options = {kind: _options(config, kind, path) for kind in _KINDS}
    files = {kind: files_named(path, kind) for kind in _KINDS}
    reports = list[Report]()

    def kept(read: tuple[Read, Report]) -> Read:
        reports.append(read[1])
        return read[0]

    products = kept(read_products(files["products"], options["products"])) if files["products"] else ()
    facts = {key: config[key] for key in (*_FACTS, "population") if key in config}
    facts |= {"credits": tuple(map(str, config["credits"]))} if "credits" in config else {}
    added = _added_files(path, config)
    campaign_products = kept(read_products(added[CAMPAIGN_PRODUCTS_FILE])) if CAMPAIGN_PRODUCTS_FILE in added else ()
    places = kept(read_places(added[PLACES_FILE])) if PLACES_FILE in added else ()
    outline = _outline(path / "outline.geojson")
    return Folder(
        path,
        config,
        facts,
        files,
        options,
        products,
        outline,
        campaign_products,
        places,
        tuple(report for report in reports if report.unsettled),
    )


def _added_files(folder: Path, config: dict[str, Any]) -> dict[str, Path]:
    """Those that version 2 reads. In a folder of version 1, files with these names are not the city's."""
    if config.get("format_version", 1) < 2:
        return {}
    return {name: folder / name for name in (CAMPAIGN_PRODUCTS_FILE, PLACES_FILE) if (folder / name).is_file()}


def bundled_cities() -> dict[str, str]:
    """Folder names and display names. One faulty folder does not hide the rest: its fault shows when it is opened."""
    cities = {}
    for file in sorted((HOME / "data").glob("*/city.toml")):
        try:
            cities[file.parent.name] = read_config(file.parent).get("name", file.parent.name)
        except InputError:
            cities[file.parent.name] = file.parent.name
    return cities


def files_named(folder: Path, kind: Kind) -> list[Path]:
    """Such as `people.csv`, `trajectories-may.csv.gz` or a folder `trajectories`."""
    named = (path for path in folder.iterdir() if path.name.lower().startswith(kind))
    return sorted(path for path in named if not path.name.endswith(("~", ".bak", ".md")))


def read_config(folder: Path) -> dict[str, Any]:
    """The folder's city.toml, checked. Tables that are not known here are passed on as they are."""
    file = folder / "city.toml"
    try:
        content = file.read_bytes()
        config = tomllib.loads(content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"))
    except OSError:
        raise InputError(f"{folder} is not a city folder. Add a city.toml with the line format_version = 1.") from None
    except ValueError as error:
        raise InputError(f"{file} is not valid TOML in UTF-8: {error}. Correct it.") from None
    except RecursionError:
        raise InputError(f"{file} has lists or tables nested too deeply. Correct it.") from None
    version = config.get("format_version", 1)
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"{file} has format version {version}, and this Billboard Planner reads up to version {FORMAT_VERSION}. "
            "Upgrade Billboard Planner to open it."
        )
    _check({key: value for key, value in config.items() if key in _KEYS or not isinstance(value, dict)}, _KEYS, file)
    if isinstance(by_market := config.get("population"), dict):
        _check(by_market, dict.fromkeys(by_market, int | float), file)
    _check(config.get("reading", {}), dict.fromkeys(_KINDS, dict), file)
    return config


def _check(table: dict[str, Any], types: dict[str, Any], file: Path) -> None:
    words = {str: "text in quotation marks", bool: "true or false", list: "a list", dict: "a table"}
    for key, value in table.items():
        if key not in types:
            raise InputError(f"{file} has the unknown key '{key}'. {suggestion(key, types)}")
        if not isinstance(value, types[key]) or (isinstance(value, bool) and types[key] is not bool):
            raise InputError(f"In {file}, {key} must be {words.get(types[key], 'a number')}.")
        if isinstance(value, int) and value.bit_length() > 62:
            raise InputError(f"In {file}, {key} is too large a number. Correct it.")


def _options(config: dict[str, Any], kind: Kind, folder: Path) -> ReadOptions:
    """From the table `[reading.KIND]`, whose keys are those of ReadOptions."""
    settings = dict(config.get("reading", {}).get(kind, {}))
    _check(settings, _READING, folder / "city.toml")
    settings |= {name: tuple(settings.get(name, {}).items()) for name in PAIRED}
    return ReadOptions(config.get("timezone"), **settings | {"accepted": tuple(map(str, settings.get("accepted", ())))})


def _outline(file: Path) -> dict[str, Any] | None:
    if not file.is_file():
        return None
    try:
        outline = json.loads(file.read_bytes())
    except (OSError, ValueError, RecursionError):
        outline = None
    if not isinstance(outline, dict) or "type" not in outline:
        raise InputError(f"{file} is not GeoJSON. Export it again, or remove it.")
    return outline
