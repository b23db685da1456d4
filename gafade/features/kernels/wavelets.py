"""Wavelet kernels: Haar and bior2.2 by lifting, without √2 scaling, and bior6.8 by convolution.

Lifting splits a signal into even and odd samples. It mirrors at the edges and repeats the last of an odd number.
"""

import numpy as np

from gafade.features.steps import signal_kernel

_LOW_HALF = (0.0019088317364812906, -0.0019142861290887667, -0.016990639867602342, 0.01193456527972926,
             0.04973290349094079, -0.07726317316720414, -0.09405920349573646, 0.4207962846098268)  # fmt: skip
_HIGH_HALF = (0.0, 0.0, 0.014426282505624435, -0.014467504896790148, -0.07872200106262882, 0.04036797903033992,
              0.41784910915027457)  # fmt: skip
# The analysis filters of bior6.8 (Cohen, Daubechies and Feauveau, 1992): low-pass, then high-pass.
BIOR68 = np.array(
    [
        [0.0, *_LOW_HALF, 0.8259229974584023, *_LOW_HALF[::-1]],
        [0.0, *_HIGH_HALF, -0.7589077294536541, *_HIGH_HALF[::-1], 0.0, 0.0],
    ]
)


def _half(n: int) -> int:
    return (n + 1) // 2


@signal_kernel(_half)
def haar_detail(signal: np.ndarray) -> np.ndarray:
    """odd[i] - even[i]."""
    n = signal.shape[1]
    out = np.empty((len(signal), (n + 1) // 2))
    for event in range(len(signal)):
        for i in range(out.shape[1]):
            out[event, i] = signal[event, min(2 * i + 1, n - 1)] - signal[event, 2 * i]
    return out


@signal_kernel(_half)
def haar_approximation(signal: np.ndarray, detail: np.ndarray) -> np.ndarray:
    """even[i] + detail[i] / 2."""
    return signal[:, ::2] + detail / 2


@signal_kernel(_half)
def bior_detail(signal: np.ndarray) -> np.ndarray:
    """odd[i] - (even[i] + even[i+1]) / 2."""
    n = signal.shape[1]
    out = np.empty((len(signal), (n + 1) // 2))
    for event in range(len(signal)):
        for i in range(out.shape[1]):
            following = signal[event, 2 * i + 2 if 2 * i + 2 < n else 2 * i]
            out[event, i] = signal[event, min(2 * i + 1, n - 1)] - (signal[event, 2 * i] + following) / 2
    return out


@signal_kernel(_half)
def bior_approximation(signal: np.ndarray, detail: np.ndarray) -> np.ndarray:
    """even[i] + (detail[i-1] + detail[i]) / 4."""
    out = np.empty_like(detail)
    for event in range(len(signal)):
        for i in range(out.shape[1]):
            out[event, i] = signal[event, 2 * i] + (detail[event, max(i - 1, 0)] + detail[event, i]) / 4
    return out


@signal_kernel(lambda n: (n + 17) // 2)
def bior68(signal: np.ndarray, band: int) -> np.ndarray:
    """One level's approximation (band 0) or detail (band 1), with the signal extended symmetrically."""
    n = signal.shape[1]
    out = np.empty((len(signal), (n + 17) // 2))
    for event in range(len(signal)):
        for i in range(out.shape[1]):
            result = 0.0
            for tap in range(18):
                at = 2 * i + 1 - tap
                while at < 0 or at >= n:
                    at = -1 - at if at < 0 else 2 * n - 1 - at
                result += BIOR68[band, tap] * signal[event, at]
            out[event, i] = result
    return out
