"""The panels in which two plans differ."""

import pandas as pd

from planner.outputs.results import Column
from planner.ui.widgets import table

_COLUMNS = {
    "billboard_id": Column("Face", "text", ""),
    "change": Column("Change", "text", ""),
    "slots_before": Column("Slots before", "count", ""),
    "slots_after": Column("Slots after", "count", ""),
    "cost_before": Column("Cost before", "money", ""),
    "cost_after": Column("Cost after", "money", ""),
}


def changes_table(changes: pd.DataFrame, currency: str) -> None:
    """`changes` is from `panel_changes`."""
    table(changes, _COLUMNS, currency)
