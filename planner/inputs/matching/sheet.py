"""One file's rows with their columns matched: how to read their cells, and how to say what is wrong with them."""

import dataclasses
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NoReturn

import numpy as np
import pyarrow as pa

from planner.inputs.fields import TERM_FIELDS
from planner.inputs.matching.meaning import Meaning, meaning_of
from planner.inputs.matching.wording import Wording
from planner.inputs.read_options import Kind, ReadOptions
from planner.inputs.report import Tally, naming_column, placed, rows_named
from planner.inputs.tables.table import WHOLE_ROW, Batch, Mark, Table
from planner.inputs.values.numbers import currencies, decimal_mark, number, reads_two_ways, with_scale
from planner.inputs.values.text import MISSING, Column, distinct, matching, trimmed, words
from planner.model.arrays import Bools, Floats, Longs, Texts
from planner.model.doubts import Answer, Doubt, Refusal, Said

_WHOLE_AMOUNTS = ("population", "rate", "cost", "budget", "demand", "production", "installation", "impressions")
_COUNTS = ("impressions", "dec", "aadt", "footfall")


@dataclass(frozen=True)
class Sheet:
    """One file's rows. `number` is its place among the files of its kind, which all count into the one `tally`.

    `held_back` gathers the rows that a campaign must not buy, since something in them could not be read.
    """

    kind: Kind
    table: Table
    number: int
    columns: Mapping[str, str]
    content: Batch
    options: ReadOptions
    tally: Tally
    alone: bool = True
    wording: Wording = dataclasses.field(default_factory=Wording)
    held_back: set[int] = dataclasses.field(default_factory=set)

    def __len__(self) -> int:
        return len(self.content.rows)

    def __contains__(self, field: str) -> bool:
        return field in self.columns

    @property
    def rows(self) -> Longs:
        return self.content.rows

    @property
    def unmatched(self) -> list[str]:
        """The other columns that hold anything."""
        return self.filled([header for header in self.table.headers if header not in self.columns.values()])

    def filled(self, headers: Sequence[str]) -> list[str]:
        return [header for header in headers if matching(trimmed(self.content.columns[header]), ".").any()]

    def under(self, header: str) -> Column:
        return words(self.content.columns[header], self.table.guarded)

    def cells(self, field: str) -> Column:
        """Empty where the file lacks the field."""
        return self.under(self.columns[field]) if field in self else pa.repeat("", len(self))

    def texts(self, field: str) -> Texts:
        return np.asarray(self.cells(field).to_numpy(zero_copy_only=False))

    def blank(self, field: str) -> Bools:
        return matching(self.cells(field), MISSING)

    def names(self, field: str) -> Texts:
        """Empty where a cell is blank."""
        return np.where(self.blank(field), "", self.texts(field))

    def meaning(self, field: str) -> Meaning:
        """What the file says of a field's column. Nothing, where it lacks the field."""
        return self.meaning_under(self.columns.get(field, ""))

    def meaning_under(self, header: str) -> Meaning:
        return meaning_of(self.wording.of(header))

    def marked(self, mark: Mark, header: str = WHOLE_ROW) -> Bools:
        return np.isin(self.rows, self.table.marks.get(mark, {}).get(header, ()))

    def ignoring(self, *fields: str) -> "Sheet":
        return replace(self, columns={field: header for field, header in self.columns.items() if field not in fields})

    def where(self, chosen: Bools) -> str:
        """These rows in words, with the file if there are several."""
        rows = rows_named(self.rows[chosen])
        return rows if self.alone else f"{rows} of {self.table.file.name}"

    def amounts(self, field: str, without: str | Callable[[str], str] = "") -> Floats:
        """NaN where a cell is blank or unreadable. `without` is a pattern to ignore, or a function that strips it."""
        codes, texts = distinct(self.cells(field))
        if without:
            texts = [without(text) if callable(without) else re.sub(without, "", text) for text in texts]
        scaled = list(map(with_scale, texts))
        mark = self.decimal_for(field, [text for text, _ in scaled])
        # A cell that names its own scale is not scaled again by its header's.
        usual = 1.0 if field == "cpm" else self.meaning(field).scale
        values = [number(text, mark) * (own or (1 if text[-1:] in "kK" else usual)) for text, own in scaled]
        return np.array(values, dtype=np.float64)[codes]

    def decimal_for(self, field: str, texts: Sequence[str]) -> str:
        """What `1,250` and `1.250` mean here: as the setting says, or the column, or the rest of the file."""
        doubtful = [text for text in texts if reads_two_ways(text)]
        if self.options.decimal or not doubtful:
            return self.options.decimal or "."
        shown = {mark for text in texts if (mark := decimal_mark(text))}
        if len(shown) == 1:
            return shown.pop()
        whole = field.startswith(_WHOLE_AMOUNTS + _COUNTS) or any(text.isdigit() for text in texts)
        mark = None if shown else self.decimal or ("." if self.table.sheet and whole else None)
        # Hardly anyone writes a price to three places, so 1.250 is not taken as one and a quarter on a hint alone.
        odd = [text for text in doubtful if mark and mark in text and (text.endswith("0") or currencies([text]))]
        if field.startswith(_COUNTS) and set(doubtful) >= set(texts) - {""}:  # nor a whole column of counts
            odd = [text for text in doubtful if mark and mark in text]
        if mark and not (odd and whole):
            return mark
        text = (odd or doubtful)[0]
        answers = [Answer(f"It is {number(text, mark):g}", "decimal", mark) for mark in ".,"]
        both = f"{number(text, '.'):g} or {number(text, ','):g}"
        self.ask(f"In {self.table.file.name}, does the {field} '{text}' mean {both}?", field, *answers)
        return "," if "." in text else "."

    @property
    def decimal(self) -> str | None:
        """The decimal mark of the file as a whole, if it shows one."""
        numeric = ("lat", "lon", "size", "width", "height", "probability", "weight", *_WHOLE_AMOUNTS)
        texts = [
            text.rstrip("% ") for field in numeric if field in self for text in self.cells(field)[:200].to_pylist()
        ]
        shown = {mark for text in texts if (mark := decimal_mark(text))}
        if len(shown) == 1 and not (
            self.table.sheet and shown == {"."}
        ):  # a workbook's numbers say nothing of its text
            return self.options.decimal or shown.pop()
        dollars = currencies(texts) & {"$", "£"}
        return self.options.decimal or self.table.decimal or ("." if self.table.separator == "," or dollars else None)

    def placed(self, doubt: Doubt) -> Doubt:
        return placed(doubt, self.kind, self.table.file.name)

    def warn(self, *warnings: Said) -> None:
        self.tally.warn(*(each if isinstance(each, str) else self.placed(each) for each in warnings))

    def doubt(self, text: str, header: str = "", chosen: Bools | None = None, *answers: Answer) -> None:
        """About a column, some rows, or both."""
        rows = () if chosen is None else tuple(self.rows[chosen].tolist())
        self.warn(Doubt(text, answers, column=header, rows=rows))

    def ask(self, text: str, field: str, *answers: Answer) -> None:
        """A question without whose answer the file cannot be used.

        The paper's model does without a vendor's terms, so a question about one only keeps the file out of campaigns.
        """
        header = self.columns.get(field, "")
        if self.kind == "billboards" and field.startswith(TERM_FIELDS):
            self.held_back.update(self.rows.tolist())
            text = f"{text} Until that is settled, no campaign buys from this file."
            self.doubt(text, header, np.ones(len(self), dtype=bool), *answers)
        else:
            self.tally.ask(self.placed(Doubt(text, answers, column=header)))

    def refuse(self, faulty: Bools, fault: str, fix: str, *answers: Answer) -> None:
        if faulty.any():
            self.tally.ask(self._fault(self.rows[faulty], f"{fault}. {fix}", *answers))

    def hold_back(self, field: str, faulty: Bools, fault: str, fix: str) -> None:
        """These rows stay, but are on sale in no campaign until they are corrected or the column is left unread."""
        if faulty.any():
            self.held_back.update(self.rows[faulty].tolist())
            header = self.columns.get(field, "")
            unread = [naming_column(f"'{header}' holds something else", field, "")] if header else []
            self.doubt(f"Not on sale in a campaign, as {fault} ({self.where(faulty)}). {fix}", header, faulty, *unread)

    def hold_back_cells(self, field: str, faulty: Bools, fault: str, fix: str) -> None:
        """As `hold_back`, quoting the first such cell."""
        if faulty.any():
            self.hold_back(field, faulty, f"the {field} '{self.texts(field)[faulty][0][:60]}' {fault}", fix)

    def fail(self, rows: Longs | list[int], message: object) -> NoReturn:
        raise Refusal(self._fault(rows, str(message))) from None

    def _fault(self, rows: Longs | list[int], message: str, *answers: Answer) -> Doubt:
        text = f"{self.table.file.name}, {rows_named(rows)}: {message}"
        return self.placed(Doubt(text, answers, rows=tuple(map(int, rows))))

    def only(self, chosen: Bools) -> "Sheet":
        return self if chosen.all() else replace(self, content=self.content.where(chosen))

    def without_doubtful(self, faults: Mapping[str, Bools], answers: Callable[[str], Sequence[Answer]]) -> "Sheet":
        """As `without`, for rows that the user would miss. `answers` gives those for each cause."""
        named = np.zeros(len(self), dtype=bool)
        for cause, faulty in faults.items():
            if (rows := faulty & ~named).any():
                self.doubt(f"Left out, as the {cause} ({self.where(rows)}).", "", rows, *answers(cause))
                named |= rows
        return self.without(faults)

    def without(self, faults: Mapping[str, Bools]) -> "Sheet":
        return self.only(self.tally.sift(faults, self.number, self.rows))
