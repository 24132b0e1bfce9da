"""Choosing a city, or bringing one's own files."""

from dataclasses import replace
from functools import partial

import streamlit as st

from planner.inputs.read_options import Kind
from planner.inputs.tables.source import Upload
from planner.inputs.templates import TEMPLATES
from planner.model.doubts import doubts_in
from planner.model.errors import InputError, listed
from planner.ui.doubts import open_doubts, refusals
from planner.ui.inventory.sheets import last_round, sheets
from planner.ui.session import server_cities
from planner.ui.state.uploads import KINDS
from planner.ui.state.workspace import OWN_FILES, Workspace
from planner.ui.text import message, plain
from planner.ui.widgets import controlled, download, uploader

_EXAMPLE = "example-grid"
_GRID_ALONE = ""
_ASKS: dict[Kind, tuple[str, str]] = {
    "trajectories": (
        "Trajectories",
        "Who was where, and when. With no billboards file, you plan on suggested sites at the busiest places.",
    ),
    "people": ("People (optional)", "Who they are: interests, age, gender and weights, for audiences."),
}


def choose_city(workspace: Workspace) -> None:
    offered = sorted(server_cities().items(), key=lambda city: city[0] == _EXAMPLE)
    cities = dict(offered) | ({OWN_FILES: "Your files"} if OWN_FILES in workspace.city_works else {})
    st.segmented_control(
        "Plan on",
        list(cities),
        required=True,
        format_func=lambda key: plain(cities[key]),
        help="Each city keeps its own products, settings and plan.",
        **controlled("city", workspace.city, workspace.choose),
    )


def own_files(workspace: Workspace) -> None:
    st.subheader("Your own files", anchor=False)
    st.caption(
        "CSV, Excel, Parquet, GeoJSON or GPX, zipped or not, in whatever columns you have. "
        "They become part of your project, which no other visitor sees."
    )
    if workspace.uploads.readable:
        named = controlled("city-name", workspace.uploads.name, partial(_rename, workspace))
        st.text_input("Name of the city or market, for your exports", max_chars=80, width=320, **named)
    first, *others = st.columns(3, border=True)
    with first:
        sheets(workspace, "Rate cards, grids or lists of sites. They are enough by themselves.")
    for kind, column in zip(_ASKS, others, strict=True):
        with column:
            _files(workspace, kind)
    last_round(workspace, None)
    with st.container():
        if workspace.uploads.only_billboards and workspace.work.kind.has_impressions:
            _whose_people(workspace)
        if error := workspace.upload_error:
            _failure(workspace, error)
        elif not workspace.uploads.readable and any(workspace.uploads.files.values()):
            st.info("Add trajectories, and these files will be read with them.")
    open_doubts(workspace, [doubt for doubt in workspace.work.doubts if doubt.kind in KINDS])


def _whose_people(workspace: Workspace) -> None:
    choices = {_GRID_ALONE: "The faces' own figures"}
    choices |= {city: f"The people of {name}" for city, name in server_cities().items() if city != _EXAMPLE}
    chosen = workspace.uploads.people_of or _GRID_ALONE

    def choose(city: str) -> None:
        workspace.give(replace(workspace.uploads, people_of=city))

    st.radio(
        "With no trajectories, take reach from",
        list(choices),
        format_func=lambda key: plain(choices[key]),
        horizontal=True,
        help="From a grid, impressions are the vendors' own and reach is estimated. Or put your faces on the people "
        "of one of this server's cities.",
        **controlled("people-of", chosen if chosen in choices else None, choose),
    )


def _rename(workspace: Workspace, name: str) -> None:
    workspace.give(replace(workspace.uploads, name=name.strip() or workspace.uploads.name))


def _files(workspace: Workspace, kind: Kind) -> None:
    def give(files: tuple[Upload, ...]) -> None:
        workspace.give(workspace.uploads.with_files(kind, files))

    title, purpose = _ASKS[kind]
    st.markdown(f"**{title}**  \n:gray[:small[{purpose}]]")
    uploader(title, kind, give, accept_multiple_files=True, label_visibility="collapsed")
    files = workspace.uploads.files[kind]
    with st.container(horizontal=True, vertical_alignment="center"):
        if files:
            st.markdown(":material/description: " + plain(listed((file.name for file in files), 3)), width="stretch")
            st.button(
                "Remove", key=f"remove-{kind}", type="tertiary", icon=":material/close:", on_click=partial(give, ())
            )
        else:
            download("Template", TEMPLATES[kind], kind, ".csv", "text/csv", key=f"template-{kind}", type="tertiary")


def _failure(workspace: Workspace, error: InputError) -> None:
    doubts = doubts_in(error)
    advice = "You can also correct how each file is read, below. What was loaded before stays loaded."
    if len(doubts) == 1 and not doubts[0].answers:
        st.error(f"{message(error)}\n\n{advice}", icon=":material/error:")
    else:
        wanted = "this is" if len(doubts) == 1 else f"these {len(doubts)} are"
        st.error(f"The files cannot be read until {wanted} settled. {advice}", icon=":material/error:")
        refusals(workspace, doubts)
    if OWN_FILES in workspace.city_works:
        st.button("Go back to the files that loaded", on_click=partial(workspace.give, workspace.loaded_uploads))
