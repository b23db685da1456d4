"""Recordings of daily life, which hold no events. They join the labelled ones as one more class of the background."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from gafade.activities.classes import Classes, ClassLabels
from gafade.detectors.sources import DailySource, Sources, opened_daily_life
from gafade.errors import InputError
from gafade.options.values import Data
from gafade.recordings.complete import with_candidates
from gafade.recordings.load import read_dataset
from gafade.recordings.merge import set_names
from gafade.recordings.model import Activity, Dataset, Recording
from gafade.recordings.raw import Reading, ReadOptions
from gafade.recordings.sensors import sole_placement
from gafade.task.settings import Settings
from gafade.task.units import DAILY_LIFE
from gafade.text.names import UNNAMED, name_key


class _UnusedLabels(ClassLabels):
    """Labels are read only to refuse events."""

    def note_names(self, counted: Mapping[tuple[str, bool], int], reading: Reading) -> None:
        return


def daily_source(data: Data, reading: ReadOptions, sets: Sequence[Dataset]) -> DailySource:
    """All of the recordings are read at once."""
    of_labels = ReadOptions(labelling=_UnusedLabels())
    return opened_daily_life(data, reading, sets, of_labels, lambda options: read_dataset(data, options))


def read_daily_life(sources: Sources, classes: Classes, settings: Settings) -> list[Dataset]:
    """Each source with the candidate sensors, at the rate of the labelled data."""
    labelled = {classes.of(activity.label) for item in sources.dataset.recordings for activity in item.activities}
    events = {name for name in labelled if name and classes.is_event(name)}
    lives = []
    for source in sources.daily:
        sole = sole_placement(settings.placements)
        rename = {UNNAMED: sole} if sole and sole_placement(source.start.placements) == UNNAMED else {}
        options = ReadOptions(placements=settings.placements, rate_hz=sources.dataset.rate_hz, rename=rename)
        life = read_dataset(source.start, options)
        for recording in life.recordings:
            for activity in (activity for activity in recording.activities if classes.of(activity.label) in events):
                raise InputError(
                    f"{life.source}: {recording.name} has the event {activity.label!r} at "
                    f"{recording.time_s(activity.start):.1f} s, but recordings of daily life must hold none. "
                    "Remove it, or give this data as labelled data."
                )
        lives.append(life)
    return lives


def as_daily_life(recording: Recording) -> Recording:
    """The recording with that one label."""
    return replace(recording, activities=(Activity(0, len(recording), False, DAILY_LIFE, label=DAILY_LIFE),))


def with_daily_life(labelled: Dataset, lives: Sequence[Dataset], settings: Settings) -> Dataset:
    """One data set. A subject who also has labelled recordings stays one person, and so is in one fold.

    Where the labelled data is of one person, folds hold out recordings, and all daily life is taken to be theirs.
    """
    if not lives:
        return labelled
    people = {name_key(subject): subject for life in lives for subject in life.subjects if subject}
    is_of_sets = any(recording.set_name for recording in labelled.recordings)

    def person(subject: str) -> str:
        """The daily life may be that of a namesake in any set, so all of those become one person."""
        name = subject.partition("/")[2] if is_of_sets and "/" in subject else subject
        return people.get(name_key(name), subject)

    recordings = [replace(recording, subject=person(recording.subject)) for recording in labelled.recordings]
    faults, guesses, first = list(labelled.faults), list(labelled.guesses), recordings[0]
    for name, life in zip(set_names([life.source for life in lives]), lives, strict=True):
        for recording in map(as_daily_life, life.recordings):
            subject = person(recording.subject) or f"{name} (daily life)"
            if len(labelled.subjects) == 1:
                subject = first.subject
            recordings.append(
                replace(recording, name=f"{name}/{recording.name}", subject=subject, set_name=first.set_name)
            )
        faults += [replace(fault, recording=f"{name}/{fault.recording}") for fault in life.faults]
        guesses += [f"{name}: {guess}" for guess in life.guesses]
    joined = replace(labelled, recordings=tuple(recordings), faults=tuple(faults), guesses=tuple(guesses))
    return with_candidates(joined, settings.placements)


def described_daily_life(lives: Sequence[Dataset]) -> dict[str, Any]:
    """What a run's description of its data has about them."""
    return {
        "sources": [life.source for life in lives],
        "recordings": sum(len(life.recordings) for life in lives),
        "subjects": len({subject for life in lives for subject in life.subjects}),
        "hours": sum(life.hours for life in lives),
    }
