"""Finding the columns of a sensor's orientation: a quaternion, or three Euler angles."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from gafade.errors import InputError
from gafade.files.name_words import words_of
from gafade.files.table import Table
from gafade.recordings import signals
from gafade.recordings.quality import magnitude

_ROWS_JUDGED = 300
_UNIT_NORMS = (1, 2**14)  # Bosch's sensors count in the second.
_PARTS = {"scalar": "w", "cos": "w", "real": "w", "i": "x", "j": "y", "k": "z", "heading": "yaw"}
_FILLER = {"q", "rot", "vector", "game", "angle", "angles", "motion", "deg", "degrees", "rad", "radians", "r"}
_QUATERNIONS = (("x", "y", "z", "w"), ("1", "2", "3", "0"))  # From 1 to 4, the scalar may be first or last.
_ANGLES = ("roll", "pitch", "yaw")


@dataclass(frozen=True)
class Attitude:
    """The columns x, y, z and w of a quaternion, or those of roll, pitch and yaw. `unit` is that of stated angles."""

    device: str
    columns: tuple[int, ...]
    unit: str | None = None

    @property
    def is_quaternion(self) -> bool:
        """Whether it has no angles."""
        return len(self.columns) == 4


@lru_cache(4096)
def _part(name: str) -> tuple[str, str, bool] | None:
    """A column's device, its part of an orientation, and whether its name says orientation."""
    text = re.sub(r"\b(q|quat|quaternion|euler)([wxyzijk0-3])\b", r"\1 \2", " ".join(words_of(name)))
    words = [_PARTS.get(word, word) for word in text.split()]
    parts = [word for word in words if word in (*"wxyz0123", *_ANGLES)]
    if not parts or re.search(r"(deg|rad|°) ?/ ?s|\b(rate|gyro?)\b", f"{name} {text}".lower()):
        return None
    words.remove(parts[-1])
    named = [word for word in words if signals.instrument_in(word) == signals.ORIENTATION]
    if "euler" in words and parts[-1] in "xyz":
        parts[-1] = _ANGLES["xyz".index(parts[-1])]
    device = "_".join(word for word in words if word not in named and word not in _FILLER)
    return device, parts[-1], bool(named) or "q" in words


def find_attitudes(table: Table) -> list[Attitude]:
    """A table's orientations, the quaternions first. Those must have the length 1."""
    by_device: dict[tuple[str, bool], dict[str, int]] = {}
    for column, name in enumerate(table.header):
        if part := _part(name):
            by_device.setdefault((part[0], part[2]), {}).setdefault(part[1], column)
    found = [each for (device, _), own in by_device.items() for each in _attitudes(table, device, own)]
    return sorted(found, key=lambda each: not each.is_quaternion)


def _attitudes(table: Table, device: str, columns: dict[str, int]) -> Iterator[Attitude]:
    for parts in _QUATERNIONS:
        if set(parts) <= set(columns) and _has_unit_length(table, own := [columns[part] for part in parts]):
            yield Attitude(device, tuple(own))
    if set(_ANGLES) <= set(columns):
        stated = re.search(r"deg|°|\brad|\(R\)", table.header[columns["roll"]].replace("_", " ").replace("Deg", "deg"))
        unit = stated and ("deg" if stated[0] in ("deg", "°") else "rad")
        yield Attitude(device, tuple(columns[part] for part in _ANGLES), unit)


def completes_quaternion(table: Table, columns: Sequence[int]) -> bool:
    """Whether a column beside three others brings them to the length 1, which they do not keep by themselves."""
    for fourth in (min(columns) - 1, max(columns) + 1):
        if 0 <= fourth < len(table.header) and _has_unit_length(table, [*columns, fourth]):
            with_it, alone = (_lengths(table, own).std() for own in ([*columns, fourth], columns))
            if with_it < alone / 4:
                return True
    return False


def _lengths(table: Table, columns: Sequence[int]) -> np.ndarray:
    try:
        lengths = magnitude(np.column_stack([table.rows(0, _ROWS_JUDGED).numbers(at) for at in columns]).astype(float))
    except InputError:
        return np.empty(0)
    return lengths[lengths > 0]  # A filter may give zeros until it has started.


def _has_unit_length(table: Table, columns: Sequence[int]) -> bool:
    lengths = _lengths(table, columns)
    return len(lengths) > 1 and any((np.abs(lengths / norm - 1) < 0.015).mean() > 0.95 for norm in _UNIT_NORMS)


def rotations(table: Table, attitude: Attitude, unit: str | None, rolls_about_y: bool) -> np.ndarray:
    """For each row, the matrix that turns the sensor's axes into the earth's; NaN where the row has no orientation.

    Angles are applied in the order yaw, pitch, roll. Apple's devices roll about y, and all others about x.
    """
    from scipy.spatial.transform import Rotation

    values = np.column_stack([table.numbers(column) for column in attitude.columns]).astype(float)
    known = np.isfinite(values).all(axis=1) & (values.any(axis=1) | (not attitude.is_quaternion))
    matrices = np.full((len(table), 3, 3), math.nan)
    if known.any() and attitude.is_quaternion:
        matrices[known] = Rotation.from_quat(values[known]).as_matrix()
    elif known.any():
        order = "ZXY" if rolls_about_y else "ZYX"
        matrices[known] = Rotation.from_euler(order, values[known, ::-1], degrees=unit == "deg").as_matrix()
    return matrices
