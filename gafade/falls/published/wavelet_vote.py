"""Liang's per-sample SVM with a ratio vote."""

import numpy as np

from gafade.falls.published.base import Examples, Judge
from gafade.falls.published.liang import PeakWindow
from gafade.falls.published.threshold import most_accurate
from gafade.features.kernels import wavelets

_LOOKUP_POINTS = 2048


class WaveletVote(PeakWindow):
    """An SVM votes on each level-1 lifting detail, or each sample, of a window; enough votes make a fall."""

    VARIANTS = ("haar", "bior2.2", "magnitude")

    def judge(self, examples: Examples) -> Judge:
        windows, labels = examples.rows()
        points = self._points(windows)
        # With equal numbers of each class, since a single value seldom outweighs the larger class.
        rng = np.random.default_rng(self.learner.seed)
        drawn = [rng.choice(points[rows].ravel(), 400 * rows.any()) for rows in (~labels, labels)]
        svm = self.svm(np.concatenate(drawn)[:, None], np.repeat([False, True], list(map(len, drawn))))
        grid = np.linspace(points.min(), points.max(), _LOOKUP_POINTS)
        votes = svm.predict(grid[:, None])  # A function of one number can be a lookup table.

        def ratio(values: np.ndarray) -> np.ndarray:
            return votes[np.searchsorted(grid[:-1], self._points(values))].mean(axis=1)

        threshold = most_accurate(examples.highest(ratio(examples.segments.values)), examples.is_fall)
        return lambda values: ratio(values) > threshold

    def _points(self, windows: np.ndarray) -> np.ndarray:
        if self.variant == "magnitude":
            return windows
        return (wavelets.haar_detail if self.variant == "haar" else wavelets.bior_detail).function(windows)
