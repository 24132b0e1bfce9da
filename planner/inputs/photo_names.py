"""Which face a photo shows, going by its name."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import PurePosixPath

from planner.inputs.tables.source import Upload
from planner.model.panels import Panels

Words = tuple[str, ...]
# A code of fewer letters is known only as a file's whole name, or `IMG 2.jpg` would be the face 2.
_SHORTEST_WITHIN = 3


def photos_by_face(photos: Sequence[Upload], panels: Panels) -> dict[str, Upload]:
    """A photo is a face's if its name is or holds the face's id or code, or if its folder is named so.

    One that fits several faces is for that whose vendor it names. Failing that, it is for none.
    """
    if not photos:
        return {}
    called: dict[Words, set[str]] = defaultdict(set)
    for face, code in zip(panels.ids, panels.codes, strict=True):
        for name in {face, code} - {""}:
            called[_words(name)].add(face)
    vendors = dict(zip(panels.ids, panels.terms.vendor, strict=True))
    found: dict[str, Upload] = {}
    for photo in sorted(photos, key=lambda each: (len(each.name), each.name)):  # so that the plainest name wins
        fitting = _fitting(PurePosixPath(photo.name), called)
        if len(fitting) > 1:
            said = set(_words(photo.name))
            fitting = {face for face in fitting if said.intersection(_words(vendors[face])[:1])}
        if len(fitting) == 1:
            found.setdefault(fitting.pop(), photo)
    return found


def _fitting(path: PurePosixPath, called: Mapping[Words, set[str]]) -> set[str]:
    by_folder = {face for folder in path.parent.parts for face in called.get(_words(folder), ())}
    words = _words(path.stem)
    for length in range(len(words), 0, -1):
        runs = (words[at : at + length] for at in range(len(words) - length + 1))
        # In a face's own folder, `1.jpg` is its first photo.
        runs = (run for run in runs if (run == words and not by_folder) or len("".join(run)) >= _SHORTEST_WITHIN)
        if by_name := {face for run in runs for face in called.get(run, ())}:
            return by_name | by_folder
    return by_folder


def _words(name: str) -> Words:
    return tuple(re.findall(r"[^\W_]+", name.casefold()))
