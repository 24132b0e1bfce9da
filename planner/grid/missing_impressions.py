"""Impressions for faces that state none: estimated from a traffic count, or else the planner's figure for a format."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planner.grid.audiences import whole_market
from planner.grid.by_format import given_by_format
from planner.model.arrays import Bools, Floats, Texts
from planner.model.errors import listed
from planner.model.panels import DEFAULT_PROBABILITY, Panels
from planner.model.terms import ASSUMED, ESTIMATED, Terms
from planner.model.words import amount, counted

VENDORS = "vendor's"
# With this many faces that have both impressions and a traffic count, the others take after them.
_FEWEST_PEERS = 5
_FORMULAS = {"AADT": "AADT × ½ × 1.38 adults a vehicle", "DEC": "DEC", "footfall": "footfall"}


class Noticed(NamedTuple):
    """The share of a face's passers-by who take it in, and where that figure comes from."""

    share: float
    source: str


class Filled(NamedTuple):
    """The faces with all the impressions that can be had, and a sentence on each way of getting them."""

    panels: Panels
    said: tuple[str, ...]


def filled(panels: Panels, by_format: Sequence[tuple[str, float]] = (), noticed: float | None = None) -> Filled:
    """The vendor's figure comes first, then a traffic count, then the planner's figure for the format."""
    terms = panels.terms
    lacking = ~(terms.impressions > 0)
    estimated = lacking & (terms.passes > 0)
    impressions = np.where(estimated, _spot_passes(panels) * noticed_shares(panels, noticed), terms.impressions)
    given = given_by_format(panels, by_format, lacking & ~estimated, "Impressions are")
    for each in given:
        impressions[each.faces] = each.figure
    added = lacking & (impressions > 0)
    if not added.any():
        return Filled(panels, ())
    sources = np.where(added, np.where(estimated, ESTIMATED, ASSUMED), terms.impressions_from)
    said = list(_about_traffic(panels, estimated, noticed)) if estimated.any() else []
    if given:
        figures = (amount(each.figure) + (f" for {each.format}" if each.format else "") for each in given)
        faces = counted(int((added & ~estimated).sum()), "face")
        said.append(f"The weekly impressions of {faces} are assumed by the planner: {listed(figures, 8)}.")
    return Filled(replace(panels, stated_terms=_with(terms, added, impressions, sources)), tuple(said))


def sources_of(terms: Terms) -> Texts:
    """Whose each face's impressions are, in a word. Empty if it has none."""
    sources = np.where(terms.impressions_from == "", VENDORS, terms.impressions_from)
    return np.where(terms.impressions > 0, sources, "").astype(object)


def usual_noticed(panels: Panels) -> Noticed:
    """Measured faces say what a pass is worth, so that counted ones are priced on the same footing."""
    terms = panels.terms
    peers = (terms.impressions > 0) & (terms.impressions_from == "") & (terms.passes > 0)
    if peers.sum() < _FEWEST_PEERS:
        return Noticed(DEFAULT_PROBABILITY, "a default")
    share = float(np.median(terms.impressions[peers] / _spot_passes(panels)[peers]))
    return Noticed(min(share, 1.0), f"the median of the {int(peers.sum()):,} faces that have both figures")


def noticed_shares(panels: Panels, given: float | None = None) -> Floats:
    """For each face: the planner's figure, or else that of its row, or else the usual one."""
    if given:
        return np.full(len(panels), given)
    return np.nan_to_num(panels.terms.noticed, nan=usual_noticed(panels).share)


def _spot_passes(panels: Panels) -> Floats:
    """One spot of a loop is on show for only its share of the passes."""
    stated = np.ones(len(panels)) if panels.loop_share is None else panels.loop_share
    return np.asarray(panels.terms.passes * np.where(stated < 1, stated, 1 / panels.terms.loop_spots))


def _about_traffic(panels: Panels, faces: Bools, given: float | None) -> Iterator[str]:
    terms, usual = panels.terms, usual_noticed(panels)
    own = ~np.isnan(terms.noticed[faces])
    chances = ["as each row states it"] * bool(own.any()) + [f"{usual.share:.0%} ({usual.source})"] * (not own.all())
    chance = f"{given:.0%} (as you gave it)" if given else ", or else ".join(chances)
    counts = listed(_FORMULAS[each] for each in sorted(set(terms.passes_from[faces])))
    yield (
        f"The impressions of {counted(int(faces.sum()), 'face')} are estimated from traffic counts ({counts}), "
        f"times the chance of being noticed: {chance}."
    )


def _with(terms: Terms, added: Bools, impressions: Floats, sources: Texts) -> Terms:
    """The grid's names for everyone, such as A18+, get the same figures. A reach that they cannot give is dropped."""
    everyone = whole_market(terms) if (terms.impressions > 0).any() else []
    audiences = {
        name: np.where(added & (name in everyone), impressions, figures)
        for name, figures in terms.audience_impressions.items()
    }
    reach = np.where(added & (terms.reach > impressions), np.nan, terms.reach)
    return replace(
        terms, impressions=impressions, impressions_from=sources, audience_impressions=audiences, reach=reach
    )
