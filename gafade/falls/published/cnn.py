"""Silva's convolutional network (PhD thesis, University of Porto, 2020)."""

from functools import partial

import numpy as np

from gafade.errors import InputError
from gafade.falls.published.base import Examples, Judge, PublishedDetector, Segments
from gafade.falls.published.signals import centred_windows
from gafade.falls.published.window_forest import WINDOW_S, window_peaks
from gafade.recordings.quality import magnitude

_EPOCHS, _LEAST_WINDOWS_SEEN = 50, 32_000  # With few windows, 50 epochs are too few steps to learn anything.
_FEWEST_SAMPLES = 14


class Cnn(PublishedDetector):
    """The magnitude over 7.5 s around a peak, scaled to run from 0 to 1, for a small 1-D convolutional network.

    The peaks are those of `WindowForest`. The thesis found no loss down to 10 Hz, and 20 Hz keeps training short.
    """

    RATE_HZ = 20.0

    def segments(self, xyz: np.ndarray) -> Segments:
        lengths, n = magnitude(xyz), self.samples(WINDOW_S)
        at = window_peaks(self, lengths)
        windows = centred_windows(lengths, at, n)
        least, extent = windows.min(axis=1, keepdims=True), np.ptp(windows, axis=1, keepdims=True)
        scaled = (windows - least) / np.maximum(extent, 1e-9)
        return Segments(scaled.astype(np.float32), at, lengths[at])

    def judge(self, examples: Examples) -> Judge:
        from gafade.numerics import networks

        if (length := self.samples(WINDOW_S)) < _FEWEST_SAMPLES:
            raise InputError(f"The network needs a `rate_hz` of at least 2, not {self.rate_hz:g}.")
        network = networks.Convolutional(length)
        windows, labels = examples.rows()
        epochs = max(_EPOCHS, _LEAST_WINDOWS_SEEN // max(len(windows), 32))
        weights = networks.trained(network, windows, labels, epochs, self.learner.seed)
        chances = partial(networks.probabilities, network, weights)
        return lambda rows: chances(rows) > 0.5
