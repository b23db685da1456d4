"""Signals of a worn accelerometer and gyroscope that do not depend on how they are turned."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.ndimage import gaussian_filter1d, maximum_filter1d, minimum_filter1d, uniform_filter1d
from scipy.signal import find_peaks
from scipy.sparse.linalg import spsolve

from gafade.recordings.guessing.gravity import PER_G
from gafade.recordings.quality import magnitude

RATE_HZ = 50.0  # That of the thesis's sensors. One rate for all makes energy, entropy and crossings comparable.
GRAVITY_M_S2 = PER_G["m/s2"]
_POSTURE_S = 0.3
_STEADY_RAD_S = 0.03
_MOST_BIAS_RAD_S = 0.2
_STEP_M_S2, _STEP_S = 0.4, 0.3
_DRIFT_HZ = 0.1
_REST_S, _REST_M_S2, _REST_RAD_S, _REST_SHARE, _REST_WEIGHT = 0.5, 0.3, 0.1, 0.15, 1e4


def samples(seconds: float) -> int:
    """A length in samples, at least one."""
    return max(round(seconds * RATE_HZ), 1)


def smoothed(values: np.ndarray, seconds: float, edges: str = "nearest") -> np.ndarray:
    """A Gaussian mean over time, with this standard deviation and no delay."""
    return gaussian_filter1d(values.astype(float), seconds * RATE_HZ, axis=0, mode=edges)


def angles_from(directions: np.ndarray, other: np.ndarray) -> np.ndarray:
    """The angle of each direction from another, in radians."""
    return np.arctan2(magnitude(np.cross(directions, other)), directions @ other)


@dataclass(frozen=True, eq=False)
class Motion:
    """`xyz` in g and `raw_rates` in rad/s, both of shape (n, 3) at `RATE_HZ`."""

    xyz: np.ndarray
    raw_rates: np.ndarray

    def __len__(self) -> int:
        return len(self.xyz)

    @cached_property
    def rates(self) -> np.ndarray:
        """The angular velocity without the gyroscope's offset, where a steady half second shows that."""
        raw = self.raw_rates.astype(float)
        means = uniform_filter1d(raw, samples(0.5), axis=0)
        spread = (uniform_filter1d(raw**2, samples(0.5), axis=0) - means**2).sum(axis=1)
        offset = means[at := spread.argmin()]
        return raw - offset * (spread[at] < _STEADY_RAD_S**2 and np.linalg.norm(offset) < _MOST_BIAS_RAD_S)

    @cached_property
    def up(self) -> np.ndarray:
        """The direction of gravity in the sensor's frame."""
        steady = smoothed(self.xyz, _POSTURE_S)
        return steady / np.maximum(magnitude(steady), 1e-9)[:, None]

    @cached_property
    def yaw_rate(self) -> np.ndarray:
        """The rotation about the vertical, in rad/s."""
        return (self.rates * self.up).sum(axis=1)

    @cached_property
    def heading(self) -> np.ndarray:
        """The angle turned about the vertical since the start, in radians."""
        return np.cumsum(self.yaw_rate) / RATE_HZ

    @cached_property
    def speed(self) -> np.ndarray:
        """How fast the sensor rotates about any axis, in rad/s."""
        return smoothed(magnitude(self.rates), 0.08)

    @cached_property
    def magnitude_m_s2(self) -> np.ndarray:
        """The magnitude of the acceleration."""
        return magnitude(self.xyz) * GRAVITY_M_S2

    @cached_property
    def steps(self) -> np.ndarray:
        """The samples of the peaks of the smoothed magnitude, each of which is taken for a step."""
        return find_peaks(smoothed(self.magnitude_m_s2, 0.07), prominence=_STEP_M_S2, distance=samples(_STEP_S))[0]

    @cached_property
    def vertical_velocity(self) -> np.ndarray:
        """In m/s, upwards. The magnitude stands for the vertical acceleration.

        A sensor's error changes with its tilt, so the integral drifts. The drift is a smooth curve that is held to the
        integral at rest, and follows only its slow part in between (Eilers, Analytical Chemistry 75(14), 2003).
        """
        integral = np.cumsum(self.magnitude_m_s2 - np.median(self.magnitude_m_s2)) / RATE_HZ
        if (n := len(integral)) < 3:
            return np.zeros(n)
        steady, width = smoothed(self.magnitude_m_s2, 0.1), samples(_REST_S)
        is_steady = maximum_filter1d(steady, width) - minimum_filter1d(steady, width) < _REST_M_S2
        slow = max(_REST_SHARE * np.percentile(self.speed, 95), _REST_RAD_S)
        weights = np.where(is_steady & (maximum_filter1d(self.speed, width) < slow), _REST_WEIGHT, 1.0)
        bends = sparse.diags([1.0, -2.0, 1.0], [0, 1, 2], (n - 2, n))
        stiffness = (RATE_HZ / (2 * np.pi * _DRIFT_HZ)) ** 4
        drift = spsolve((sparse.diags(weights) + stiffness * bends.T @ bends).tocsc(), weights * integral)
        return smoothed(integral - drift, 0.05)
