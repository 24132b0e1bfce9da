"""`planner prepare`."""

import math
import re
import shlex
import sys
import time
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Option

from planner.cli.flags import Json
from planner.cli.flags.brief import Brief
from planner.cli.flags.data import Data
from planner.cli.flags.model import CampaignFlags, Model
from planner.cli.remarks import warn_of
from planner.cli.terminal import print_json, say, warn, working
from planner.inputs.brief.products import read_products
from planner.inputs.description import remarks
from planner.inputs.options_by_kind import Files
from planner.model.errors import InputError
from planner.model.words import counted
from planner.outputs.destination import refuse_inputs
from planner.prepare.destination import check_destination
from planner.prepare.run import Order, prepare_city
from planner.prepare.workers import start_workers
from planner.storage.city_folder import CAMPAIGN_PRODUCTS_FILE, bundled_cities, open_folder


def prepare(
    data: Data,
    out: Annotated[Path, Option(metavar="FOLDER", help="A new folder, or an earlier prepared city to replace.")],
    radius: Annotated[float, Option(help="The largest radius that plans may use, in metres.")] = 100,
    paths: Annotated[bool, Option("--paths", help="Let plans follow the line between pings.")] = False,
    products: Annotated[Path | None, Option(metavar="FILE", help="The city's own products.")] = None,
    places: Annotated[Path | None, Option(metavar="FILE", help="Sets of places, for near, avoid and visits.")] = None,
    name: Annotated[str | None, Option(help="The city's name. Default: that of the folder.")] = None,
    dask: Annotated[str | None, Option(metavar="ADDRESS|local", help="Run on a Dask cluster.")] = None,
    workers: Annotated[int | None, Option(help="Threads, or processes with --dask local. Default: all cores.")] = None,
    json: Json = False,
) -> None:
    """Turn a feed too large for memory into a city folder, for --city."""
    started, order = time.perf_counter(), _order(data)
    if isinstance(population := data.people_given, dict) or data.market:
        raise InputError("A feed's own records keep markets apart. Give one --population, and no --market.")
    given = {key: value for key, value in {"name": name, "population": population}.items() if value is not None}
    brief = Brief(data, Model(), CampaignFlags(), places=places)
    if products:
        own, report = read_products(products, brief.side_options())
        warn_of(report)
        order = replace(order, products=own, campaign_products=())
    all_places = (*order.places, *brief.own_places([]))
    order = replace(order, radius_m=radius, paths=paths, places=all_places, facts={**order.facts, **given})
    check_destination(out)
    for written in ("products.csv", CAMPAIGN_PRODUCTS_FILE) if order.campaign_products else ("products.csv",):
        refuse_inputs(out / written, [file for file in (products, places) if file])
    with working("Starting the workers") as progress, start_workers(dask, workers) as pool:
        prepared = prepare_city(order, out, pool, progress)
    for report in prepared.reports:
        for sentence in remarks(report):
            warn(sentence)

    seconds, records = time.perf_counter() - started, prepared.reports[0].records
    if json:
        figures = {key: value for key, value in prepared._asdict().items() if key != "reports"}
        print_json({"folder": str(out), "records": records, **figures, "seconds": seconds})
        return
    say(f"Read {counted(records, 'record')} of {counted(prepared.people, 'person', 'people')} in {seconds:,.1f} s.")
    say(f"Times are local to {prepared.reports[0].timezone}.")
    near = counted(prepared.people_near, "person", "people")
    say(f"Kept {prepared.records_kept:,} near faces, of {near}, in {math.ceil(prepared.size_bytes / 1e6):,} MB.")
    folder = quoted(f"./{out}" if str(out) in bundled_cities() else str(out))
    say(f"Open it with: planner app --city {folder}")


def quoted(word: str, platform: str = sys.platform) -> str:
    """As the user's shell needs it. Windows' cmd knows double quotes only, and no file name there holds one."""
    if platform != "win32":
        return shlex.quote(word)
    return word if re.fullmatch(r"[\w.:/\\-]+", word) else f'"{word}"'


def _order(data: Data) -> Order:
    given: Files = {
        "trajectories": data.trajectories or (),
        "billboards": data.billboards or (),
        "people": data.people or (),
    }
    if data.city is None:
        return Order(given, data.reading.options())
    if any(given.values()):
        raise InputError("--city brings its own files. Give either --city, or --trajectories and --billboards.")
    folder = open_folder(data.city)
    if "prepared" in folder.config:
        raise InputError(f"{data.city} is already prepared, and lacks the rest of its feed. Give the original files.")
    facts = {"name": folder.path.resolve().name, **folder.facts}
    order = Order(folder.files, folder.options, products=folder.products, facts=facts, outline=folder.outline)
    return replace(order, campaign_products=folder.campaign_products, places=folder.places)
