"""A made-up inventory of 20,000 faces: how long the Inventory page's work takes, and how much of a plan mending keeps.

Run: python -m benchmarks.inventory
"""

import time
from collections.abc import Callable

import numpy as np
import pandas as pd

from planner.inputs.tables.source import Upload
from planner.model.product import Product
from planner.storage.city_folder import load_city
from planner.ui.state import rounds
from planner.ui.state.cached_city import CachedCity
from planner.ui.state.face_list import FaceList
from planner.ui.state.following import Unmended
from planner.ui.state.workspace import Workspace

FACES, FACES_PLANNED = 20_000, 1_000


def grid(faces: int) -> pd.DataFrame:
    """Each code is used by four faces."""
    draw = np.random.default_rng(0)
    impressions = draw.integers(10, 120, faces) * 1000
    columns = {
        "Unit #": [f"U{number}" for number in draw.permutation(faces) // 4],
        "Latitude": (29.76 + draw.normal(0, 0.07, faces)).round(5),
        "Longitude": (-95.37 + draw.normal(0, 0.08, faces)).round(5),
        "4 Week Rate": (impressions * draw.uniform(0.01, 0.03, faces)).round(-1),
        "Weekly Impressions": impressions,
    }
    return pd.DataFrame(columns)


def upload(workspace: Workspace, faces: pd.DataFrame) -> None:
    rounds.receive(workspace, [Upload("oak.csv", faces.to_csv(index=False).encode())])


def drawn(workspace: Workspace) -> FaceList:
    """All that a run of the page works out."""
    if workspace.unread:
        workspace.read_uploads()
    faces = FaceList(workspace)
    _ = faces.table, rounds.last_changes(workspace, faces.flight)
    return faces


def new_workspace() -> Workspace:
    return Workspace("example-grid", lambda name: CachedCity(load_city(name)))


def page_times() -> None:
    workspace, faces = new_workspace(), grid(FACES)
    _ = workspace.work

    def some() -> list[str]:
        return list(workspace.work.city.panels.ids[:1000])

    steps: dict[str, Callable[[], object]] = {
        "Upload": lambda: upload(workspace, faces),
        "Draw again": lambda: workspace.work.change(population=5e6),
        "Lock 1,000": lambda: FaceList(workspace).lock(some(), "Everyone"),
        "Price 1,000": lambda: workspace.edit(some(), "price", (500,)),
        "A round: shuffled, 2% withdrawn": lambda: upload(workspace, faces.sample(frac=0.98, random_state=0)),
    }
    print("| Step | Seconds |\n|---|---|")
    for name, step in steps.items():
        started = time.perf_counter()
        step()
        drawn(workspace)
        print(f"| {name} | {time.perf_counter() - started:.2f} |")


def solved(workspace: Workspace) -> Unmended:
    work = workspace.work
    work.solve()
    if work.job:
        work.job.wait(600)
    work.collect()
    assert work.last_plan is not None
    return work.last_plan


def mending() -> None:
    """A tenth of the faces are withdrawn."""
    faces, plans = grid(FACES_PLANNED), {}
    for way in ("Mended", "Planned afresh"):
        workspace = new_workspace()
        upload(workspace, faces)
        drawn(workspace)
        workspace.work.change(population=3e6)
        workspace.work.set_products([Product("Tea", "40%")])
        first = solved(workspace)
        upload(workspace, faces.sample(frac=0.9, random_state=0))
        drawn(workspace)
        left = workspace.work.unmended
        assert left is not None
        if way != "Mended":
            workspace.work.unmended = None
        plans[way] = left, solved(workspace)
    print(f"\nThe first plan has {first.faces} faces, for {first.cost:,.0f}.\n")
    print("| Plan | Faces still on offer | Kept | Cost |\n|---|---|---|---|")
    for way, (left, plan) in plans.items():
        print(f"| {way} | {len(left.lines)} | {len(set(left.lines) & set(plan.lines))} | {plan.cost:,.0f} |")


if __name__ == "__main__":
    page_times()
    mending()
