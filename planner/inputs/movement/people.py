"""People, from a people file and from what the trajectories say of them."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from planner.inputs.fields import IDENTIFYING
from planner.inputs.matching.columns import describing, require
from planner.inputs.matching.header_words import squashed
from planner.inputs.matching.matched_rows import read_sheets, sheets_report
from planner.inputs.matching.sheet import Sheet
from planner.inputs.read_options import NO_OPTIONS, ReadOptions
from planner.inputs.report import Report, Tally, naming_column
from planner.inputs.tables.source import Source
from planner.inputs.values.text import Column, distinct, flags, slug
from planner.model.arrays import Ints, Texts
from planner.model.doubts import refusal
from planner.model.errors import InputError
from planner.model.people import People
from planner.model.words import counted

# For `interests`, `weight` and each attribute: a pyarrow table of `id` and `value`, a row for each thing said.
Traits = Mapping[str, Column]
_UUID = r"^[0-9a-fA-F]{8}(-?[0-9a-fA-F]{4}){3}-?[0-9a-fA-F]{12}$"


@dataclass(frozen=True)
class Roster:
    """What people files hold: the distinct ids, and what is said of them."""

    ids: Column
    traits: Traits
    report: Report


def read_people(sources: Source | Sequence[Source], options: ReadOptions = NO_OPTIONS, limited: bool = True) -> Roster:
    """A person may have several rows, one for each interest, say, as long as they do not disagree."""
    sheets = read_sheets(sources, "people", options, _complete, limited)
    sheets = [sheet.without({"person is missing": sheet.texts("user_id") == ""}) for sheet in sheets]
    tally = sheets[0].tally
    tally.records = sum(map(len, sheets))
    tally.require_records(sheets[0].table.file.name)
    ids = pc.unique(pa.concat_arrays([sheet.cells("user_id") for sheet in sheets]))
    return Roster(ids, merged_traits(list(map(_traits, sheets))), sheets_report(sheets, people=len(ids)))


def _complete(sheet: Sheet) -> Sheet:
    require("people", sheet.table, sheet.columns, "user_id")
    return sheet


def _traits(sheet: Sheet) -> Traits:
    ids = sheet.cells("user_id")
    headers = sheet.filled(describing("people", sheet.table.headers, sheet.columns))
    named = {attribute_name(header): header for header in headers if not identifies(header)}
    values = {name: sheet.under(header) for name, header in named.items() if name not in ("interests", "weight")}
    if "weight" in sheet:
        weight = sheet.amounts("weight")
        fix = "Give the number of people that this person stands for, 0 or more."
        sheet.refuse(~sheet.blank("weight") & ~(weight >= 0), "the weight is negative or unreadable", fix)
        values["weight"] = pa.array(weight, from_pandas=True)
    traits = {name: said(ids, column) for name, column in values.items()}
    for name, table in traits.items():
        if (torn := _torn(table)) is not None:
            same_person = flags(pc.equal(ids, torn))
            sheet.refuse(same_person, f"one person has different values of {name}", "Keep one row for each person.")
    return traits | ({"interests": said(ids, sheet.cells("interests"))} if "interests" in sheet else {})


def _torn(pairs: Column) -> Column | None:
    """The id of someone who has two values, if anyone has."""
    counts = pc.value_counts(pairs["id"])
    return next(iter(counts.field("values").filter(pc.greater(counts.field("counts"), 1))), None)


def attribute_name(header: str) -> str:
    return re.sub(r"[\s&=|]+", "_", header.lower()).strip("_")


def identifies(header: str) -> bool:
    return bool(re.fullmatch(IDENTIFYING, squashed(header)))


def said(ids: Column, values: Column) -> Column:
    """The distinct pairs, blanks aside."""
    table = pa.table({"id": ids, "value": values})
    table = table.filter(pc.not_equal(values, "") if pa.types.is_string(values.type) else pc.is_valid(values))
    return table.group_by(["id", "value"], use_threads=False).aggregate([])


def merged_traits(several: Sequence[Traits]) -> Traits:
    """One set of traits from those of many batches or files. Call it now and then on a stream, to keep them small."""
    merged = {}
    for name in dict.fromkeys(name for traits in several for name in traits):
        table = pa.concat_tables(traits[name] for traits in several if name in traits)
        table = said(table["id"], table["value"])
        if name != "interests" and (torn := _torn(table)) is not None:
            table = table.filter(pc.equal(table["id"], torn))[:2]  # all that is needed to show that it varies
        merged[name] = table
    return merged


def gather_people(ids: Column, traits: Traits, roster: Roster | None, tally: Tally) -> tuple[People, Ints]:
    """Everyone, in the order of their ids, and the place among them of each of `ids`, the trajectories' ids as text.

    `traits` come from the trajectories. Where a people file has the same column, its word stands.
    """
    moving = pc.unique(ids)
    everyone = pc.unique(pa.concat_arrays([moving, roster.ids])) if roster else moving
    everyone = everyone.take(pc.sort_indices(everyone))
    _warn_of_case(everyone, tally)
    if roster:
        _compare(len(moving), len(roster.ids), len(everyone), tally)
    columns: dict[str, Texts] = {}
    weight = np.full(len(everyone), np.nan)
    for source in (traits, roster.traits if roster else {}):
        for name, table in source.items():
            person, values = pc.index_in(table["id"], everyone).to_numpy(), table["value"].combine_chunks()
            if name == "interests":
                columns[name] = _interests(person, values, len(everyone))
                continue
            if np.bincount(person).max(initial=0) > 1:
                if name == "weight":
                    raise InputError("A person has different weights on different rows. Give each person one weight.")
                tally.warn(f"'{name}' differs between the rows of one person, so it is not kept as an attribute.")
                continue
            column = weight if name == "weight" else columns.setdefault(name, np.full(len(everyone), "", dtype=object))
            column[person] = values.to_numpy(zero_copy_only=False)
    unweighted = np.isnan(weight)
    if unweighted.any() and not unweighted.all():
        tally.warn(f"{counted(int(unweighted.sum()), 'person has', 'people have')} no weight, and count as 1 each.")
    weights = None if unweighted.all() else np.nan_to_num(weight, nan=1.0)
    people = People(everyone.to_numpy(zero_copy_only=False), weights, columns.pop("interests", None), columns)
    return people, pc.index_in(ids, everyone).to_numpy()


def _warn_of_case(ids: Column, tally: Tally) -> None:
    """A phone's advertising id is the same in either case, though most other ids are not."""
    if pc.ascii_lower(ids).equals(ids):
        return
    uuids = ids.filter(pc.match_substring_regex(ids, _UUID))
    if twice := len(uuids) - len(pc.unique(pc.ascii_lower(uuids))):
        tally.warn(
            f"{counted(twice, 'device id is', 'device ids are')} written both in upper and in lower case, "
            "and each spelling counts as a person. Write the ids in one case to merge them."
        )


def _compare(moving: int, listed: int, everyone: int, tally: Tally) -> None:
    if moving + listed == everyone:
        raise refusal(
            "No id in the people file is in the trajectories. Ids are text, so 007 and 7.0 are not 7, nor A a: "
            "check that both files write them alike.",
            naming_column("Name the column of ids", "people.user_id"),
            kind="people",
        )
    if everyone > listed:
        who = counted(everyone - listed, "person is", "people are")
        tally.warn(f"{who} not in the people file, so it gives them no interests or attributes.")
    if everyone > moving:
        who = counted(everyone - moving, "person has", "people have")
        tally.warn(f"{who} no records. They count in audiences, but no face can reach them.")


def _interests(person: Ints, values: Column, people: int) -> Texts:
    """Tags are joined by `|`, or else by `;` or `,`. Those that an audience rule could not name are respelled."""
    piped = pc.any(pc.match_substring(values, "|")).as_py()
    lists = pc.split_pattern(values, "|") if piped else pc.split_pattern_regex(values, "[;,]")
    codes, texts = distinct(lists.flatten())
    texts = _one_spelling([text.strip() if piped else text.strip(" []'\"") for text in texts])
    rank, tags = pd.factorize(
        np.array([slug(t) if re.search("[&=]", t) else t for t in texts], dtype=object), sort=True
    )
    pairs = np.sort(person[pc.list_parent_indices(lists).to_numpy()].astype(np.int64) * len(tags) + rank[codes])
    pairs = pairs[np.diff(pairs, prepend=-1) > 0]  # np.unique hashes, which is many times slower here
    holder, tag = np.divmod(pairs, max(len(tags), 1))
    holder, tag = holder[tags[tag] != ""], tag[tags[tag] != ""]
    offsets = np.searchsorted(holder, np.arange(people + 1)).astype(np.int32)
    joined = pc.binary_join(pa.ListArray.from_arrays(offsets, pa.array(tags, pa.string()).take(tag)), "|")
    return np.asarray(joined.to_numpy(zero_copy_only=False))


def _one_spelling(tags: Sequence[str]) -> list[str]:
    """Tags that differ only in width, spacing or stray punctuation become the plainest of them.

    Case is left alone, since audience rules ignore it.
    """
    plain = {tag: " ".join(unicodedata.normalize("NFKC", tag).split()).strip(" .,;:!?'\"“”‘’。") for tag in tags}
    chosen: dict[str, str] = {}
    for tag in sorted(plain, key=lambda tag: (tag != plain[tag], len(tag), tag)):
        chosen.setdefault(plain[tag].casefold(), tag)
    firsts = (chosen[plain[tag].casefold()] for tag in tags)
    return [tag if tag.casefold() == first.casefold() else first for tag, first in zip(tags, firsts, strict=True)]
