"""The rows of a search: the features of the counted windows, and of tilted copies of some, which train."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.signal import lfilter
from scipy.spatial.transform import Rotation

from gafade.activities.features import Window
from gafade.activities.windows import Cut, Piece
from gafade.features.extract import Extractor
from gafade.recordings.model import Dataset
from gafade.recordings.sensors import trigger_of
from gafade.selection.problem.rows import Rows, Units
from gafade.task.settings import Settings

TRAINING_ROWS, _MOST_ROWS_PER_WINDOW = 8000, 2
_SAMPLES_PER_BATCH = 200_000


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
    dataset: Dataset, counted: Cut, extractor: Extractor, window: Window, settings: Settings, steps: float = 1
) -> Rows:
    """For each counted window, the features of the nearest `window`, which may have another length and rate.

    So every length is scored on the same moments. Such a window starts every so many `steps` of the counted ones,
    since a step in whole samples would drift against them, and so score worse at a change of label.
    In a piece that is shorter than a window, the last sample repeats.
    Before these rows stand those that train, in which each placement is tilted at random.
    """
    count, trained = len(counted.units), training_windows(counted.units)
    table = np.empty((len(trained) + count, len(extractor.features)), np.float32)
    tilts = _tilts(counted.units.group[trained], settings)
    done, weight, factor = 0, smoothing_weight(window, settings.smooth_s), window.rate_hz / counted.rate_hz
    step = counted.step * factor * steps
    for piece in counted.pieces:
        recording = dataset.recordings[piece.recording]
        start = min(round(piece.start * factor), len(recording) - 1)
        stop = min(max(round(piece.stop * factor), start + 1), len(recording))
        signals = {name: signal[start:stop] for name, signal in recording.signals.items()}
        nearest, last = _nearest(piece, factor, stop - start, window, step), None
        for numbers in batches(np.arange(nearest[-1] + 1) if settings.smooth_s else np.unique(nearest), window):
            plain = extractor(windows := extractor.windows(signals, np.rint(numbers * step).astype(int)))
            last = (values := smoothed(plain, weight, last))[-1]
            bounds = np.searchsorted(nearest, [numbers[0], numbers[-1] + 1])
            table[len(trained) + done + np.arange(*bounds)] = values[np.searchsorted(numbers, nearest[slice(*bounds)])]
            copies = np.arange(*np.searchsorted(trained, done + bounds))
            at = np.searchsorted(numbers, nearest[trained[copies] - done])
            tilted = extractor({name: tilts[name][copies] @ own[at] for name, own in windows.items()})
            table[copies] = tilted + (values[at] - plain[at])  # A tilt lasts, so smoothing does not lessen it.
        done += len(nearest)
    return Rows(table, np.append(trained, np.arange(count)), np.arange(len(table)) < len(trained))


def _tilts(group: np.ndarray, settings: Settings) -> dict[str, np.ndarray]:
    """For each sensor, a rotation of each training row. No two people wear a sensor at the same angle.

    Each `group` has its own random numbers, so that its labels move no other group's. The sensors of one placement
    turn together.
    """
    placements = list(dict.fromkeys(map(trigger_of, settings.placements)))
    angles, spread = np.empty((len(placements), len(group), 3)), np.radians(settings.tilt_deg)
    for each, rows in zip(*np.unique(group, return_counts=True), strict=True):
        rng = np.random.default_rng([settings.seed, each])
        angles[:, group == each] = rng.normal(0, spread, (len(placements), rows, 3))
    turns = [Rotation.from_rotvec(own).as_matrix().astype(np.float32) for own in angles]
    return {name: turns[placements.index(trigger_of(name))] for name in settings.placements}


def _nearest(piece: Piece, factor: float, samples: int, window: Window, step: float) -> np.ndarray:
    """The numbers of the windows whose middles are nearest to those that count."""
    numbers = ((piece.middles - piece.start) * factor - window.samples // 2) / step
    return np.rint(numbers).astype(int).clip(0, max(int((samples - window.samples + 0.999) / step), 0))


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
    classes, subjects = len(units.class_names), max(len(units.group_names), 1)
    cell = units.group * bool(units.group_names) * classes + units.label
    order, most, found = np.argsort(cell, kind="stable"), min(TRAINING_ROWS, _MOST_ROWS_PER_WINDOW * len(units)), []
    for rows in np.split(order, np.flatnonzero(np.diff(cell[order])) + 1):
        count = math.ceil(most * math.sqrt(len(rows) / (len(units) * subjects * classes)))
        found.append(rows[(2 * np.arange(count) + 1) * len(rows) // (2 * count)])
    return np.sort(np.concatenate(found))
