"""Files that a project awaits: it names them but does not hold them, as after an export without personal data."""

from dataclasses import replace

from planner.inputs.read_options import Kind
from planner.inputs.tables.source import Upload
from planner.storage.packing import Absent, digest_of, files_in
from planner.ui.state.uploads import Uploads


def has_absent(uploads: Uploads) -> bool:
    return any(isinstance(file, Absent) for file in files_in(uploads))


def present(uploads: Uploads) -> Uploads:
    """The uploads without the absent files. The options by which those were read are kept."""
    files = {kind: tuple(f for f in each if not isinstance(f, Absent)) for kind, each in uploads.files.items()}
    return replace(uploads, files=files)


def missing(awaited: Uploads, uploads: Uploads, kind: Kind) -> list[Upload]:
    """The awaited files of this kind that have yet to be given.

    Once as many files are given as are awaited, none is missing, even if they are other files.
    """
    wanted, given = awaited.files[kind], uploads.files[kind]
    if len(given) >= len(wanted):
        return []
    matched = {_position(file, wanted) for file in given}
    return [file for at, file in enumerate(wanted) if at not in matched]


def supplied(awaited: Uploads, uploads: Uploads, kind: Kind, files: tuple[Upload, ...]) -> Uploads:
    """The uploads with these awaited `files` added.

    They get their former order, names and options, since a city that is read in another way has another digest.
    """
    wanted = awaited.files[kind]
    taken = {_position(file, wanted) for file in files} | {len(wanted)}
    kept = [file for file in uploads.files[kind] if _position(file, wanted) not in taken]
    ordered = sorted((*kept, *files), key=lambda file: _position(file, wanted))
    named = tuple(_old_name(file, wanted) for file in ordered)
    return replace(uploads, files=uploads.files | {kind: named}).with_options(kind, awaited.options[kind])


def recognised(awaited: Uploads, earlier: Uploads, uploads: Uploads) -> Uploads:
    """The uploads after a change on the City page. Awaited files among them are read as they were before."""
    for kind, files in list(uploads.files.items()):
        same = set(map(digest_of, files)) == set(map(digest_of, awaited.files[kind]))
        if files and same and files != earlier.files[kind]:
            uploads = supplied(awaited, uploads, kind, files)
    return uploads


def _position(file: Upload, wanted: tuple[Upload, ...]) -> int:
    """Where this file stands among the wanted ones, by its content or else its name. Past the end if it is neither."""
    same_content = (at for at, each in enumerate(wanted) if digest_of(each) == digest_of(file))
    same_name = (at for at, each in enumerate(wanted) if each.name == file.name)
    return next(same_content, next(same_name, len(wanted)))


def _old_name(file: Upload, wanted: tuple[Upload, ...]) -> Upload:
    """The file under the name that it had, which matters where the name is the id of the person whose track it is."""
    name = next((each.name for each in wanted if digest_of(each) == digest_of(file)), file.name)
    return replace(file, name=name)
