"""Which parts of a recording are counted, and which of their events are used to train a classifier."""

from dataclasses import dataclass, replace

import numpy as np

from gafade.falls.scores import LONGEST_TRIAL_S
from gafade.recordings.copies import joined_groups
from gafade.recordings.model import Dataset, Recording
from gafade.task.units import CountedUnits

FALL_TIME_TOLERANCE_S = 3.0
BEFORE_FALL = "before a fall"
SUBJECT, RECORDING, STRETCH = "subject", "recording", "labelled span"


@dataclass(frozen=True)
class Part:
    """Samples `start` up to `stop` of a recording, counted as one fall or as one daily activity."""

    start: int
    stop: int
    is_fall: bool
    name: str
    trains: bool = True


def counted_parts(recording: Recording) -> list[Part]:
    """A recording's activities, with each fall that has a stated time narrowed to the seconds around that time.

    What comes before those seconds counts as a daily activity. It is not used for training, since no label confirms it.
    What comes after is not counted: an alarm there is too late to be a hit, but the wearer has fallen.
    """
    first = recording.counted_as
    if first:

        def moved(sample: int) -> int:
            if sample >= len(first):
                return len(recording)
            return round(sample * recording.rate_hz / first.rate_hz)

        return [replace(part, start=moved(part.start), stop=moved(part.stop)) for part in counted_parts(first)]
    parts = []
    reach = int(FALL_TIME_TOLERANCE_S * recording.rate_hz)
    for activity in recording.activities:
        start, stop = activity.start, activity.stop
        if activity.is_fall and activity.fall_sample is not None:
            start = max(start, activity.fall_sample - reach)
            stop = min(stop, activity.fall_sample + reach + 1)
            if start > activity.start:
                parts.append(Part(activity.start, start, False, BEFORE_FALL, trains=False))
        parts.append(Part(start, stop, activity.is_fall, activity.name))
    return parts


def activities_of(dataset: Dataset) -> CountedUnits:
    """The counted parts of all recordings, in order. Every false alarm counts in a recording too long to be a trial."""
    first = dataset.recordings[0].counted_as
    if first:
        recordings = tuple(recording.counted_as or recording for recording in dataset.recordings)
        dataset = replace(dataset, recordings=recordings, rate_hz=first.rate_hz)
    numbers = {name: number for number, name in enumerate(dataset.subjects)}
    pairs = [(recording, part) for recording in dataset.recordings for part in counted_parts(recording)]
    longest = LONGEST_TRIAL_S * dataset.rate_hz + 1
    sets = sorted({recording.set_name for recording in dataset.recordings})
    return CountedUnits(
        group=np.array([numbers[recording.subject] for recording, _ in pairs], dtype=np.int64),
        label=np.array([part.is_fall for _, part in pairs], dtype=bool),
        counts_each=np.array([not part.is_fall and len(recording) > longest for recording, part in pairs], dtype=bool),
        group_names=dataset.subjects,
        hours=np.array([(part.stop - part.start) / dataset.rate_hz / 3600 for _, part in pairs]),
        kind=np.array([part.name for _, part in pairs], dtype=object),
        recording=np.array([recording.name for recording, _ in pairs]),
        time_s=np.array([_middle_s(recording, part) for recording, part in pairs]),
        source=np.array([sets.index(recording.set_name) for recording, _ in pairs]) if len(sets) > 1 else None,
    )


def _middle_s(recording: Recording, part: Part) -> float:
    return recording.time_s(part.start) + (part.stop - part.start) / recording.rate_hz / 2


def folds_by(dataset: Dataset) -> str:
    """What a fold keeps whole. One person's few long recordings must be cut where their labels change."""
    if len(dataset.subjects) > 1:
        return SUBJECT
    kinds = [{activity.is_fall for activity in recording.activities} for recording in dataset.recordings]
    are_few = min(sum(kind in of_recording for of_recording in kinds) for kind in (True, False)) < 3
    return STRETCH if are_few and {True, False} in kinds else RECORDING


def grouped_activities(dataset: Dataset) -> CountedUnits:
    """The activities in the groups of `folds_by`."""
    activities, by = activities_of(dataset), folds_by(dataset)
    if by == SUBJECT:
        return activities
    parts = [
        (number, part.start, part.stop)
        for number, recorded in enumerate(dataset.recordings)
        for part in counted_parts(recorded)
    ]
    recording, start, stop = np.array(parts, np.int64).reshape(-1, 3).T
    group = recording if by == RECORDING else np.arange(len(activities))
    return replace(activities, group=joined_groups(dataset, group, recording, start, stop), group_names=())


def part_at(parts: list[Part], samples: np.ndarray) -> np.ndarray:
    """The number of the part that each sample lies in, or -1 where it is not counted."""
    number = np.searchsorted([part.start for part in parts], samples, side="right") - 1
    return np.where(samples < np.array([part.stop for part in parts])[number], number, -1)


def label_events(parts: list[Part], peaks: np.ndarray, heights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each event's part (see `part_at`), and whether it is used for training.

    A fall's label says nothing about the walk before it, so only its highest event is used for training.
    """
    number = part_at(parts, peaks)
    trains = np.array([*(part.trains and not part.is_fall for part in parts), False])[number]
    for at, part in enumerate(parts):
        if not part.is_fall:
            continue
        events = np.flatnonzero(number == at)
        if len(events):
            trains[events[heights[events].argmax()]] = True
    return number, trains
