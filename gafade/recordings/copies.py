"""Finding samples that a data set holds twice, and keeping them from lying on both sides of a fold."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from gafade.errors import listing
from gafade.recordings.model import Dataset, Fault, Loss, Recording

COPY, SHARED_SAMPLES = "copy", "shared samples"
_SHORTEST_S = 1.0
_COPIED_SHARE = 0.9  # A copy may have been cut a moment earlier or later than its original.


class Overlap(NamedTuple):
    """Samples at `times_s` of one recording that the `original` recording has too, at `original_times_s`.

    The recordings are given by their numbers, and may be the same. `is_whole` says that the first has little else.
    """

    recording: int
    original: int
    times_s: np.ndarray
    original_times_s: np.ndarray
    is_whole: bool


def overlaps(recordings: Sequence[Recording], shortest_s: float = _SHORTEST_S) -> list[Overlap]:
    """Where recordings have exactly the same samples, in time that is linear in their length.

    The original is a labelled one if there is any, then the longest, and then the first.
    """
    order = sorted(range(len(recordings)), key=lambda number: _precedence(recordings[number]))
    streams = [
        (number, recordings[number].fingerprints_of(sensor))
        for number in order
        for sensor in recordings[number].signals
    ]
    owner = np.repeat([number for number, _ in streams], [len(prints.hashes) for _, prints in streams])
    times_s = np.concatenate([prints.times_s for _, prints in streams])
    codes, _ = pd.factorize(np.concatenate([prints.hashes for _, prints in streams]))
    is_first = np.diff(np.maximum.accumulate(codes), prepend=-1) > 0  # Codes are given in the order of appearance.
    first = np.flatnonzero(is_first)[codes]
    repeated = np.flatnonzero((owner[first] != owner) | (np.abs(times_s[first] - times_s) >= _SHORTEST_S))
    pairs = pd.DataFrame({"recording": owner[repeated], "original": owner[first[repeated]]})
    totals = np.bincount(owner, minlength=len(recordings))
    shared = []
    for (recording, original), rows in pairs.groupby(["recording", "original"]).indices.items():
        at = repeated[rows]
        is_whole = len(at) >= max(_COPIED_SHARE * totals[recording], 2) and recording != original
        if is_whole or np.ptp(times_s[at]) >= shortest_s:
            shared.append(Overlap(int(recording), int(original), times_s[at], times_s[first[at]], bool(is_whole)))
    return shared


def _precedence(recording: Recording) -> tuple[bool, int]:
    return not _is_labelled(recording), -len(recording)


def _is_labelled(recording: Recording) -> bool:
    return any(activity.label or activity.is_fall for activity in recording.activities)


def _fault(recordings: Sequence[Recording], overlap: Overlap) -> Fault:
    recording, original = recordings[overlap.recording], recordings[overlap.original]
    if overlap.is_whole:
        kind = "a copy" if len(recording) == len(original) else "an excerpt"
        return Fault(COPY, recording.name, "", f"is {kind} of {_named(original, recording)}")
    other = "another part of itself" if recording is original else _named(original, recording)
    return Fault(SHARED_SAMPLES, recording.name, "", f"has some of the same samples as {other}")


def _named(original: Recording, copy: Recording) -> str:
    """Recordings of different subjects may have one name."""
    return f"{original.name} of {original.subject}" if original.name == copy.name else original.name


def without_copies(dataset: Dataset) -> Dataset:
    """The dataset without whole copies and excerpts, and with subjects who still share samples as one subject."""
    recordings, shared = dataset.recordings, overlaps(dataset.recordings)
    if not shared:
        return dataset
    copies = {overlap.recording for overlap in shared if overlap.is_whole}
    shared = [overlap for overlap in shared if overlap.is_whole or overlap.recording not in copies]
    faults = [_fault(recordings, overlap) for overlap in shared]
    subjects = _joined_subjects(dataset, [overlap for overlap in shared if not overlap.is_whole])
    kept = [
        replace(recording, subject=subjects[recording.subject])
        for number, recording in enumerate(recordings)
        if number not in copies
    ]
    left_out = dict(dataset.left_out)
    for number in sorted(copies):
        copy = recordings[number]
        name = f"{copy.name} of {copy.subject}" if copy.name in left_out else copy.name
        left_out[name] = Loss.of(COPY, copy.activities)
    return replace(dataset, recordings=tuple(kept), faults=(*dataset.faults, *faults), left_out=left_out)


def _joined_subjects(dataset: Dataset, shared: Sequence[Overlap]) -> dict[str, str]:
    """Each subject's new name, such as "anna+ben" for two whose recordings overlap."""
    numbers = {subject: number for number, subject in enumerate(dataset.subjects)}
    subject_of = np.array([numbers[recording.subject] for recording in dataset.recordings])
    copying = subject_of[[overlap.recording for overlap in shared]]
    copied = subject_of[[overlap.original for overlap in shared]]
    members = defaultdict(list)
    for subject, component in zip(numbers, components(len(numbers), copying, copied), strict=True):
        members[component].append(subject)
    return {subject: "+".join(subjects) for subjects in members.values() for subject in subjects}


def joined_groups(
    dataset: Dataset, group: np.ndarray, recording: np.ndarray, start: np.ndarray, stop: np.ndarray
) -> np.ndarray:
    """The groups of one person's units, with those that share samples as one group.

    A unit is the samples `start` up to `stop` of the recording with the number `recording`. The units are in order.
    """
    shared = overlaps(dataset.recordings)
    if not shared or not len(group):
        return group
    offsets = np.cumsum([0, *map(len, dataset.recordings)])
    starts, stops = offsets[recording] + start, offsets[recording] + stop

    def groups_at(number: int, times_s: np.ndarray) -> np.ndarray:
        samples = offsets[number] + np.rint(times_s * dataset.rate_hz)
        unit = np.searchsorted(starts, samples, side="right") - 1
        return np.where((unit >= 0) & (samples < stops[unit]), group[unit], -1)

    copying = np.concatenate([groups_at(overlap.recording, overlap.times_s) for overlap in shared])
    copied = np.concatenate([groups_at(overlap.original, overlap.original_times_s) for overlap in shared])
    are_counted = (copying >= 0) & (copied >= 0)
    return components(group.max() + 1, copying[are_counted], copied[are_counted])[group]


def components(count: int, ones: np.ndarray, others: np.ndarray) -> np.ndarray:
    """A number for each of `count` things, which is the same for any two that a chain of pairs links."""
    links = coo_array((np.ones(len(ones)), (ones, others)), shape=(count, count))
    return connected_components(links, directed=False)[1].astype(np.int64)


def copy_warnings(faults: Sequence[Fault]) -> list[str]:
    """Warnings that name the copies among some faults."""
    consequences = {
        COPY: "Some recordings are copies, which a selection leaves out",
        SHARED_SAMPLES: "Some recordings share samples, so they and their subjects are never split between folds",
    }
    warnings = []
    for kind, consequence in consequences.items():
        cases = [f"{fault.recording} {fault.detail}" for fault in faults if fault.kind == kind]
        if cases:
            warnings.append(f"{consequence}: {listing(cases, 5)}.")
    return warnings
