"""Movements held against the vendors' impressions, and scaled to them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from planner.grid.city import GridCity
from planner.model.arrays import Bools, Floats, Longs
from planner.model.city import City
from planner.model.doubts import Answer, refusal
from planner.model.errors import InputError, listed
from planner.model.exposure import Exposure
from planner.model.plan import Plan
from planner.model.words import amount, counted

_MOST_NAMED = 3
# Figures that are this close, as a ratio, are not worth a warning.
_AGREE = 1.1
# A face that must be scaled up by more than this has figures that are not of the same thing.
_MOST_FACTOR = 10_000


def comparable(city: City) -> bool:
    """Whether both the vendors and the movements give impressions for the whole market."""
    if isinstance(city, GridCity) or city.people.weight is None:
        return False
    return bool((city.panels.terms.impressions >= 0).any())


def check_scalable(city: City) -> None:
    if np.isnan(city.panels.terms.impressions).all():
        raise InputError("The billboards have no impressions to scale to. Add a column such as Weekly Impressions.")
    if city.people.weight is None:
        raise refusal(
            "The vendors count impressions in the whole market, and the people here are a bare sample. "
            "Give the market's population.",
            Answer("", "population", blank="PEOPLE"),
        )


def with_vendors(exposure: Exposure, all_hours: Exposure) -> Exposure:
    """Keep the movements' weekly impressions, and if the settings ask, scale each face's chances to the vendor's.

    `all_hours` has the same panels with every hour on sale.
    """
    panels, settings = exposure.city.panels, exposure.settings
    views = all_hours.chance_probability * _weighted_chances(all_hours)
    moved = np.bincount(all_hours.inventory.panel(all_hours.keys), views, len(panels)) / (settings.weeks or 1)
    exposure = replace(exposure, moved_impressions=moved)
    if not settings.scale_to_vendor:
        return exposure
    factor = np.divide(panels.terms.impressions, moved, out=np.ones(len(moved)), where=scaled_panels(exposure))
    if (apart := factor > _MOST_FACTOR).any():
        raise InputError(
            f"The vendor's impressions are over {_MOST_FACTOR:,} times those of the movements for "
            f"{listed(panels.ids[apart], _MOST_NAMED)}. Check the population and the impressions' period."
        )
    by_entry = np.repeat(factor[exposure.inventory.panel(exposure.keys)], np.diff(exposure.offsets))
    return replace(exposure, chances=exposure.chances * by_entry)


def _weighted_chances(exposure: Exposure) -> Floats:
    return np.add.reduceat(exposure.chances * exposure.column_weights[exposure.person], exposure.offsets[:-1])


def scaled_panels(exposure: Exposure) -> Bools:
    """Which panels have the vendor's impressions."""
    if exposure.moved_impressions is None or not exposure.settings.scale_to_vendor:
        return np.zeros(len(exposure.city.panels), dtype=bool)
    return np.asarray(~np.isnan(exposure.city.panels.terms.impressions) & (exposure.moved_impressions > 0))


def scaled_rows(exposure: Exposure) -> Bools:
    return scaled_panels(exposure)[exposure.inventory.panel(exposure.keys)]


def side_by_side(exposure: Exposure, panels: Longs | None = None) -> pd.DataFrame:
    """`billboard_id` and weekly impressions, `by_vendor` and `by_movements`, the widest gap first. It may be empty."""
    stated, moved = exposure.city.panels.terms.impressions, exposure.moved_impressions
    table = pd.DataFrame(
        {
            "billboard_id": pd.array(exposure.city.panels.ids, dtype="str"),
            "by_vendor": stated,
            "by_movements": np.nan if moved is None else moved,
        }
    )
    table = (table if panels is None else table.iloc[panels]).dropna()
    gap = (table["by_vendor"] - table["by_movements"]).abs().to_numpy()
    return table.iloc[np.argsort(-gap, kind="stable")].reset_index(drop=True)


def bought_side_by_side(plan: Plan) -> pd.DataFrame:
    exposure = plan.problem.exposure
    return side_by_side(exposure, plan.panels)


def vendor_warnings(plan: Plan) -> list[str]:
    """How the two figures compare on the faces bought, and which faces could not be scaled."""
    exposure = plan.problem.exposure
    if exposure.moved_impressions is None:
        return []
    table, scaling, said = bought_side_by_side(plan), exposure.settings.scale_to_vendor, []
    compared = comparison(table, "bought with both figures")
    both = table[["by_vendor", "by_movements"]].to_numpy()
    if len(table) and scaling:
        said.append(f"{compared} The plan is scaled to the vendors' figures.")
    elif (both.max(axis=1) > both.min(axis=1) * _AGREE).any():
        said.append(f"{compared} The plan counts the movements, and can be scaled to the vendors'.")
    if not scaling:
        return said
    stated, ids = exposure.city.panels.terms.impressions, exposure.city.panels.ids
    reasons = {
        "for want of the vendor's impressions, so counted by the movements": np.isnan(stated),
        "as nobody in the sample passes, so counted as nothing": (stated > 0) & (exposure.moved_impressions == 0),
    }
    for reason, which in reasons.items():
        if which.any():
            said.append(
                f"Not scaled, {reason}: {counted(int(which.sum()), 'face')} ({listed(ids[which], _MOST_NAMED)})."
            )
    return said


def comparison(table: pd.DataFrame, which: str) -> str:
    """Rows of `side_by_side` in words."""
    worst = (
        f"{name} ({amount(vendor)} against {amount(moved)})"
        for name, vendor, moved in table.head(_MOST_NAMED).itertuples(index=False)
    )
    return (
        f"On the {counted(len(table), 'face')} {which}, the vendors give {amount(table['by_vendor'].sum())} "
        f"impressions a week and the movements {amount(table['by_movements'].sum())}. "
        f"They differ most on {', '.join(worst)}."
    )
