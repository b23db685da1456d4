"""Reading all that a selection is given: one or more labelled sets, and recordings of daily life."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from gafade.errors import InputError, listing
from gafade.falls.daily import Stretch, stretches_of
from gafade.falls.reading.cautions import with_warnings
from gafade.falls.reading.labels import NoFalls
from gafade.falls.reading.load import complete_recordings, read_falls
from gafade.falls.segmentation import Trigger
from gafade.features.extract import Extractor
from gafade.hardware.device import Hardware
from gafade.options.declare import changed
from gafade.options.values import Data
from gafade.recordings.labelling import UnknownLabel
from gafade.recordings.merge import merged, set_names, shared_placements
from gafade.recordings.model import Dataset, Fault
from gafade.recordings.orientation import unit_vector
from gafade.recordings.postures import axis_warnings, postures_of, upright_postures
from gafade.recordings.raw import Reading, ReadOptions
from gafade.recordings.sensors import channel_slices, sole_placement
from gafade.recordings.stream import SampleStream, chunks_of
from gafade.task.settings import Settings
from gafade.text.names import UNNAMED

# These say how files are written. The others choose among the labelled data, or explain its labels.
_OF_FILES = (
    "units", "counts_per_g", "time_unit", "date_format", "source_rate_hz", "columns", "encoding", "delimiter",
    "decimal", "sheet", "layout", "gyroscope_units", "zero_counts", "acceleration_frame", "angle_units",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class DailySource:
    """Recordings of daily life that are yet to be read. `start` has the first of them, or all if they are in memory."""

    data: Data
    options: ReadOptions
    start: Dataset


@dataclass(frozen=True, eq=False)
class Sources:
    """The labelled `sets`, the same as one `dataset`, and the sources of daily life."""

    sets: tuple[Dataset, ...]
    dataset: Dataset
    daily: tuple[DailySource, ...] = ()


@dataclass(frozen=True, eq=False)
class DailyLife:
    """The events of all recordings of daily life, what was noted of them, and which way is up in each source."""

    stretches: list[Stretch]
    faults: list[Fault]
    guesses: list[str]
    ups: list[tuple[str, dict[str, np.ndarray]]]


def read_sources(
    data: Sequence[Data], daily: Sequence[Data], reading: ReadOptions, settings: Settings, progress: bool
) -> Sources:
    """The labelled recordings at the placements that all the data has, and at the rate of the slowest of it."""
    if not data:
        raise InputError("Give at least one set of labelled recordings.")
    if settings.outer == "dataset" and len(data) < 2:
        raise InputError("`outer='dataset'` holds out a whole data set at a time, so it needs at least two.")
    wanted, is_alone = settings.placements, len(data) + len(daily) == 1
    sets = [read_falls(each, _options_for(each, reading, wanted, is_alone), progress) for each in data]
    wanted = replace(reading, placements=wanted).sensors_among(
        set.intersection(*(set(each.placements) for each in sets))
    )
    if is_alone:
        return Sources((only := complete_recordings(sets[0], wanted, settings.priority, needs_subjects=False),), only)
    lives = [_probed(each, reading, sets) for each in daily]
    known = [(each.source, each.placements) for each in sets]
    # A source with one unnamed sensor, or whose first rows may not show all, is checked when it is read.
    known += [
        (each.start.source, each.start.placements)
        for each in lives
        if not wanted and sole_placement(each.start.placements) != UNNAMED
    ]
    placements = shared_placements(known, wanted)
    rates = [_rate_of(each, placements) for each in (*sets, *(life.start for life in lives))]
    rate_hz = reading.rate_hz or min(rates)
    guesses = []
    if not wanted and any(set(own) != set(placements) for _, own in known):
        guesses.append(f"candidate placements: {listing(placements)}, which all the data has (`placements`)")
    if not reading.rate_hz and max(rates) > rate_hz:
        guesses.append(f"working rate: {rate_hz:g} Hz, that of the slowest data (`rate_hz`)")
    for at, (source, each) in enumerate(zip(data, sets, strict=True)):
        if each.rate_hz < rate_hz and not isinstance(source, Dataset):  # A slower placement has been left out.
            each = read_falls(source, replace(reading, placements=placements), progress)
        each = complete_recordings(each, placements, settings.priority, len(sets) == 1, needs_subjects=len(sets) > 1)
        sets[at] = read_falls(each, ReadOptions(rate_hz=rate_hz))
    dataset = with_warnings(merged(sets))
    return Sources(tuple(sets), replace(dataset, guesses=(*dataset.guesses, *guesses)), tuple(lives))


def _options_for(data: Data, reading: ReadOptions, placements: tuple[str, ...], is_alone: bool) -> ReadOptions:
    """Among other data, the options for reading files are not meant for a set that is loaded already."""
    if isinstance(data, Dataset) and not is_alone:
        reading = ReadOptions(
            subjects=reading.subjects, rate_hz=reading.rate_hz, rename=reading.rename, gyroscope=reading.gyroscope
        )
    return replace(reading, placements=placements)


def _rate_of(dataset: Dataset, placements: Sequence[str]) -> float:
    """The rate of the slowest of some placements, unless the data was loaded at another rate on purpose."""
    rates = dataset.source_rates_hz
    if not rates or dataset.rate_hz != min(rates.values()):
        return dataset.rate_hz
    return min((rates[name] for name in placements if name in rates), default=dataset.rate_hz)


def _probed(data: Data, reading: ReadOptions, sets: Sequence[Dataset]) -> DailySource:
    """Daily life often comes from another logger. It gets the labelled files' options only if it needs options."""
    if isinstance(data, Dataset):
        if fall := next((each for each in data.recordings if each.falls), None):
            NoFalls().check_positive(f"{data.source}, {fall.name}")
        return DailySource(
            data, reading, read_falls(data, ReadOptions(rename=reading.rename, gyroscope=reading.gyroscope))
        )
    plain = ReadOptions(
        rename=reading.rename,
        rescale=reading.rescale,
        align=reading.align,
        labelled=False,
        labelling=NoFalls(),
        gyroscope=reading.reads_gyroscope,
    )
    stated = replace(plain, **{name: value for name, value in changed(reading).items() if name in _OF_FILES})
    is_path, options = isinstance(data, str | os.PathLike), stated
    if stated != plain and any(each.format in ("table", "manifest") for each in sets):
        try:
            return DailySource(data, plain, read_falls(data, replace(plain, is_probe=is_path)))
        except UnknownLabel:
            raise
        except InputError:
            pass
    return DailySource(data, options, read_falls(data, replace(options, is_probe=is_path)))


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


def turned_sensors(sources: Sources, life: DailyLife) -> list[str]:
    """A sentence for each placement at which the sources' axes point different ways."""
    if len(sources.sets) + len(life.ups) < 2:
        return []
    names = set_names([each.source for each in sources.sets])
    of_life = [(name, upright_postures(ups)) for name, ups in life.ups]
    return axis_warnings([*zip(names, map(postures_of, sources.sets), strict=True), *of_life])
