"""Products to and from a file."""

from functools import partial

import streamlit as st

from planner.inputs.brief.products import read_products
from planner.inputs.read_options import NO_OPTIONS, ReadOptions
from planner.inputs.tables.source import Upload
from planner.inputs.templates import TEMPLATES
from planner.model.errors import InputError
from planner.model.words import counted
from planner.outputs.csv_files import products_csv
from planner.ui.city.corrections import corrections
from planner.ui.city.reading import describe
from planner.ui.doubts import open_doubts
from planner.ui.state.city_work import CityWork
from planner.ui.state.workspace import Workspace
from planner.ui.widgets import download, tell, uploader

_IMPORT = "product import"


def export_products(work: CityWork) -> None:
    try:
        products = [typed.product() for typed in work.product_rows]
    except InputError:
        products = []
    download("Export CSV", partial(products_csv, products), "products", ".csv", "text/csv", disabled=not products)


def import_products(workspace: Workspace) -> None:
    work = workspace.work

    def read(files: tuple[Upload, ...], options: ReadOptions = NO_OPTIONS) -> None:
        st.session_state[_IMPORT] = files, options, None
        products, report = read_products(files, options, work.setup.exposure.weeks)
        st.session_state[_IMPORT] = files, options, report
        with work.replacing():
            work.set_products(products)
        work.note_doubts(report)
        tell(f"Imported {counted(len(products), 'product')}.")

    uploader("Import products. They replace those in the table.", "products", read, accept_multiple_files=True)
    download("Template", TEMPLATES["products"], "products", ".csv", "text/csv", type="tertiary")
    last = st.session_state.get(_IMPORT)
    answering = last and (lambda answer: read(last[0], last[1].answered(answer)))
    open_doubts(workspace, [doubt for doubt in work.doubts if doubt.kind == "products"], answering)
    if last:
        files, options, report = last
        with st.expander(
            "How the file was read", expanded=report is None or bool(report.notes or report.dropped_counts)
        ):
            if report:
                describe(report)
            corrections("products", files, options, report, partial(read, files))
