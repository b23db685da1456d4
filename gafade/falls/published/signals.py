"""Signal processing that several published detectors share. Windows end at the current sample."""

from functools import lru_cache

import numpy as np
from scipy import ndimage, signal

from gafade.falls.published.base import Segments
from gafade.features.steps import Step, compute, in_order

COUNTS_PER_G = 256  # Sucerquia's thresholds are in counts of the ADXL345.
_SAMPLES_PER_BATCH = 200_000


@lru_cache
def _design(order: int, cutoff_hz: float, kind: str, rate_hz: float) -> tuple[np.ndarray, np.ndarray]:
    sections = signal.butter(order, cutoff_hz, kind, fs=rate_hz, output="sos")
    return sections, signal.sosfilt_zi(sections)


def butterworth(
    xyz: np.ndarray, rate_hz: float, cutoff_hz: float = 5, order: int = 4, kind: str = "low", zero_phase: bool = False
) -> np.ndarray:
    """Filter each axis, causally from a steady start, or forwards and backwards, which a device cannot do."""
    if cutoff_hz >= rate_hz / 2:
        return xyz.astype(float) if kind == "low" else np.zeros(xyz.shape)
    sections, steady = _design(order, cutoff_hz, kind, rate_hz)
    if zero_phase:
        return signal.sosfiltfilt(sections, xyz, axis=0, padlen=min(3 * (order + 1), len(xyz) - 1))
    return signal.sosfilt(sections, xyz, axis=0, zi=steady[:, :, None] * xyz[0])[0]


def changes(values: np.ndarray) -> np.ndarray:
    """Each sample minus the one before, with 0 first."""
    return np.diff(values, axis=0, prepend=values[:1])


def rms(values: np.ndarray) -> np.ndarray:
    """The root mean square over the axes."""
    return np.sqrt(np.einsum("ij,ij->i", values, values) / values.shape[1])


def moving_mean(values: np.ndarray, n: int) -> np.ndarray:
    """The mean of the last n samples."""
    return ndimage.uniform_filter1d(values, n, axis=0, mode="nearest", origin=(n - 1) // 2, output=float)


def moving_max(values: np.ndarray, n: int) -> np.ndarray:
    """The highest of the last n samples."""
    return ndimage.maximum_filter1d(values, n, axis=0, mode="nearest", origin=(n - 1) // 2)


def moving_std(values: np.ndarray, n: int) -> np.ndarray:
    """The sample standard deviation of the last n samples, and 0 until there are n."""
    centred = values - values[0]
    variance = np.maximum(moving_mean(centred**2, n) - moving_mean(centred, n) ** 2, 0) * n / max(n - 1, 1)
    variance[: n - 1] = 0
    return np.sqrt(variance)


def block_peaks(scores: np.ndarray, n: int) -> np.ndarray:
    """The sample of the highest score in each block of n."""
    padded = np.pad(scores, (0, -len(scores) % n), constant_values=-np.inf).reshape(-1, n)
    return padded.argmax(axis=1) + n * np.arange(len(padded))


def block_segments(scores: np.ndarray, n: int) -> Segments:
    """A score for every sample, kept as each block's highest, which is all that a threshold needs."""
    at = block_peaks(scores, n)
    return Segments(scores[at, None], at, scores[at], len(scores))


def lone_peaks(magnitude: np.ndarray, reach: int) -> np.ndarray:
    """The samples that are the highest within `reach` either side; of equal neighbours, the first."""
    at = np.flatnonzero(magnitude == ndimage.maximum_filter1d(magnitude, 2 * reach + 1, mode="nearest"))
    return at[np.diff(at, prepend=-reach - 1) > reach]


def centred_windows(values: np.ndarray, at: np.ndarray, n: int) -> np.ndarray:
    """n samples around each position, repeating the edges."""
    return values[np.clip(at[:, None] + np.arange(n) - n // 2, 0, len(values) - 1)]


def describe(xyz: np.ndarray, starts: np.ndarray, n: int, features: list[Step]) -> np.ndarray:
    """Catalogue features on windows of n samples, repeating the edges."""
    steps, batch = in_order(features), max(_SAMPLES_PER_BATCH // n, 1)
    table = np.empty((len(starts), len(features)))
    for first in range(0, len(starts), batch):
        rows = np.clip(starts[first : first + batch, None] + np.arange(n), 0, len(xyz) - 1)
        values = compute(steps, np.ascontiguousarray(xyz[rows].transpose(0, 2, 1)))
        table[first : first + batch] = np.column_stack([values[step] for step in features])
    return table
