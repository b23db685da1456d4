"""Reading all that a selection is given: one or more labelled sets, and the start of any recordings of daily life."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

from gafade.errors import InputError, listing
from gafade.options.declare import changed
from gafade.options.values import Data
from gafade.recordings.complete import with_candidates
from gafade.recordings.labelling import UnknownLabel
from gafade.recordings.merge import merged, shared_placements
from gafade.recordings.model import Dataset
from gafade.recordings.raw import ReadOptions
from gafade.recordings.sensors import sole_placement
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


class Reader(Protocol):
    """How a task reads. See `RecordingTask`."""

    def read(self, data: Data, options: ReadOptions, progress: bool = False) -> Dataset: ...

    def require_labels(self, dataset: Dataset, is_only_set: bool) -> None: ...

    def daily_source(self, data: Data, options: ReadOptions, sets: Sequence[Dataset]) -> DailySource: ...


def read_sources(
    task: Reader, data: Sequence[Data], daily: Sequence[Data], reading: ReadOptions, settings: Settings, progress: bool
) -> Sources:
    """The labelled recordings at the placements that all the data has, and at the rate of the slowest of it."""
    if not data:
        raise InputError("Give at least one set of labelled recordings.")
    if settings.outer == "dataset" and len(data) < 2:
        raise InputError("`outer='dataset'` holds out a whole data set at a time, so it needs at least two.")
    is_alone = len(data) + len(daily) == 1
    sets = [
        task.read(source, _options_for(source, reading, settings.placements, is_alone), progress) for source in data
    ]
    in_all_sets = set.intersection(*(set(dataset.placements) for dataset in sets))
    wanted = replace(reading, placements=settings.placements).sensors_among(in_all_sets)

    def completed(dataset: Dataset, placements: Sequence[str], rate_hz: float) -> Dataset:
        task.require_labels(dataset, is_only_set=len(sets) == 1)
        return task.read(with_candidates(dataset, placements, settings.priority), ReadOptions(rate_hz=rate_hz))

    if is_alone:
        dataset = completed(sets[0], wanted, sets[0].rate_hz)
        return Sources((dataset,), dataset)

    lives = [task.daily_source(source, reading, sets) for source in daily]
    known = [(dataset.source, dataset.placements) for dataset in sets]
    for life in lives:
        # A source with one unnamed sensor, or whose first rows may not show all, is checked when it is read.
        if not wanted and sole_placement(life.start.placements) != UNNAMED:
            known.append((life.start.source, life.start.placements))
    placements = shared_placements(known, wanted)
    rates_hz = [_rate_of(dataset, placements) for dataset in (*sets, *(life.start for life in lives))]
    rate_hz = reading.rate_hz or min(rates_hz)
    guesses = []
    if not wanted and any(set(of_source) != set(placements) for _, of_source in known):
        guesses.append(f"candidate placements: {listing(placements)}, which all the data has (`placements`)")
    if not reading.rate_hz and max(rates_hz) > rate_hz:
        guesses.append(f"working rate: {rate_hz:g} Hz, that of the slowest data (`rate_hz`)")

    for number, source in enumerate(data):
        if sets[number].rate_hz < rate_hz and not isinstance(source, Dataset):  # A slower placement has been left out.
            sets[number] = task.read(source, replace(reading, placements=placements), progress)
        sets[number] = completed(sets[number], placements, rate_hz)
    dataset = task.read(merged(sets), ReadOptions())  # That gives the warnings about all sets together.
    return Sources(tuple(sets), replace(dataset, guesses=(*dataset.guesses, *guesses)), tuple(lives))


def opened_daily_life(
    data: Data,
    reading: ReadOptions,
    sets: Sequence[Dataset],
    of_labels: ReadOptions,
    read: Callable[[ReadOptions], Dataset],
) -> DailySource:
    """Daily life often comes from another logger. It gets the labelled files' options only if it needs options."""
    if isinstance(data, Dataset):
        return DailySource(data, reading, read(ReadOptions(rename=reading.rename, gyroscope=reading.gyroscope)))
    plain = replace(
        of_labels,
        rename=reading.rename,
        rescale=reading.rescale,
        align=reading.align,
        gyroscope=reading.reads_gyroscope,
    )
    stated = replace(plain, **{name: value for name, value in changed(reading).items() if name in _OF_FILES})
    if stated != plain and any(dataset.format in ("table", "manifest") for dataset in sets):
        try:
            return DailySource(data, plain, read(plain))
        except UnknownLabel:
            raise
        except InputError:
            pass
    return DailySource(data, stated, read(stated))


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
