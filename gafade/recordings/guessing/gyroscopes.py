"""Finding the columns of each gyroscope, and the unit of angular velocity."""

import math
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache

import numpy as np

from gafade.errors import InputError, listing
from gafade.files.name_words import words_of
from gafade.files.table import Table
from gafade.recordings import signals
from gafade.recordings.guessing import axes
from gafade.recordings.guessing.axes import NoAcceleration, Triple
from gafade.recordings.guessing.columns import named_column
from gafade.recordings.quality import magnitude
from gafade.recordings.raw import Reading, Stream

NAME_THE_AXES = "`columns={'gyroscope_x': 'NAME', 'gyroscope_y': 'NAME', 'gyroscope_z': 'NAME'}`"
STATE_THE_UNIT = "`gyroscope_units='deg/s'` or 'rad/s', or for raw counts the size of one, as in '0.07 deg/s'"
_PER_SECOND = r"\s*(?:/|per|_|\s|\.)?\s*s(?:ec(?:ond)?)?(?:\^?[-−]1)?(?![a-z0-9^])"
_UNITS = {
    "0.001 deg/s": re.compile(rf"(?<![a-z])(?:mdps(?![a-z])|m(?:°|deg){_PER_SECOND})"),
    "deg/s": re.compile(rf"(?:°|º|(?<![a-z])(?:o|deg|degs|degrees?|grad)){_PER_SECOND}|(?<![a-z])dps(?![a-z])"),
    "rad/s": re.compile(rf"(?<![a-z])rad(?:ians?)?{_PER_SECOND}"),
}
_SHORT = {"g", "w", "gy", "omega"}  # gx may also be gravity, which its values then show.
_NOT_A_RATE = {"bias", "drift", "angle", "angles", "offset", "accuracy"}
_LESS_GOOD = {"raw", "uncal", "uncalibrated"}
_FILLER = {*axes.FILLER, *_SHORT, "rotation", "rate", "velocity", "vel", "ang", "speed"}
_MOST_RAD_S = 40.0  # A little over 2,000°/s, the widest usual range.
_MOST_DEG_S = 4100.0
_SPAN_S = 0.5
_LEAST_TURN_RAD_S = 0.15
# The fastest rotation over the fastest turn of gravity is about 1.3 in rad/s, and 57 times that in °/s.
_RATIO_OF_DEGREES, _RATIO_OF_COUNTS = 12, 400


@lru_cache(4096)
def _axis(name: str) -> tuple[str, str, str | None, int] | None:
    """The device, the letter and the unit of a gyroscope's column, and how doubtful it is."""
    text = unicodedata.normalize("NFKC", name.replace("º", "°"))
    stated = [(unit, match) for unit, pattern in _UNITS.items() if (match := pattern.search(text.lower()))]
    unit = stated[0][0] if stated else None
    if stated:
        text = text[: stated[0][1].start()] + " " + text[stated[0][1].end() :]
    words = [part for word in words_of(text) for part in axes.letter_apart(word)]
    letters = [word for word in words if word in ("x", "y", "z")]
    if len(letters) != 1 or _NOT_A_RATE & set(words) or any(map(signals.says_acceleration, words)):
        return None
    named = signals.split_signal(words)[0]
    is_short = not named and bool(_SHORT & set(words[: words.index(letters[0])])) and "force" not in words
    if not (
        named in (signals.GYROSCOPE, signals.UNCALIBRATED_GYROSCOPE)
        or is_short
        or (unit and named in (signals.UNSTATED, signals.ORIENTATION))
    ):
        return None
    device = [re.sub(r"^\D+", "", word) if signals.instrument_in(word) else word for word in words]
    device = [word for word in device if word not in _FILLER and word not in letters]
    return "_".join(device), letters[0], unit, 2 * is_short + bool(_LESS_GOOD & set(words))


def find_gyroscopes(table: Table, reading: Reading, signal: str) -> dict[str, Triple]:
    """A table's gyroscopes, by the device that their names carry. `signal` is what the file's name says."""
    found: dict[str, Triple] = {}
    if stated := axes.stated_axes(reading.options.columns, of_gyroscopes=True):
        with suppress(InputError):  # In a folder, another file may have them.
            return {
                place: Triple(tuple(named_column(table, name) for name in names), unit_in(names[0]), signals.GYROSCOPE)
                for place, names in stated.items()
            }
        return found
    sets: dict[tuple[int, str, str | None], list[tuple[str, int]]] = {}
    for column, name in enumerate(table.header):
        if axis := _axis(name):
            sets.setdefault((axis[3], axis[0], axis[2]), []).append((axis[1], column))
    for (doubt, device, unit), own in sorted(sets.items(), key=lambda each: each[0][0]):
        if [letter for letter, _ in sorted(own)] == ["x", "y", "z"]:
            if doubt < 2 or not (found or _is_gravity(table, [column for _, column in own])):
                found.setdefault(device, Triple(tuple(column for _, column in sorted(own)), unit, signals.GYROSCOPE))
        elif not doubt and device not in found:
            names = listing(table.header[column] for _, column in own)
            raise InputError(
                f"{table.name}: {names} are not one x, one y and one z in one unit. Fix the header, or name the "
                f"gyroscope's columns with {NAME_THE_AXES}."
            )
    if not found and signal == signals.GYROSCOPE:  # Its plain x, y and z are found as those of acceleration are.
        with suppress(NoAcceleration):
            plain = axes.find_accelerometers(table, Reading(reading.options))
            found = {
                device: Triple(each.triple.columns, None, signal)
                for device, each in plain.items()
                if each.triple.signal == signals.UNSTATED and not each.triple.unit
            }
    for each in found.values():
        reading.guess(f"gyroscope columns: {listing(table.header[at] for at in each.columns)} (`columns`)")
    return found


def is_same_device(gyroscope: str, accelerometer: str) -> bool:
    """Whether the names of two devices match, as those of gyro2_x and acc2_x do."""
    words = [
        re.sub(r"^\D+", "", word) if signals.says_acceleration(word) else word for word in accelerometer.split("_")
    ]
    return gyroscope in (accelerometer, "_".join(words))


def unit_in(name: str) -> str | None:
    """The unit of angular velocity that a column's name states."""
    return next((unit for unit, pattern in _UNITS.items() if pattern.search(name.lower())), None)


def _is_gravity(table: Table, columns: Sequence[int]) -> bool:
    lengths = magnitude(np.column_stack([table.rows(0, 300).numbers(column) for column in columns]))
    lengths = lengths[np.isfinite(lengths)]
    return bool(len(lengths)) and any(np.allclose(lengths, per_g, rtol=0.05) for per_g in (1, 9.81))


def inferred_unit(pairs: Sequence[tuple[Stream, Stream]], file: str) -> str:
    """The unit of some gyroscope streams, each given with its accelerometer's.

    When a body turns, gravity turns in its frame. The size of the values decides only where gravity hardly turns.
    """
    peak = max(float(np.abs(rotation.values).max()) for rotation, _ in pairs)
    turns = [(_fastest(rotation), _fastest_turn(acceleration)) for rotation, acceleration in pairs]
    ratios = [own / turn for own, turn in turns if turn > _LEAST_TURN_RAD_S]
    ratio = float(np.median(ratios)) if ratios else 0.0
    is_whole = all((rotation.values[:1000] % 1 == 0).all() for rotation, _ in pairs)
    if peak > _MOST_DEG_S or (is_whole and ratio > _RATIO_OF_COUNTS):
        raise InputError(
            f"{file}: the gyroscope reads up to {peak:.0f}, which is too much for °/s. Give {STATE_THE_UNIT}."
        )
    if peak > _MOST_RAD_S and 0 < ratio < _RATIO_OF_DEGREES / 4:
        raise InputError(
            f"{file}: the gyroscope's usual values suit rad/s, but its largest, {peak:.0f}, does not. "
            f"Give {STATE_THE_UNIT}."
        )
    return "deg/s" if peak > _MOST_RAD_S or ratio > _RATIO_OF_DEGREES else "rad/s"


def _means(stream: Stream) -> np.ndarray:
    """The mean of each short span that has samples."""
    starts = np.flatnonzero(np.diff((stream.time_s - stream.time_s[0]) // _SPAN_S, prepend=-1))
    return np.add.reduceat(stream.values.astype(float), starts) / np.diff([*starts, len(stream.values)])[:, None]


def _fastest(rotation: Stream) -> float:
    return float(magnitude(_means(rotation)).max())


def _fastest_turn(acceleration: Stream) -> float:
    means = _means(acceleration)
    means /= np.maximum(magnitude(means), 1e-9)[:, None]
    return math.acos(np.clip((means[1:] * means[:-1]).sum(axis=1).min(initial=1), -1, 1)) / _SPAN_S
