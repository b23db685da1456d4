"""Several data sets as one."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from gafade.errors import InputError, listing
from gafade.recordings.copies import overlaps
from gafade.recordings.model import Dataset
from gafade.recordings.orientation import up_direction
from gafade.recordings.sensors import instrument_of
from gafade.text.names import name_key


def set_names(sources: Sequence[str]) -> list[str]:
    """Short names that tell the sources apart."""
    names = [PurePath(source).name.partition(".")[0] or "data" for source in sources]
    return [f"{name}-{at + 1}" if names.count(name) > 1 else name for at, name in enumerate(names)]


def shared_placements(by_source: Sequence[tuple[str, Sequence[str]]], wanted: Sequence[str]) -> tuple[str, ...]:
    """The wanted placements, or else those that every source has."""
    shared = [name for name in wanted or by_source[0][1] if all(name in own for _, own in by_source)]
    if not shared or len(shared) < len(wanted):
        held = "; ".join(f"{source} has {listing(own)}" for source, own in by_source)
        lacking = (
            f"Not all have {listing(name for name in wanted if name not in shared)}" if wanted else "They share none"
        )
        raise InputError(
            f"All the data must have the same placements: {held}. {lacking}. Match their names, as in "
            "`rename={'back': 'waist'}`."
        )
    return tuple(shared)


def merged(datasets: Sequence[Dataset]) -> Dataset:
    """Sets that have one rate and the same placements. Subjects of different sets are different people."""
    if len(datasets) == 1:
        return datasets[0]
    names = set_names([dataset.source for dataset in datasets])
    _refuse_copies(datasets)
    times = Counter(name_key(subject) for dataset in datasets for subject in dataset.subjects)
    guesses = [f"{name}: {guess}" for name, dataset in zip(names, datasets, strict=True) for guess in dataset.guesses]
    if repeated := sorted(subject for subject, count in times.items() if count > 1):
        guesses.append(
            f"subjects of one name in different sets ({listing(repeated, 3)}) are taken to be different people. If "
            "they are the same, put the sets in one folder or manifest, or the score is too high"
        )
    sets = list(zip(names, datasets, strict=True))
    recordings = [
        replace(
            each,
            name=f"{name}/{each.name}",
            subject=f"{name}/{each.subject}" if times[name_key(each.subject)] > 1 else each.subject,
            set_name=name,
        )
        for name, dataset in sets
        for each in dataset.recordings
    ]
    return Dataset(
        tuple(sorted(recordings, key=lambda each: (each.subject, each.name))),
        datasets[0].rate_hz,
        " + ".join(dataset.source for dataset in datasets),
        " + ".join(dict.fromkeys(dataset.format for dataset in datasets)),
        datasets[0].source_rates_hz,
        tuple(replace(each, recording=f"{name}/{each.recording}") for name, own in sets for each in own.faults),
        tuple(guesses),
        left_out={f"{name}/{file}": why for name, own in sets for file, why in own.left_out.items()},
    )


def _refuse_copies(datasets: Sequence[Dataset]) -> None:
    """A recording that is in two sets would be tested by a classifier that has learned it."""
    recordings = [recording for dataset in datasets for recording in dataset.recordings]
    set_of = [number for number, dataset in enumerate(datasets) for _ in dataset.recordings]
    for overlap in overlaps(recordings):
        copy, original = overlap.recording, overlap.original
        if set_of[copy] != set_of[original]:
            raise InputError(
                f"{datasets[set_of[copy]].source}: {recordings[copy].name} has the same samples as "
                f"{recordings[original].name} in {datasets[set_of[original]].source}. Give each recording only once."
            )


def up_directions(dataset: Dataset) -> dict[str, np.ndarray]:
    """Which way each accelerometer points up."""
    if dataset.gravity_free_scale:
        return {}
    return {
        name: up_direction([each.signals[name] for each in dataset.recordings], dataset.rate_hz)
        for name in dataset.placements
        if instrument_of(name).is_accelerometer
    }


def subject_names(sets: Sequence[Dataset]) -> list[str]:
    """The subjects of some sets, as their files name them."""
    return sorted({subject for dataset in sets for subject in dataset.subjects})
