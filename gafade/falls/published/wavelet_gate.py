"""Liang's amplitude gate with a window-level wavelet SVM."""

from collections.abc import Callable

import numpy as np
from scipy.ndimage import correlate1d

from gafade.falls.published.base import Examples, Judge
from gafade.falls.published.liang import PeakWindow
from gafade.features.kernels import wavelets

_SUPPORTS = (0.25, 0.5, 1.0, 2.0)  # As shares of the window.


class WaveletGate(PeakWindow):
    """A peak above the training falls' mean peak is a fall at once; an SVM judges the others by their wavelets.

    The lifting variants take Haar's details, the same with an SVM trained only below the gate, or details and
    approximations. The continuous ones correlate with Haar's wavelet or with the mean training fall, and keep all
    coefficients of the one scale that cross-validates best, or only the highest of any scale.
    """

    VARIANTS = (
        "lifting",
        "lifting-retrained",
        "lifting-both",
        "cwt-haar",
        "cwt-haar-max",
        "cwt-custom",
        "cwt-custom-max",
    )

    def judge(self, examples: Examples) -> Judge:
        windows, labels = examples.rows()
        gate = windows[labels].max(axis=1).mean() if labels.any() else np.inf
        transforms = self._transforms(windows[labels])
        if self.variant == "lifting-retrained" and (below := windows.max(axis=1) <= gate).any():
            windows, labels = windows[below], labels[below]
        most = 1200 if len(transforms) == 1 else 500
        fitted = [(self.svm(transform(windows), labels, most), transform) for transform in transforms]
        svm, transform = max(fitted, key=lambda each: getattr(each[0], "best_score_", 0))
        return lambda values: (values.max(axis=1) > gate) | svm.predict(transform(values))

    def _transforms(self, falls: np.ndarray) -> list[Callable[[np.ndarray], np.ndarray]]:
        detail = wavelets.haar_detail.function
        if self.variant == "lifting-both":
            return [lambda rows: np.hstack([detail(rows), wavelets.haar_approximation.function(rows, detail(rows))])]
        if self.variant.startswith("lifting"):
            return [detail]
        n = falls.shape[1]
        shape = falls.mean(axis=0) if "custom" in self.variant and len(falls) else np.sign(n / 2 - 0.5 - np.arange(n))
        scales = [_continuous(shape, max(round(share * n), 2)) for share in _SUPPORTS]
        if self.variant.endswith("max"):
            return [lambda rows: np.max([scale(rows).max(axis=1) for scale in scales], axis=0)[:, None]]
        return scales


def _continuous(shape: np.ndarray, support: int) -> Callable[[np.ndarray], np.ndarray]:
    """The continuous transform at one scale: correlation with the shape stretched, at zero mean and unit energy."""
    wavelet = np.interp(np.linspace(0, len(shape) - 1, support), np.arange(len(shape)), shape)
    wavelet -= wavelet.mean()
    wavelet /= np.linalg.norm(wavelet) or 1
    return lambda rows: correlate1d(rows, wavelet, axis=1, mode="nearest")
