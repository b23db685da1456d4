"""Tables of samples without a manifest: one file, or a folder or zip whose names say what each file is."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from gafade.errors import InputError, listing
from gafade.files.binary import foreign_kind, is_recording
from gafade.files.packing import plain_name
from gafade.files.read import SUFFIXES, is_note
from gafade.files.source import Source
from gafade.recordings import signals
from gafade.recordings.formats import edge_impulse
from gafade.recordings.guessing.axes import stated_axes
from gafade.recordings.raw import RawRecording, Reading
from gafade.recordings.sets import layout
from gafade.recordings.sets.companions import find_companions
from gafade.recordings.sets.entry import Companions, Entry
from gafade.recordings.sets.files import Content, read_files
from gafade.recordings.sets.names import entries_of, stem_of
from gafade.recordings.sets.recordings import recordings_of, without_samples
from gafade.recordings.spans import tracks
from gafade.text.names import UNNAMED

_OTHER_SUFFIXES = (".dat", ".data", ".log", ".asc")
_LAYOUT = "`layout='{subject}/{label}/*'`"


def table_names(source: Source) -> list[str]:
    """The files of a source that may be tables. Suffixes such as .dat count where no file has a usual one."""
    if source.is_single:
        return source.names
    names = [name for name in source.names if not is_note(name)]
    usual, other = (
        [name for name in names if plain_name(name).lower().endswith(each)] for each in (SUFFIXES, _OTHER_SUFFIXES)
    )
    return (usual + other if len(other) > len(usual) else usual) + edge_impulse.json_names(source)


def entries(source: Source, reading: Reading, without: Collection[str] = ()) -> list[Entry]:
    """The files to read, with what their names say. Those in `without` are known to hold no samples."""
    options, names = reading.options, [name for name in table_names(source) if name not in without]
    track_of = tracks.find_tracks(source, names)
    companions = find_companions(source, names, reading)
    names = _leading_files(names, companions, set(track_of.values()))
    matches = _in_layout(source, names, {*without, *track_of.values()}, reading)
    paths = {companions[name].name if name in companions else name: name for name in matches or names}
    root = stem_of(source.path.absolute().name)
    layouts = {known_as: matches[path] for known_as, path in paths.items() if matches}
    found = [
        replace(entry, path=paths[entry.path], companions=companions.get(paths[entry.path]))
        for entry in entries_of(list(paths), root, options.labelling, layouts, options.usable)
    ]
    if source.is_single and not options.layout:
        signal = signals.UNSTATED if stated_axes(options.columns) else found[0].signal
        found = [Entry(found[0].path, stem_of(found[0].path), signal=signal)]
    found = _with_tracks(edge_impulse.labelled(found, source, reading), track_of, reading)
    if marked := [entry for entry in found if entry.label and entry.label.is_fall]:
        options.labelling.check_positive(source.describe(marked[0].path))
    return found


def _leading_files(names: Sequence[str], companions: Mapping[str, Companions], of_tracks: Collection[str]) -> list[str]:
    """The files that are not read with another. Beside a file for each axis, the rest hold features or notes."""
    if any(files.axes for files in companions.values()):
        return list(companions)
    read_with_others = {*of_tracks, *(path for files in companions.values() for path in files.paths)}
    return [name for name in names if name not in read_with_others]


def _in_layout(
    source: Source, names: Sequence[str], without: Collection[str], reading: Reading
) -> dict[str, re.Match[str]]:
    """The tables that fit the user's layout. Failing those, any files that fit it."""
    written = reading.options.layout
    if not written:
        return {}
    matches = layout.matches(written, [name for name in source.names if name not in without], source.location(""))
    matches = {name: matches[name] for name in names if name in matches} or matches
    for name in (name for name in names if name not in matches):
        reading.pass_over(name, "not in the layout")
    doubt = layout.other_reading(written, matches)
    if doubt:
        reading.guess(doubt)
    return matches


def _with_tracks(found: list[Entry], track_of: Mapping[str, str], reading: Reading) -> list[Entry]:
    """Tracks take the place of the labels in names, unless those are stated or already tell the falls."""
    options = reading.options
    are_named = all("label" in entry.stated or (entry.label and not options.labelling.has_classes) for entry in found)
    if are_named or not (track_of and options.labelled):
        return found
    return [
        entry
        if "label" in entry.stated
        else replace(entry, label=None, label_text="", track=track_of.get(entry.path, ""))
        for entry in found
    ]


def read_named(source: Source, found: Sequence[Entry], reading: Reading) -> list[Content]:
    """The contents of all of a set's entries. A file that holds no samples has no say in what the names mean."""
    contents = read_files(source, found, reading)
    others = {content: content.entry.path for content in without_samples(contents) if not content.entry.signal}
    if not 0 < len(others) < len(contents) or reading.options.layout:
        return contents
    renamed = entries(source, Reading(reading.options), set(others.values()))
    if renamed == [content.entry for content in contents if content not in others]:
        return contents
    return [*read_files(source, renamed, reading), *others]


def recordings(
    source: Source, contents: list[Content], reading: Reading, qualified: bool = True, has_others: bool = False
) -> list[RawRecording]:
    """The recordings in the files that were read. See `recordings_of` for the last two arguments."""
    sound = [content for content in contents if not content.error]
    for content in contents:
        reading.used.update([content.entry.path, *(content.entry.companions.paths if content.entry.companions else ())])
    _note_foreign_files(source, {stem_of(content.entry.path) for content in sound}, reading)
    _settle_placements(sound, reading)
    tracked = {content.entry.session: content.entry.track for content in sound if content.entry.track}
    if reading.options.labelled and not tracked:
        _settle_labels([content for content in sound if "label" not in content.roles], reading)
    if subjects := sorted({each.entry.subject for each in sound if _is_guessed(each, "subject")} - {""}):
        reading.guess(f"subjects from the names of files and folders: {listing(subjects, 4)} (`layout`)")
    raws = recordings_of(contents, reading, qualified, has_others)
    return _with_labels_of_tracks(raws, tracked, source, reading) if tracked else raws


def _with_labels_of_tracks(
    raws: Sequence[RawRecording], tracked: Mapping[str, str], source: Source, reading: Reading
) -> list[RawRecording]:
    """`tracked` has the track of each session that has one."""
    times = Counter(tracked[raw.session] for raw in raws if raw.session in tracked)
    for track in (track for track in times if times[track] > 1):
        raise InputError(
            f"{source.describe(track)}: is the label track of {times[track]} recordings, and its times fit only one. "
            "List the spans of each with `spans`."
        )
    reading.guess(f"labels from a track beside each recording, in seconds from its first row: {listing(times, 3)}")
    unlabelled = [raw.name for raw in raws if raw.session not in tracked and not raw.label_changes]
    if unlabelled:
        reading.guess(f"no label track, and so no labels: {listing(unlabelled)}")
    reading.used.update(times)
    return [
        tracks.with_track(raw, tracks.track_table(source, tracked[raw.session]), reading)
        if raw.session in tracked
        else raw
        for raw in raws
    ]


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
