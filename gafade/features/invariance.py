"""Which features no rotation of the sensor changes. Each is tried, since a name can mislead."""

import numpy as np

from gafade.features.extract import Extractor

_EVENTS = 48
_ROUNDING = 1e-3  # As a share of how much a feature differs between events. Samples are single precision.


def invariant_columns(extractor: Extractor) -> list[int]:
    """The numbers of the features that stay the same when each of many varied windows is rotated at random."""
    from scipy.spatial.transform import Rotation

    rng = np.random.default_rng(0)
    events = _varied_events(extractor.layout.length, rng)
    turned = Rotation.from_quat(rng.normal(size=(_EVENTS, 4))).as_matrix() @ events
    sensors = extractor.features_by_sensor
    before, after = (extractor(dict.fromkeys(sensors, each.astype(np.float32))) for each in (events, turned))
    allowed = _ROUNDING * before.std(axis=0) + 1e-6 * np.abs(before).max(axis=0)
    return np.flatnonzero((np.abs(after - before) <= allowed).all(axis=0)).tolist()


def _varied_events(length: int, rng: np.random.Generator) -> np.ndarray:
    """Gravity that drifts, with shaking from faint to violent, so that a feature with a threshold shows it too."""
    direction = rng.normal(size=(_EVENTS, 3, 1)) + rng.normal(0, length**-0.5, (_EVENTS, 3, length)).cumsum(axis=2)
    shaking = rng.normal(size=(_EVENTS, 3, length)) * np.geomspace(0.02, 6, _EVENTS)[:, None, None]
    return direction / np.linalg.norm(direction, axis=1, keepdims=True) + shaking
