"""From the contents of a set's files to its recordings. Labels and units are decided here, for all files at once."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gafade.errors import InputError
from gafade.files import head
from gafade.recordings import signals
from gafade.recordings.guessing import units
from gafade.recordings.guessing.axes import NoAcceleration
from gafade.recordings.guessing.gravity import Evidence, Gravity
from gafade.recordings.guessing.gravity_free import free_scales, is_gravity_free
from gafade.recordings.guessing.placements import BODY_PARTS
from gafade.recordings.labelling import UnknownLabel
from gafade.recordings.model import Loss
from gafade.recordings.raw import LabelChange, RawRecording, Reading, Stream
from gafade.recordings.sensors import instrument_of
from gafade.recordings.sets.files import Content, Part
from gafade.recordings.sets.gyroscopes import add_gyroscopes
from gafade.recordings.sets.sessions import best_signal

Key = tuple[str, str, str]  # The subject, the session, and the name in a recording column.
Sessions = dict[Key, list[Part]]
_POSSIBLE_G = (0.1, 16)


def recordings_of(
    contents: Sequence[Content], reading: Reading, qualified: bool = True, has_others: bool = False
) -> list[RawRecording]:
    """A set's recordings, in g. With `qualified`, no two have one name.

    `has_others` says that further files of the set were read elsewhere, so that these need not hold a recording.
    """
    sound = _sound_files(contents, reading, has_others)
    _judge_labels(sound, reading)
    sessions, gyroscopes = _sessions(sound, reading)
    _to_g(sessions, reading)
    add_gyroscopes(sessions, gyroscopes, reading)
    is_prefixed = qualified and len({session for _, session, _ in sessions}) > 1
    names = {
        (subject, session, name): f"{session}/{name}" if name and is_prefixed and name != session else name or session
        for subject, session, name in sessions
    }
    shared = {name for name, times in Counter(names.values()).items() if times > 1 and qualified}
    return [
        RawRecording(
            f"{key[0]}/{names[key]}" if names[key] in shared else names[key],
            key[0],
            {part.placement: part.stream for part in parts},
            _label_changes(parts, reading),
            {part.placement: part.skipped_s for part in parts},
            parts[0].entry.session,
            parts[0].time_unit_s,
            next(filter(None, (part.gravity_free_scale for part in parts)), None),
            parts[0].is_window,
        )
        for key, parts in sessions.items()
        if parts
    ]


def _sound_files(contents: Sequence[Content], reading: Reading, has_others: bool) -> list[Content]:
    """The files that gave samples. Each other file is passed over, left out, or stops the reading."""
    sound = [content for content in contents if not content.error]
    failed = [(content, content.error) for content in contents if content.error]
    others = set(without_samples(contents))
    for content, error in failed:
        if content in others:
            _pass_over(content, error, sound, reading)
        elif len(contents) + has_others == 1 or isinstance(error, UnknownLabel) or _has_a_fix(error, reading):
            raise error
        else:
            reading.damaged(content.entry.path, error, content.lost_labels)
    if failed and not (sound or has_others or reading.faults):
        raise max(failed, key=lambda each: (not getattr(each[1], "signal", ""), len(each[0].header)))[1]
    for content in sound:
        reading.faults += content.notes.faults
        reading.guesses += content.notes.guesses
        reading.unused.update(content.notes.unused)
    return sound


def without_samples(contents: Sequence[Content]) -> list[Content]:
    """The files that are sound, but hold something else."""
    has_headers = any(not head.is_numbered(content.header) for content in contents if not content.error)

    def holds_other(content: Content) -> bool:
        error, entry = content.error, content.entry
        is_list = head.is_numbered(content.header) and has_headers and not content.lost_labels
        is_note = entry.is_note and not content.header and len(contents) > 1
        return is_list or is_note or (isinstance(error, NoAcceleration) and bool(error.signal or not entry.listed_at))

    return [content for content in contents if content.error and holds_other(content)]


def _has_a_fix(error: InputError, reading: Reading) -> bool:
    """If a reading option resolves an error, the file is not damaged."""
    return any(hasattr(reading.options, setting.name) for setting in error.settings)


def _pass_over(content: Content, error: InputError, sound: Sequence[Content], reading: Reading) -> None:
    entry, signal = content.entry, getattr(error, "signal", "")
    reading.pass_over(entry.path, signal or "no accelerometer columns")
    # A file that is named like the recordings and has enough columns may be one, under names that are not known.
    if not signal and len(content.header) >= 3 and _is_named_alike(entry.path, sound):
        reading.left_out[entry.path] = Loss.of("no accelerometer columns (`columns`)", content.lost_labels)


def _is_named_alike(path: str, sound: Sequence[Content]) -> bool:
    def shape(name: str) -> tuple[int, bool]:
        return name.count("/"), any(map(str.isdecimal, name.rpartition("/")[2]))

    return shape(path)[1] and any(shape(path) == shape(content.entry.path) for content in sound[:50])


def _judge_labels(contents: Sequence[Content], reading: Reading) -> None:
    """Stop at a label in a column whose meaning is unknown. Names give no label to any file in that case."""
    places: dict[str, str] = {}
    for content in contents:
        places = content.labels | places
    labels = sorted(places)
    if unknown := [label for label in labels if places[label]]:
        raise UnknownLabel(reading.options.labelling.unclear(places[unknown[0]], unknown[0], labels))
    reading.options.labelling.note_cells(labels, reading)
    reading.labels.update(labels)


def _sessions(contents: Sequence[Content], reading: Reading) -> tuple[Sessions, Sessions]:
    """Each recording's accelerometers and gyroscopes. The contents are emptied, so a stream is held only once."""
    found: dict[Key, dict[str, dict[str, Part]]] = {}
    for content in contents:
        parts, content.parts = content.parts, []
        for part in parts:
            key = part.subject, part.entry.session, part.recording
            other = found.setdefault(key, {}).setdefault(part.placement, {}).setdefault(part.signal, part)
            if other is part:
                continue
            if part.entry.listed_at:
                raise InputError(
                    f"{part.entry.listed_at}: this recording has a {part.placement} file already. "
                    "Give each trial its own recording name."
                )
            if _is_copy(part.stream, other.stream):
                reading.pass_over(part.entry.path, "the samples of another file of the same name")
            else:
                own = found.setdefault((key[0], part.entry.path, key[2]), {})
                own.setdefault(part.placement, {})[part.signal] = part
    first = next((part for own in found.values() for kinds in own.values() for part in kinds.values()), None)
    file = first.file if first else ""
    gyroscopes = {
        key: [own.pop(signals.GYROSCOPE) for own in placements.values() if signals.GYROSCOPE in own]
        for key, placements in found.items()
    }
    sessions = {
        key: [best for own in placements.values() if own and (best := _best(list(own.values()), reading))]
        for key, placements in found.items()
    }
    if file and not any(sessions.values()):
        only = "a gyroscope" if any(gyroscopes.values()) else "gravity"
        raise InputError(
            f"{file}: holds only {only}, which shows no impact. Give the accelerometer's file, or "
            "the folder that has both."
        )
    return sessions, gyroscopes


def _best(parts: list[Part], reading: Reading) -> Part | None:
    if not (best := best_signal(parts, reading)):
        reading.pass_over(parts[0].entry.path, signals.GRAVITY)
        return None
    return replace(best, label_changes=_label_changes(parts, reading))


def _is_copy(stream: Stream, other: Stream) -> bool:
    return stream.values.shape == other.values.shape and np.allclose(stream.values, other.values, atol=1e-3)


def _label_changes(parts: Sequence[Part], reading: Reading) -> tuple[LabelChange, ...]:
    """The labels of a recording's first labelled file. One that states when the fall was comes first."""
    labelled = [part for part in parts if part.label_changes]
    has_classes = reading.options.labelling.has_classes
    meanings = [
        {each.label if has_classes else each.is_fall for each in part.label_changes} - {"", False} for part in labelled
    ]
    if other := next((part for part, own in zip(labelled, meanings, strict=True) if own != meanings[0]), None):
        place = other.entry.listed_at or other.file
        raise InputError(f"{place}: its label differs from that of the same recording's other file.")
    labelled.sort(key=lambda part: part.label_changes[0].fall_time_s is None)
    return labelled[0].label_changes if labelled else ()


def _to_g(sessions: Sessions, reading: Reading) -> None:
    """Convert the wanted accelerometers in place, and drop those whose signal cannot be used."""
    present = {part.placement for parts in sessions.values() for part in parts}
    wanted = {
        name for name in present if reading.options.new_name(name, present) in reading.options.placements
    } or present
    places = [
        (parts, at)
        for parts in sessions.values()
        for at, part in enumerate(parts)
        if part.placement in wanted and instrument_of(part.placement).is_accelerometer
    ]
    if not places:
        return
    evidence = [_evidence(parts[at]) for parts, at in places]
    if is_gravity_free(evidence, reading):
        for (parts, at), scale in zip(places, free_scales(evidence, reading), strict=True):
            parts[at] = replace(_in_g(parts[at], scale), gravity_free_scale=scale)
        return
    scales = units.counts_per_g(evidence, reading)
    absent = units.lack_gravity(evidence, scales, bool(reading.options.units or reading.options.counts_per_g))
    flaws = [_flaw(*each, reading) for each in zip(evidence, scales, absent, strict=True)]
    # One odd stream in a table of many is flagged and kept. Only a file's whole placement is left out.
    fine = {(each.name, each.placement) for each, flaw in zip(evidence, flaws, strict=True) if not flaw}
    used, kept = {name for name, _ in fine}, {placement for _, placement in fine}
    for (parts, at), each, scale, flaw in reversed(list(zip(places, evidence, scales, flaws, strict=True))):
        part = parts[at]
        if (
            flaw
            and each.name in used
            and not BODY_PARTS & set(each.placement.split("_"))
            and each.placement not in kept
        ):
            reading.guess(f"the columns of {each.placement!r} are passed over: they are not acceleration with gravity")
            del parts[at]
        elif flaw and fine and (each.name, each.placement) not in fine:
            reading.leave_out(flaw[0], part.entry.path, part.placement, flaw[1], part.label_changes)
            del parts[at]
        else:
            parts[at] = _in_g(part, scale)


def _in_g(part: Part, scale: float) -> Part:
    return replace(part, stream=Stream(part.stream.time_s, units.in_g(part.stream.values, scale)))


def _evidence(part: Part) -> Evidence:
    gravity = Gravity.of(part.stream)
    if part.signal == signals.LINEAR and not (gravity.unit and gravity.is_still):
        gravity = replace(
            gravity, is_included=False, is_short=False
        )  # Its name says so, and steady movement could pass for gravity.
    return Evidence(gravity, part.stated_unit, part.placement, part.file)


def _flaw(evidence: Evidence, scale: float, lacks_gravity: bool, reading: Reading) -> tuple[str, str] | None:
    level, options = evidence.gravity.level, reading.options
    if lacks_gravity:
        return "no gravity", "gravity seems to have been removed, unlike in the other files"
    if not (options.units or options.counts_per_g or _POSSIBLE_G[0] <= level / scale <= _POSSIBLE_G[1]):
        return "unknown unit", f"it reads {level:.4g} at rest, unlike the other files; convert it to their unit"
    return None
