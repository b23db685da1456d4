"""Finding which way is up, and rotating an accelerometer's signal to a common frame."""

from collections.abc import Sequence

import numpy as np

from gafade.errors import require_choice

VERTICALS = ("x", "y", "z", "-x", "-y", "-z")


def up_direction(signals: Sequence[np.ndarray], rate_hz: float) -> np.ndarray:
    """The unit vector that a sensor reads when upright. Most recordings start upright, whatever their label."""
    return unit_vector(np.median([xyz[: max(round(rate_hz), 1)].mean(axis=0) for xyz in signals], axis=0))


def unit_vector(vector: np.ndarray) -> np.ndarray:
    """A vector's direction; the first axis for one of length 0."""
    return vector / length if (length := np.linalg.norm(vector)) else np.eye(len(vector))[0]


def axis_name(direction: np.ndarray) -> str:
    """The axis that is nearest to a direction, as "x" or "-y"."""
    axis = int(np.abs(direction).argmax())
    return "-" * int(direction[axis] < 0) + "xyz"[axis]


def find_vertical(signals: Sequence[np.ndarray], rate_hz: float) -> str:
    """The axis that reads +1 g when upright."""
    return axis_name(up_direction(signals, rate_hz))


def upright(xyz: np.ndarray, vertical: str) -> np.ndarray:
    """Rotate by quarter turns so that y reads -1 g when upright, as in SisFall."""
    require_choice("`vertical`", vertical, VERTICALS)
    if vertical == "-y":
        return xyz
    axis, sign = "xyz".index(vertical[-1]), 1 if vertical[0] == "-" else -1
    return np.ascontiguousarray(xyz[:, [(axis - 1) % 3, axis, (axis + 1) % 3]] * np.array([sign, sign, 1], np.float32))
