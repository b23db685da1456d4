"""What Liang's two detectors share (master's thesis, Suranaree University of Technology, 2017)."""

from typing import Any

import numpy as np

from gafade.falls.published.base import PublishedDetector, Segments
from gafade.falls.published.signals import centred_windows, lone_peaks
from gafade.recordings.quality import magnitude

_MOST_ROWS = 1200
# About every fourth point of the usual LIBSVM grid. The whole grid would take hours over all folds.
_GRID = {"svc__C": [2.0**-1, 2.0**3, 2.0**7], "svc__gamma": [2.0**-5, 2.0**-1, 2.0**3]}


class PeakWindow(PublishedDetector):
    """One second of the magnitude at 60 Hz around a peak: a recording's highest, or by default any within 4 s."""

    RATE_HZ = 60.0
    THESIS_FOLDS = 2

    def segments(self, xyz: np.ndarray) -> Segments:
        lengths = magnitude(xyz)
        at = lone_peaks(lengths, self.samples(100 if self.thesis else 4))
        return Segments(centred_windows(lengths, at, self.samples(1)), at, lengths[at])

    def svm(self, values: np.ndarray, labels: np.ndarray, most: int = _MOST_ROWS) -> Any:
        """An RBF SVM on values scaled to [-1, 1], tuned by five folds on a random part of the training rows."""
        from sklearn.dummy import DummyClassifier
        from sklearn.model_selection import GridSearchCV
        from sklearn.pipeline import make_pipeline
        from sklearn.preprocessing import MinMaxScaler
        from sklearn.svm import SVC

        rows = np.random.default_rng(self.learner.seed).permutation(len(labels))[:most]
        if (rarest := np.bincount(labels[rows], minlength=2).min()) < 2:
            return DummyClassifier().fit(values, labels)
        model = make_pipeline(MinMaxScaler((-1, 1)), SVC())
        return GridSearchCV(model, _GRID, cv=int(min(rarest, 5))).fit(values[rows], labels[rows])
