"""`planner app`."""

import os
import runpy
import sys
from pathlib import Path
from typing import Annotated

import typer

from planner.home import BASEMAP_VARIABLE, CITY_VARIABLE, HOME, STORE_VARIABLE
from planner.model.errors import InputError, suggestion
from planner.storage.city_folder import bundled_cities


def app(
    context: typer.Context,
    city: Annotated[str | None, typer.Option(metavar="NAME|FOLDER", help="The city to open on.")] = None,
    basemap: Annotated[bool, typer.Option(help="Draw streets, which browsers fetch from an outside service.")] = True,
    store: Annotated[bool, typer.Option(help="Keep visitors' projects on this machine's disk.")] = True,
    port: Annotated[int | None, typer.Option(help="Default: 8501.")] = None,
) -> None:
    """Open the dashboard. Further flags go to Streamlit, as in --server.headless true."""
    if city:
        if city not in (bundled := bundled_cities()) and not (Path(city) / "city.toml").is_file():
            raise InputError(
                f"'{city}' is not a bundled city or a folder with a city.toml. {suggestion(city, bundled)}"
            )
        os.environ[CITY_VARIABLE] = city
    if not basemap:
        os.environ[BASEMAP_VARIABLE] = "off"
    if not store:
        os.environ[STORE_VARIABLE] = "off"
    # Streamlit reads .streamlit/config.toml beside the script, so the settings are the same from any folder.
    sys.argv = ["streamlit", "run", str(HOME / "app.py"), *([f"--server.port={port}"] if port else []), *context.args]
    runpy.run_module("streamlit", run_name="__main__")
