"""The rows of a search: the features of the counted windows, and of tilted copies of some, which train."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

import numpy as np
from scipy.signal import lfilter
from scipy.spatial.transform import Rotation

from gafade.activities.deciding.novelty import is_silent
from gafade.activities.features import Window
from gafade.activities.windows import Cut, Piece
from gafade.features.extract import Extractor
from gafade.numerics.bins import evenly_spaced
from gafade.recordings.model import Dataset
from gafade.recordings.sensors import trigger_of
from gafade.selection.problem.rows import Rows, Stream, Units
from gafade.task.settings import Settings

TRAINING_ROWS, _MOST_ROWS_PER_WINDOW = 8000, 2
_SAMPLES_PER_BATCH = 200_000
Batch = tuple[np.ndarray, dict[str, np.ndarray]]  # A number for each of some windows, and their samples by sensor.


def smoothing_weight(window: Window, smooth_s: float) -> float:
    """The share of a new window in the moving average whose mean delay is `smooth_s`."""
    return window.step_s / (window.step_s + smooth_s)


def smoothed(values: np.ndarray, weight: float, last: np.ndarray | None = None) -> np.ndarray:
    """The exponential moving average down the rows. It goes on from the `last` result, or starts at the first row."""
    if weight == 1 or not len(values):
        return values
    before = (1 - weight) * (values[0] if last is None else last)
    return lfilter([weight], [1, weight - 1], values, axis=0, zi=before[None])[0]


def rows_of(
    dataset: Dataset, counted: Cut, extractor: Extractor, window: Window, settings: Settings, buffer_s: float = 0.0
) -> Rows:
    """For each counted window, the features that a detector with `window` has at that moment of its stream.

    That window may have another length and rate, so all variants are scored on the same moments. Before these rows
    stand the stream's other windows, if the detector remembers them. First of all stand the rows that train.
    """
    units = counted.units
    trained = training_windows(units)
    unit, place = counted.layout(window, settings.decides_over_time)
    unit, place = np.append(trained, unit), np.append(np.full(len(trained), -1), place)
    table = np.empty((len(unit), len(extractor.features)), np.float32)
    silent_sensors = np.zeros((len(unit), len(settings.placements)), bool)

    rows_in_order = np.argsort(place, kind="stable")
    places_in_order = place[rows_in_order]
    for first_place, values, silent in _met_windows(dataset, counted, extractor, window, settings):
        rows = rows_in_order[slice(*np.searchsorted(places_in_order, [first_place, first_place + len(values)]))]
        table[rows] = values[place[rows] - first_place]
        silent_sensors[rows] = silent[place[rows] - first_place]

    tested = table[-len(units) :]
    tilts = _tilts(units.group[trained], settings)
    for rows, samples in _training_samples(dataset, counted, extractor, window, trained):
        values = extractor({sensor: tilts[sensor][rows] @ upright for sensor, upright in samples.items()})
        if settings.averaging_s:  # A tilt lasts, so it moves the average as much as it moves one window.
            values += tested[trained[rows]] - extractor(samples)
        table[rows] = values
    stream = Stream(place, silent_sensors, window.step_s, window.seconds / 2 + buffer_s)
    return Rows(table, unit, place < 0, stream=stream)


def _training_samples(
    dataset: Dataset, counted: Cut, extractor: Extractor, window: Window, trained: np.ndarray
) -> Iterator[Batch]:
    """The numbers of the training rows and their samples, in batches."""

    def of_pieces() -> Iterator[Batch]:
        for piece in chain.from_iterable(counted.streams):
            signals, centred = piece.signals(dataset), piece.centred_starts(window)
            for rows in batches(np.arange(*np.searchsorted(trained, [piece.units.start, piece.units.stop])), window):
                yield rows, extractor.windows(signals, centred[trained[rows] - piece.first_unit])

    return _gathered(of_pieces(), window)


def _met_windows(
    dataset: Dataset, counted: Cut, extractor: Extractor, window: Window, settings: Settings
) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
    """All windows of the streams in batches: the place of the first, their features, and which sensors are silent."""

    def of_pieces(stream: Sequence[Piece]) -> Iterator[Batch]:
        for piece in stream:
            signals = piece.signals(dataset)
            for starts in batches(np.arange(len(piece.stretch.starts_of(window))) * window.step, window):
                yield starts, extractor.windows(signals, starts)

    has_gravity = not dataset.gravity_free_scale
    weight, place = smoothing_weight(window, settings.averaging_s), 0
    for stream in counted.streams:
        average = None
        for _, samples in _gathered(of_pieces(stream), window):
            values = smoothed(extractor(samples), weight, average)
            silent = [is_silent(sensor, samples[sensor][:, :, -1], has_gravity) for sensor in settings.placements]
            yield place, values, np.column_stack(silent)
            average = values[-1]
            place += len(values)


def _gathered(small: Iterable[Batch], window: Window) -> Iterator[Batch]:
    """The same windows in larger batches. For a short recording, calling each kernel takes longer than its work."""
    waiting: list[Batch] = []
    windows = 0
    for batch in small:
        waiting.append(batch)
        windows += len(batch[0])
        if 2 * windows * window.samples >= _SAMPLES_PER_BATCH:
            yield _joined(waiting)
            waiting, windows = [], 0
    if waiting:
        yield _joined(waiting)


def _joined(parts: Sequence[Batch]) -> Batch:
    numbers, samples = zip(*parts, strict=True)
    return np.concatenate(numbers), {
        sensor: np.concatenate([part[sensor] for part in samples]) for sensor in samples[0]
    }


def _tilts(group: np.ndarray, settings: Settings) -> dict[str, np.ndarray]:
    """For each sensor, a rotation of each training row. No two people wear a sensor at the same angle.

    Each `group` has its own random numbers, so that its labels move no other group's. The sensors of one placement
    turn together.
    """
    placements = list(dict.fromkeys(map(trigger_of, settings.placements)))
    angles = np.empty((len(placements), len(group), 3))
    spread = np.radians(settings.tilt_deg)
    for number, rows in zip(*np.unique(group, return_counts=True), strict=True):
        rng = np.random.default_rng([settings.seed, number])
        angles[:, group == number] = rng.normal(0, spread, (len(placements), rows, 3))
    turns = [Rotation.from_rotvec(of_placement).as_matrix().astype(np.float32) for of_placement in angles]
    return {name: turns[placements.index(trigger_of(name))] for name in settings.placements}


def batches(numbers: np.ndarray, window: Window) -> Iterator[np.ndarray]:
    """Windows' numbers or starts, so many at a time that their samples take little memory."""
    size = max(_SAMPLES_PER_BATCH // window.samples, 1)
    return (numbers[at : at + size] for at in range(0, len(numbers), size))


def training_windows(units: Units) -> np.ndarray:
    """The window of each training row, evenly spaced within each subject's class. A rare window stands several times.

    Neighbouring windows say nearly the same, so `TRAINING_ROWS` are enough, and a search takes no longer with more
    hours. A subject's class gives rows by the square root of what it has. For the macro F-score, that is better than
    equal shares, which make rare classes seem common, and than the true shares.
    """
    classes = len(units.class_names)
    subjects = max(len(units.group_names), 1)
    subject = units.group if units.group_names else 0  # Groups without names are all one person's.
    cell = subject * classes + units.label
    order = np.argsort(cell, kind="stable")
    most = min(TRAINING_ROWS, _MOST_ROWS_PER_WINDOW * len(units))
    chosen = []
    for rows in np.split(order, np.flatnonzero(np.diff(cell[order])) + 1):
        count = math.ceil(most * math.sqrt(len(rows) / (len(units) * subjects * classes)))
        chosen.append(evenly_spaced(rows, count))
    return np.sort(np.concatenate(chosen))
