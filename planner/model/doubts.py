"""Questions about a user's input, with their possible answers. Each front end words the answers in its own way."""

import hashlib
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

from planner.model.errors import InputError

# A setting's flag is its name with dashes, but for these.
_FLAGS = {"columns": "column", "face_prices": "face-price", "accepted": "accept"}


@dataclass(frozen=True)
class Answer:
    """To give this answer is to give `setting` the `value`. The commands show it as a flag, and the app as a button.

    The `label` says it in a planner's words. If the user must supply a part of the value, `blank` names that part, as
    in `HEADER`, and `choices` may list the headers or the faces to choose from.
    """

    label: str
    setting: str
    value: str = ""
    blank: str = ""
    choices: tuple[str, ...] = ()

    @property
    def flag(self) -> str:
        value = self.value + self.blank
        if not re.fullmatch(r"[\w.,=-]*", value) or ("=" in self.value[:-1] and not self.blank):
            value = f'"{value}"'
        return f"--{_FLAGS.get(self.setting, self.setting.replace('_', '-'))} {value}".strip()


@dataclass(frozen=True)
class Doubt:
    """Something that could make a price, an audience, a goal or a rule wrong, and that the user can settle.

    `kind` is that of the file, such as `billboards`, and `rows` are numbered as a spreadsheet shows them. A `minor`
    doubt only says what was chosen and how to choose otherwise: it is in the report on the file, and nowhere else.
    """

    text: str
    answers: tuple[Answer, ...] = ()
    kind: str = ""
    file: str = ""
    column: str = ""
    rows: tuple[int, ...] = ()
    minor: bool = False

    def __str__(self) -> str:
        """As the commands and Python say it."""
        offers = [f"{answer.label} ({answer.flag})" for answer in self.answers]
        if len(offers) == 1 and not self.answers[0].label:
            return f"{self.text.removesuffix('.')}{offers[0]}."
        return f"{self.text} {either(offers, self.minor)}".strip()

    @property
    def key(self) -> str:
        """What a user accepts it by. It changes with the file, the rows or the words, so a new doubt is asked anew."""
        return hashlib.sha256(f"{self.file}|{self.rows}|{self.text}".encode(errors="replace")).hexdigest()[:6]

    @property
    def located(self) -> Self:
        """With the file's name before its text, unless that holds it already."""
        return self if self.file in self.text else replace(self, text=f"{self.file}: {self.text}")

    def to_json(self) -> dict[str, Any]:
        where = {"file": self.file or None, "column": self.column or None, "rows": list(self.rows)}
        answers = [{"label": answer.label, "flag": answer.flag} for answer in self.answers]
        return where | {"message": str(self), "answers": answers, "key": self.key}


# What is said about a file: a plain remark, or one with answers.
Said = str | Doubt


class Refusal(InputError):
    """Input that cannot be used until each of these `doubts` is answered or corrected."""

    def __init__(self, *doubts: Doubt) -> None:
        super().__init__(*doubts)
        self.doubts = doubts

    def __str__(self) -> str:
        return "\n".join(str(doubt.located) for doubt in self.doubts)


def refusal(text: str, *answers: Answer, kind: str = "") -> Refusal:
    return Refusal(Doubt(text, answers, kind))


def hint(text: str, *answers: Answer) -> Doubt:
    """A minor doubt."""
    return Doubt(text, answers, minor=True)


def doubts_in(error: InputError) -> tuple[Doubt, ...]:
    return error.doubts if isinstance(error, Refusal) else (Doubt(str(error)),)


def unsettled(doubts: Iterable[Doubt], accepted: Iterable[str] = ()) -> tuple[Doubt, ...]:
    keys = set(accepted)
    return tuple({doubt.key: doubt for doubt in doubts if not doubt.minor and doubt.key not in keys}.values())


def either(offers: list[str], minor: bool) -> str:
    """`To settle it: this, or that.`"""
    lowered = [offer[:1].lower() + offer[1:] for offer in offers]
    return f"{'To change that' if minor else 'To settle it'}: {', or '.join(lowered)}." if offers else ""
