"""Giving gravity back to an acceleration without it, from the orientation in the same table.

That needs the acceleration's unit and frame. Gravity cannot show them, so they must be stated or be a maker's own.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gafade.errors import InputError, listing
from gafade.files.name_words import words_of
from gafade.files.table import Table
from gafade.recordings import signals
from gafade.recordings.guessing.attitude import Attitude, rotations
from gafade.recordings.guessing.axes import Triple
from gafade.recordings.guessing.gravity import PER_G, Gravity
from gafade.recordings.guessing.units import given_per_g
from gafade.recordings.quality import magnitude
from gafade.recordings.raw import Reading, Stream

_ROWS_JUDGED, _USUAL_RATE_HZ = 3000, 50
_OF_EARTH = {"earth", "world", "global", "enu"}
_WIDEST_RANGE_G = 16


@dataclass(frozen=True)
class Restorer:
    """Adds gravity in a unit that has `per_g`. Apple's devices read gravity downwards, and all others upwards."""

    attitude: Attitude
    unit: str | None
    per_g: float
    angle_unit: str | None
    is_earth_frame: bool
    is_apple: bool

    def __call__(self, table: Table, axes: Sequence[np.ndarray]) -> list[np.ndarray]:
        """The x, y and z that the sensor itself read."""
        to_earth, free = rotations(table, self.attitude, self.angle_unit, self.is_apple), np.column_stack(axes)
        if self.is_earth_frame:
            free = np.einsum("nji,nj->ni", to_earth, free)
        return list((free + to_earth[:, 2] * (-self.per_g if self.is_apple else self.per_g)).T)

    @property
    def shown(self) -> dict[str, str | None]:
        """The options that would have said the same."""
        return {"units": self.unit, "angle_units": self.angle_unit}


def restorer_for(table: Table, triple: Triple, attitude: Attitude, reading: Reading) -> Restorer | None:
    """None if the acceleration has its gravity, or if the angles follow an unknown convention."""
    free = np.column_stack([table.numbers(column) for column in triple.columns]).astype(float)
    free = free[np.isfinite(free).all(axis=1)]
    if len(free) < 2 or not _lacks_gravity(free[:_ROWS_JUDGED], triple) or _is_compass_first(table, attitude):
        return None
    name, turned = table.header[triple.columns[0]], listing(table.header[at] for at in sorted(attitude.columns))
    start = f"{table.name}: gravity was removed from {name}, and can be restored from {turned}"
    is_xsens = bool(re.search(r"(?i:freeacc[_ ][xyzenu])$|^Free Acc [XYZ]$", name))
    is_apple = "user" in words_of(name) and bool(re.search("attitude|^motion", turned, re.IGNORECASE))
    unit, per_g = None, given_per_g(reading)
    if not per_g:
        unit = triple.unit or ("m/s2" if is_xsens else "g" if is_apple else _unit_of(free, start))
        per_g = PER_G[unit]
    frame = reading.options.acceleration_frame or _frame_of(name, is_xsens, start)
    angle_unit = None if attitude.is_quaternion else reading.options.angle_units or attitude.unit
    if not (attitude.is_quaternion or angle_unit):
        angle_unit = "deg" if is_xsens else "rad" if is_apple else _unit_of_angles(table, attitude, start)
    angles = f", in {angle_unit} and the order yaw, pitch, roll" if angle_unit else ""
    reading.guess(
        f"gravity is restored from {turned}{angles}; the acceleration{f' is in {unit} and' * bool(unit)} has the "
        f"{frame}'s axes (`acceleration_frame`)"
    )
    return Restorer(attitude, unit, per_g, angle_unit, frame == "earth", is_apple)


def _lacks_gravity(xyz: np.ndarray, triple: Triple) -> bool:
    gravity = Gravity.of(Stream.uniform(xyz, _USUAL_RATE_HZ))
    if triple.signal == signals.LINEAR:
        return not (gravity.unit and gravity.is_still)
    return triple.signal != signals.TOTAL and gravity.is_absent(PER_G[triple.unit or "g"])


def _is_compass_first(table: Table, attitude: Attitude) -> bool:
    """Bosch's Euler x is the heading, from 0 to 360, and not the roll."""
    return not attitude.is_quaternion and np.nanmax(table.numbers(attitude.columns[0]), initial=0) > 181


def _unit_of(free: np.ndarray, start: str) -> str:
    """Values beyond any usual range are not in g, and calm ones under 1 are not in mg."""
    if np.abs(free).max() > _WIDEST_RANGE_G and np.percentile(magnitude(free), 10) < 1:
        return "m/s2"
    raise InputError(
        f"{start}. But its values, up to {np.abs(free).max():.3g}, do not show their unit. "
        "Give `units='g'`, `units='m/s2'` or another."
    )


def _frame_of(name: str, is_xsens: bool, start: str) -> str:
    words = set(words_of(name))
    if is_xsens or words & _OF_EARTH:
        return "earth"
    if "free" in words:
        raise InputError(
            f"{start}. But a free acceleration may have the earth's axes or the sensor's. "
            "Give `acceleration_frame='earth'` or `acceleration_frame='sensor'`."
        )
    return "sensor"


def _unit_of_angles(table: Table, attitude: Attitude, start: str) -> str:
    if max(np.nanmax(np.abs(table.numbers(column)), initial=0) for column in attitude.columns) > 2.01 * math.pi:
        return "deg"
    raise InputError(
        f"{start}. But those may be radians, or a few degrees. Give `angle_units='rad'` or `angle_units='deg'`."
    )
