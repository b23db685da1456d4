"""Tables of samples without a manifest: one file, or a folder or zip whose names say what each file is."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from gafade.errors import InputError, listing
from gafade.files.binary import foreign_kind, is_recording
from gafade.files.packing import plain_name
from gafade.files.read import SUFFIXES
from gafade.files.source import Source
from gafade.recordings import signals
from gafade.recordings.formats import edge_impulse
from gafade.recordings.guessing.axes import stated_axes
from gafade.recordings.raw import RawRecording, Reading
from gafade.recordings.sets import layout
from gafade.recordings.sets.entry import Entry
from gafade.recordings.sets.files import Content
from gafade.recordings.sets.names import entries_of, stem_of
from gafade.recordings.sets.recordings import recordings_of
from gafade.text.names import UNNAMED

_OTHER_SUFFIXES = (".dat", ".data", ".log", ".asc")
_LAYOUT = "`layout='{subject}/{label}/*'`"


def table_names(source: Source) -> list[str]:
    """The files of a source that may be tables. Suffixes such as .dat count where no file has a usual one."""
    if source.is_single:
        return source.names
    names = [name for name in source.names if not PurePosixPath(name).name.lower().startswith(("readme", "licen"))]
    usual, other = (
        [name for name in names if plain_name(name).lower().endswith(each)] for each in (SUFFIXES, _OTHER_SUFFIXES)
    )
    return (usual + other if len(other) > len(usual) else usual) + edge_impulse.json_names(source)


def entries(source: Source, reading: Reading) -> list[Entry]:
    """The files to read, with what their names say."""
    options, names = reading.options, table_names(source)
    matches = {}
    if options.layout:
        matches = layout.matches(options.layout, source.names, source.location(""))
        matches = {name: matches[name] for name in names if name in matches} or matches
        for name in names:
            if name not in matches:
                reading.pass_over(name, "not in the layout")
    found = entries_of(
        list(matches) or names, stem_of(source.path.absolute().name), options.labelling, matches, options.usable
    )
    if source.is_single and not options.layout:
        signal = signals.UNSTATED if stated_axes(options.columns) else found[0].signal
        found = [Entry(found[0].path, stem_of(found[0].path), signal=signal)]
    found = edge_impulse.labelled(found, source, options.labelling)
    if marked := [entry for entry in found if entry.label and entry.label.is_fall]:
        options.labelling.check_positive(source.describe(marked[0].path))
    return found


def recordings(
    source: Source, contents: list[Content], reading: Reading, qualified: bool = True, has_others: bool = False
) -> list[RawRecording]:
    """The recordings in the files that were read. See `recordings_of` for the last two arguments."""
    sound = [content for content in contents if not content.error]
    _note_foreign_files(source, {stem_of(content.entry.path) for content in sound}, reading)
    _settle_placements(sound, reading)
    _settle_labels([content for content in sound if "label" not in content.roles and reading.options.labelled], reading)
    if subjects := sorted({each.entry.subject for each in sound if _is_guessed(each, "subject")} - {""}):
        reading.guess(f"subjects from the names of files and folders: {listing(subjects, 4)} (`layout`)")
    return recordings_of(contents, reading, qualified, has_others)


def _is_guessed(content: Content, role: str) -> bool:
    return role not in content.roles and role not in content.entry.stated


def _note_foreign_files(source: Source, stems: set[str], reading: Reading) -> None:
    """A logger's own file is a recording that is lost, unless it has been converted."""
    for name in () if source.is_single or reading.options.layout else source.names:
        if is_recording(name) and stem_of(name) not in stems:
            reading.leave_out("not read", name, "", f"it is {foreign_kind(name)}")


def _settle_placements(contents: Sequence[Content], reading: Reading) -> None:
    """A single placement keeps no name where the tables say all else, or where the user asks for the unnamed one."""
    guessed = [content for content in contents if _is_guessed(content, "placement")]
    used = {part.placement for each in guessed for part in each.parts if part.placement == each.entry.placement}
    options = reading.options
    is_complete = all({"subject", "label"} <= content.roles for content in guessed) and not used & set(
        options.placements
    )
    if len(used) == 1 and (is_complete or options.sole_placement or UNNAMED in options.placements):
        for content in guessed:
            content.parts = [
                replace(part, placement=UNNAMED) if part.placement in used else part for part in content.parts
            ]
    elif used:
        reading.guess(f"placements from the names of files and folders: {listing(sorted(used))} (`layout`)")


def _settle_labels(contents: Sequence[Content], reading: Reading) -> None:
    """Names label all of these files or none of them, so that an unknown label cannot drop a class unseen."""
    found = [content.entry for content in contents]
    texts = sorted({entry.label_text for entry in found} - {""})
    reading.labels.update(texts)
    if unknown := [entry for entry in found if not entry.label]:
        for content in contents:
            content.parts = [replace(part, label_changes=()) for part in content.parts]
        first = max(unknown, key=lambda entry: bool(entry.label_text))
        if first.label_text and (len(texts) > 1 or "label" in first.stated):
            reading.unlabelled = reading.options.labelling.unclear(first.path, first.label_text, texts, in_names=True)
            if "label" not in first.stated:
                reading.unlabelled += f" If these are no labels, say where they stand, as in {_LAYOUT}."
        elif len(unknown) < len(found):
            reading.unlabelled = (
                f"{first.path} has no label in its name, unlike other files. Rename it, or give `layout`."
            )
        if reading.unlabelled:
            reading.guess(f"no labels from names: {reading.unlabelled}")
        return
    counted = Counter((entry.label_text or "no name", entry.label.is_fall) for entry in found if entry.label)
    reading.options.labelling.note_names(counted, reading)


def refuse_foreign_files(source: Source) -> None:
    """Say what a source's files are, where it has no tables but gafade knows their kind."""
    for name in sorted(source.names, key=lambda name: not is_recording(name)):
        if foreign_kind(name):
            with source.open(name) as file:
                what = foreign_kind(name, file.read(64)) or foreign_kind(name)
            raise InputError(f"{source.describe(name)}: is {what}.")
