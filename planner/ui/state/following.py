"""Locks, exclusions and the plan, carried over to another reading of the vendors' files."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

from planner.model.errors import listed
from planner.model.panels import Panels
from planner.model.plan import Plan
from planner.model.rate_card import free_for, offered
from planner.model.rules import Lock, followed
from planner.model.words import counted, money
from planner.planning.setup import Setup
from planner.storage.scenario import lines_of

# Each earlier face's id now, or None if it has gone.
NewIds = Mapping[str, str | None]
MENDED = "The plan was mended."


@dataclass(frozen=True)
class Unmended:
    """The last plan before the faces changed: its lines that are left, and what it had. A project stores this."""

    lines: tuple[Lock, ...]
    faces: int
    cost: float

    @classmethod
    def of(cls, plan: Plan) -> Self:
        lines = tuple(lines_of(plan))
        return cls(lines, len({line.billboard_id for line in lines}), plan.cost)

    def following(self, now: NewIds) -> Self:
        return replace(self, lines=followed(self.lines, now))

    def outcome(self, plan: Plan) -> str:
        """What mending has done, and what it cost."""
        had, has = ({line.billboard_id for line in lines} for lines in (self.lines, lines_of(plan)))
        currency, change = plan.problem.city.currency, round(plan.cost - self.cost, 2)
        price = "the same as before"
        if change:
            price = f"{money(abs(change), currency)} {'more' if change > 0 else 'less'} than before"
        return (
            f"{MENDED} It keeps {len(had & has):,} of its {counted(self.faces, 'face')} and adds "
            f"{len(has - had):,}. It costs {money(plan.cost, currency)}, {price}."
        )


def rules_following(setup: Setup, now: NewIds, panels: Panels) -> tuple[Setup, list[str]]:
    """The setup with only the rules that can still hold on these panels, and a sentence for each kind that was lost."""
    flight, barred = setup.exposure.flight, setup.exclusions
    on_sale = set(panels.ids[offered(panels, flight) if flight else free_for(panels, None)])
    locked = list(dict.fromkeys(lock.billboard_id for lock in setup.locks))
    formats, vendors = set(panels.detail("format")), set(panels.terms.vendor)
    lost = {
        "Locked, and no longer in the inventory": [face for face in locked if not now.get(face)],
        "Unlocked, as no longer on sale": [face for face in locked if now.get(face) and now[face] not in on_sale],
        "Excluded, and no longer in the inventory": [
            *(face for face in barred.panels if not now.get(face)),
            *(name for name in barred.formats if name not in formats),
            *(name for name in barred.vendors if name not in vendors),
        ],
    }
    barred = replace(
        barred,
        panels=tuple(filter(None, map(now.get, barred.panels))),
        formats=tuple(formats & set(barred.formats)),
        vendors=tuple(vendors & set(barred.vendors)),
    )
    locks = tuple(lock for lock in followed(setup.locks, now) if lock.billboard_id in on_sale)
    return replace(setup, locks=locks, exclusions=barred), [
        f"{what}: {listed(ids)}." for what, ids in lost.items() if ids
    ]


def lost_rules(before: Setup, after: Setup, now: NewIds) -> tuple[str, ...]:
    """The faces, formats and vendors that the rules named before and no longer do, by their earlier names."""

    def named(setup: Setup) -> tuple[set[str], set[str]]:
        barred = setup.exclusions
        return {*(lock.billboard_id for lock in setup.locks), *barred.panels}, {*barred.formats, *barred.vendors}

    (faces, names), (faces_now, names_now) = named(before), named(after)
    return tuple(sorted({face for face in faces if now.get(face) not in faces_now} | (names - names_now)))
