"""Reading recordings of daily life, for their events."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from gafade.detectors.sources import DailySource, Sources, opened_daily_life
from gafade.errors import InputError, listing
from gafade.falls.daily import Stretch, stretches_of
from gafade.falls.reading.labels import NoFalls
from gafade.falls.reading.load import read_falls
from gafade.falls.segmentation import Trigger
from gafade.features.extract import Extractor
from gafade.hardware.device import Hardware
from gafade.options.values import Data
from gafade.recordings.merge import set_names
from gafade.recordings.model import Dataset, Fault
from gafade.recordings.orientation import unit_vector
from gafade.recordings.raw import Reading, ReadOptions
from gafade.recordings.sensors import channel_slices, sole_placement
from gafade.recordings.stream import SampleStream, chunks_of
from gafade.task.settings import Settings
from gafade.text.names import UNNAMED


@dataclass(frozen=True, eq=False)
class DailyLife:
    """The events of all recordings of daily life, what was noted of them, and which way is up in each source."""

    stretches: list[Stretch]
    faults: list[Fault]
    guesses: list[str]
    ups: list[tuple[str, dict[str, np.ndarray]]]


def daily_source(data: Data, reading: ReadOptions, sets: Sequence[Dataset]) -> DailySource:
    """Only the start of files is read."""
    if isinstance(data, Dataset):
        for recording in (recording for recording in data.recordings if recording.falls):
            NoFalls().check_positive(f"{data.source}, {recording.name}")
    is_path = isinstance(data, str | os.PathLike)

    def read(options: ReadOptions) -> Dataset:
        return read_falls(data, replace(options, is_probe=is_path))

    return opened_daily_life(data, reading, sets, ReadOptions(labelled=False, labelling=NoFalls()), read)


def read_daily_life(
    sources: Sources, extractor: Extractor, settings: Settings, progress: bool, hardware: Hardware | None = None
) -> DailyLife:
    """Go through the recordings of daily life, and keep their events at the extractor's rate."""
    placements, rate_hz = settings.placements, extractor.layout.rate_hz
    use = partial(stretches_of, placements=placements, extractor=extractor, triggers=Trigger.tried(settings))
    found = DailyLife([], [], [], [])
    for name, source in zip(set_names([each.start.source for each in sources.daily]), sources.daily, strict=True):
        if isinstance(source.data, str | os.PathLike):
            reading = Reading(replace(source.options, sampled_by=hardware), progress=progress)
            stream = SampleStream(placements, rate_hz, reading, use)
            stretches = list(stream.of_path(os.fspath(source.data)))
            faults, guesses = stream.reading.faults, list(stream.reading.guesses)
        else:
            sole = sole_placement(placements)
            rename = {UNNAMED: sole} if sole and sole_placement(source.start.placements) == UNNAMED else {}
            options = ReadOptions(placements=placements, rate_hz=rate_hz, rename=rename, sampled_by=hardware)
            loaded = read_falls(source.start, options)
            stretches = [each for recording in loaded.recordings for each in use(chunks_of(recording, placements))]
            faults, guesses = list(loaded.faults), list(loaded.guesses)
        if not stretches:
            raise InputError(
                f"{source.start.source}: no recording has all of {listing(placements)}. Give `placements`."
            )
        if nameless := [stretch for stretch in stretches if not stretch.subject]:
            guesses.append("no subjects are named, so all its recordings are taken to be one person's")
        for stretch in nameless:
            stretch.subject = f"{name} (daily life)"
        total = np.array([stretch.total for stretch in stretches]).sum(axis=0)  # People are upright most of the day.
        found.ups.append((name, {place: unit_vector(total[own]) for place, own in channel_slices(placements).items()}))
        found.stretches.extend(sorted(stretches, key=lambda stretch: (stretch.subject, stretch.name)))
        found.faults.extend(replace(fault, recording=f"{name}/{fault.recording}") for fault in faults)
        found.guesses.extend(f"{name}: {guess}" for guess in guesses)
    return found
