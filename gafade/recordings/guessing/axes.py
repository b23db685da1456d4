"""Finding the x, y and z columns of each accelerometer, and telling them from those of other instruments."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from gafade.errors import InputError, listing
from gafade.files import head
from gafade.files.name_words import words_of
from gafade.files.table import Table, simplify
from gafade.recordings import signals
from gafade.recordings.guessing.attitude import Attitude, completes_quaternion
from gafade.recordings.guessing.columns import instrument_column, leading_clocks, named_column
from gafade.recordings.guessing.instruments import split_instrument
from gafade.recordings.guessing.placements import BODY_PARTS
from gafade.recordings.raw import Reading
from gafade.text.names import placement_name

NAME_THE_AXES = "`columns={'x': 'NAME', 'y': 'NAME', 'z': 'NAME'}`"
_ROWS_JUDGED = 1000
_SHORT_FOR_ACCELERATION = {"a", "ac", "force"}
FILLER = {
    "axis", "raw", "value", "values", "total", "cal", "calibrated", "uncal", "uncalibrated", "data", "counts", "count",
    "lsb", "attr", "motion", "list", "linear", "lin", "user", "free", "dynamic", "with", "without", "including", "incl",
    "no", "ln", "wr", "earth", "world", "global", "",
}  # fmt: skip
# Beside a word for acceleration these are part of a device's name.
_SHORT_FOR_OTHER = re.compile(r"g|w|m|b|q|h|rot|pos|position|inc|dq|dv|omega|rate|tilt|field|heading|roll|pitch|yaw")
_NEVER_ACCELERATION = re.compile(
    r"gyr.*|magn.*|ang|angles?|vel.*|rads?|deg|degs|degrees|dps|ut|μt|gauss|bias|jerk|moment"
)
_METRES = re.compile(
    r"(?<![a-z])c?m[ _]?(?:/|per|p)?[ _]?\(?s(?:ec)?(?:\^|\*\*|_)?[-−]?2\)?|c?m/s/s|(?<![a-z])mss(?![a-z])"
)
_BEFORE_METRES = re.compile(r"(?<=[a-z0-9])(?=[A-Z])")


class NoAcceleration(InputError):
    """A table is sound, but it holds something else. `signal` says what, if that is known."""

    def __init__(self, message: str, signal: str = signals.UNSTATED) -> None:
        super().__init__(message)
        self.signal = signal


@dataclass(frozen=True)
class Triple:
    """The x, y and z columns of one signal, and the unit that their names state."""

    columns: tuple[int, ...]
    unit: str | None = None
    signal: str = signals.UNSTATED


@dataclass(frozen=True)
class Accelerometer:
    """One device's best columns, those of its gravity, and `spares` in case the best turn out to lack gravity."""

    triple: Triple
    gravity: Triple | None = None
    spares: tuple[Triple, ...] = ()


@dataclass(frozen=True)
class _Axis:
    device: str
    letter: str
    unit: str | None
    signal: str
    flaws: int  # A narrow range, or no calibration, where one device has several sets of columns.


def letter_apart(word: str) -> list[str]:
    """ax, accx and xacc are two words run together."""
    for letter, rest, order in ((word[-1:], word[:-1], -1), (word[:1], word[1:], 1)):
        is_known = signals.says_acceleration(rest) or signals.instrument_in(rest) or rest in _SHORT_FOR_ACCELERATION
        if letter in ("x", "y", "z") and (is_known or rest == "axis" or _SHORT_FOR_OTHER.fullmatch(rest)):
            return [letter, rest][::order]
    return [word]


@lru_cache(4096)
def _axis(name: str) -> _Axis | None:
    name = re.sub(r"(?<=FreeAcc_)[ENU]$", lambda way: "XYZ"["ENU".index(way[0])], name)  # Xsens's east, north and up.
    text = " ".join(words_of(name))
    spaced = _BEFORE_METRES.sub(" ", unicodedata.normalize("NFKC", name).replace("mG", "mg"))
    if in_metres := _METRES.search(spaced.casefold()):
        unit_words = " ".join(words_of(spaced[in_metres.start() : in_metres.end()]))
        text = "".join(text.rpartition(unit_words)[::2])
    words = re.sub(r"\bm g$", "mg", text).split() if "mG" in name else text.split()
    is_unit = len(words) > 1 and words[-1] in ("g", "mg") and words[-2] not in ("with", "without")
    unit = "c" * in_metres[0].startswith("c") + "m/s2" if in_metres else words.pop() if is_unit else None
    if words[:2] in (["g", "f"], ["g", "fx"], ["g", "fy"], ["g", "fz"], ["g", "force"]):
        words, unit = ["total", "force", words[1][1:] if len(words[1]) == 2 else "", *words[2:]], "g"
    words = [part for word in words for part in letter_apart(word)]
    if len(letters := [word for word in words if word in ("x", "y", "z")]) != 1:
        return None
    words.remove(letters[0])
    signal = _signal(words)
    device = [word for word in words if word not in FILLER and word not in _SHORT_FOR_ACCELERATION]
    device = [word for word in device if not _is_instrument(word) and not (word == "g" and signal != signals.OTHER)]
    return _Axis("_".join(device), letters[0], unit, signal, ("ln" in words) + ("raw" in words))


def _is_instrument(word: str) -> bool:
    """A word with a number, such as acc2, also names the device."""
    return bool(signals.says_acceleration(word) or signals.instrument_in(word)) and not word[-1].isdigit()


def _signal(words: list[str]) -> str:
    others = [signal for signal in map(signals.instrument_in, words) if signal]
    if other := next((signal for signal in others if signal != signals.GRAVITY), None):
        return other
    if any(map(_NEVER_ACCELERATION.fullmatch, words)):
        return signals.OTHER
    if others or any(map(signals.says_acceleration, words)):
        return signals.kind_of_acceleration(words)
    if any(map(_SHORT_FOR_OTHER.fullmatch, words)) and not (_SHORT_FOR_ACCELERATION & set(words)):
        return signals.OTHER
    kind = signals.kind_of_acceleration(words)
    return kind if kind == signals.LINEAR or _SHORT_FOR_ACCELERATION & set(words) else signals.UNSTATED


def stated_axes(named: Mapping[str, str], of_gyroscopes: bool = False) -> dict[str, list[str]]:
    """The names of the x, y and z columns that the user gave, by placement; "" where there is none."""
    found = {}
    for start in dict.fromkeys(role[:-1] for role in named if re.fullmatch(r"(.+_)?[xyz]", role)):
        place, marked = re.subn(r"(^|_)gyro(scope)?$", "", placement_name(start[:-1]))
        if bool(marked) == of_gyroscopes:
            found[place] = [named.get(start + axis, start + axis) for axis in "xyz"]
    return found


def has_samples(header: Sequence[str], named: Mapping[str, str]) -> int:
    """0 unless a row looks like the header of a table of samples. Acceleration with gravity gives the most."""
    wanted = [names[0] for names in stated_axes(named).values()]
    if wanted and simplify(wanted[0]) in map(simplify, header):
        counts_columns = [cell for cell in header if cell] in (
            [str(at) for at in range(first, first + sum(map(bool, header)))] for first in (0, 1)
        )
        if not wanted[0].isdecimal() or (counts_columns and len(header) >= 3):
            return 3
    if wanted and not wanted[0].isdecimal():
        return 0
    axes = [axis for name in header if len(name) < 80 and (axis := _axis(name))]
    fits = [
        fit
        for fit, kinds in ((3, signals.WITH_GRAVITY), (2, signals.USABLE), (1, None))
        if len({axis.letter for axis in axes if not kinds or axis.signal in kinds}) == 3
    ]
    return max(fits, default=0)


def find_accelerometers(
    table: Table, reading: Reading, signal: str = signals.UNSTATED, attitudes: Sequence[Attitude] = ()
) -> dict[str, Accelerometer]:
    """A table's accelerometers, by the placement that their names carry. `signal` is what the file's name says."""
    if stated := stated_axes(reading.options.columns):
        try:
            columns = {place: tuple(named_column(table, name) for name in names) for place, names in stated.items()}
        except InputError as error:  # In a folder, such a file holds something else.
            raise NoAcceleration(str(error), signal * (signal not in signals.USABLE)) from None
        if not len(table) and not has_samples(table.header, reading.options.columns):
            raise _no_acceleration(table, signal)
        return {place: Accelerometer(_as_stated(table, own, signal)) for place, own in columns.items()}
    if head.is_numbered(table.header):
        return {"": Accelerometer(_usable(table, _without_header(table, reading), signal))}
    by_device: dict[str, dict[tuple[str, int], list[tuple[int, _Axis]]]] = {}
    turns = _of_quaternions(table, attitudes)
    for column, name in enumerate(table.header):
        if axis := _axis(name):
            own = signals.ORIENTATION if column in turns else _refined(axis.signal, signal)
            by_device.setdefault(axis.device, {}).setdefault((own, axis.flaws), []).append((column, axis))
    found = {device: best for device, sets in by_device.items() if (best := _best(table, sets, len(by_device) > 1))}
    found = _likeliest(found, table, reading)
    if not found:
        every_set = (each for sets in by_device.values() for each in sets.items())
        others = [own for (own, _), axes in every_set if own not in signals.USABLE and len(axes) >= 3]
        raise _no_acceleration(table, next(iter(others), signal))
    for each in found.values():
        reading.guess(f"acceleration columns: {listing(table.header[at] for at in each.triple.columns)} (`columns`)")
    return found


def _of_quaternions(table: Table, attitudes: Sequence[Attitude]) -> set[int]:
    """The columns of quaternions, also where their names say no more than x, y and z."""
    plain: dict[str, list[int]] = {}
    for column, name in enumerate(table.header):
        if (axis := _axis(name)) and axis.signal == signals.UNSTATED:
            plain.setdefault(axis.device, []).append(column)
    found = [each.columns for each in attitudes if each.is_quaternion]
    found += [tuple(own) for own in plain.values() if len(own) == 3 and completes_quaternion(table, own)]
    return {column for own in found for column in own}


def _refined(of_column: str, of_file: str) -> str:
    """A column's own name counts first. The file's name says what plain x, y and z are, or which acceleration."""
    if of_column == signals.UNSTATED or (of_column == signals.ACCELERATION and of_file in signals.USABLE):
        return of_file or of_column
    return of_column


def _as_stated(table: Table, columns: tuple[int, ...], signal: str) -> Triple:
    """The user's columns are acceleration, but a folder may hold other instruments' files with the same columns."""
    if head.is_numbered(table.header) and (clocks := sorted(set(columns) & set(leading_clocks(table)))):
        raise NoAcceleration(f"{table.name}: column {clocks[0] + 1} is a clock, and no axis. Check `columns`.")
    axis = _axis(table.header[columns[0]])
    return _usable(table, columns, signals.UNSTATED if axis and axis.signal == signals.ACCELERATION else signal)


def _usable(table: Table, columns: tuple[int, ...], signal: str) -> Triple:
    if signal not in signals.USABLE:
        raise _no_acceleration(table, signal)
    return Triple(columns, None, signal)


def _without_header(table: Table, reading: Reading) -> tuple[int, ...]:
    """Three columns, or three after the clocks, counters and instruments, can only be x, y and z."""
    instrument = instrument_column(table, reading)
    known = [*leading_clocks(table), instrument]
    known += [table.header.index(name) for name in table.header if name[:1] != "#"]  # Those of other files.
    rest = [column for column in range(len(table.header)) if column not in known]
    rows = _rows_of_acceleration(table, instrument)
    while len(rest) > 3 and not any(str(cell or "").strip() for cell in table.cells[rest[-1]].take(rows).to_pylist()):
        rest.pop()  # Each row ends in a delimiter, or another instrument has more values.
    if len(rest) == 3:
        reading.guess("no header: the last three columns are taken to be x, y and z (`columns`)")
        return tuple(rest)
    first = listing((str(cells[0].as_py()).strip() for cells in table.cells), 12) if len(table) else ""
    raise InputError(
        f"{table.name}: has no header, and {len(table.header)} columns that start with {first}. Say which are the "
        "acceleration, counting from 1, with `columns={'x': 'N', 'y': 'N', 'z': 'N'}`."
    )


def _rows_of_acceleration(table: Table, instrument: int | None) -> np.ndarray:
    """The first of them."""
    if instrument is None:
        return np.arange(min(len(table), _ROWS_JUDGED))
    codes, texts = table.categories(instrument, blank=True)
    is_usable = np.array([split_instrument(text)[0] in (signals.TOTAL, signals.ACCELERATION) for text in texts], bool)
    return np.flatnonzero(is_usable[codes])[:_ROWS_JUDGED]


def _best(
    table: Table, sets: dict[tuple[str, int], list[tuple[int, _Axis]]], are_several: bool
) -> Accelerometer | None:
    """Of one device's sets of columns, the best with gravity; or else the best without, and gravity to add."""
    triples: list[Triple] = []
    for (signal, _), axes in sorted(sets.items(), key=lambda item: item[0][1]):
        axes = sorted(axes, key=lambda each: each[1].letter)
        letters, units = [axis.letter for _, axis in axes], {axis.unit for _, axis in axes} - {None}
        if signal not in signals.USABLE:
            continue
        if letters == ["x", "y", "z"] and len(units) <= 1:
            triples.append(Triple(tuple(column for column, _ in axes), next(iter(units), None), signal))
        elif not (len(axes) == 1 and (are_several or len(sets) > 1)) and _is_needed(signal, sets):
            names = listing(table.header[column] for column, _ in axes)
            if len(axes) < 3:  # Plain x and y may be a position, but an accelerometer that lacks an axis is damaged.
                kind = InputError if signal else NoAcceleration
                raise kind(f"{table.name}: has {names}, but acceleration needs x, y and z. Fix the header.")
            raise InputError(
                f"{table.name}: {names} are not one x, one y and one z in one unit. "
                f"Fix the header, or name the columns with {NAME_THE_AXES}."
            )
    if not triples:
        return None
    best, *others = sorted(triples, key=lambda triple: signals.USABLE.index(triple.signal))
    gravity = next((triple for triple in others if triple.signal == signals.GRAVITY), None)
    return Accelerometer(best, gravity, tuple(triple for triple in others if triple.signal in signals.WITH_GRAVITY))


def _is_needed(signal: str, sets: Mapping[tuple[str, int], object]) -> bool:
    """Whether faulty columns matter. Plain x and y do not, if z has the unit of another instrument."""
    return signal in (signals.TOTAL, signals.ACCELERATION) or {own for own, _ in sets} == {signal}


def _likeliest(found: dict[str, Accelerometer], table: Table, reading: Reading) -> dict[str, Accelerometer]:
    """Beside columns that say acceleration, those that say nothing count only if they name a place or a unit."""
    sure = [set(device.split("_")) for device, each in found.items() if each.triple.signal != signals.UNSTATED]
    gravities = [each.triple for each in found.values() if each.triple.signal == signals.GRAVITY]
    kept = {}
    for device, each in found.items():
        words = set(device.split("_"))
        is_placed = bool(words & BODY_PARTS) and not any(other < words for other in sure)
        if each.triple.signal == signals.UNSTATED and sure and not (is_placed or each.triple.unit):
            names = listing(table.header[at] for at in each.triple.columns)
            reading.guess(f"{names} are not taken for acceleration (`columns`)")
        elif each.triple.signal != signals.GRAVITY or len(found) == len(gravities):
            kept[device] = replace(each, gravity=gravities[0]) if len(found) == 2 and len(gravities) == 1 else each
    with_gravity = {key: each for key, each in kept.items() if each.gravity or each.triple.signal != signals.LINEAR}
    return with_gravity or kept


def _no_acceleration(table: Table, signal: str) -> NoAcceleration:
    if signal not in signals.USABLE:
        return NoAcceleration(
            f"{table.name}: holds the signal of {signals.described(signal)}, not acceleration. Give the "
            f"accelerometer's file or its folder. If this is acceleration, name its columns with {NAME_THE_AXES}.",
            signal,
        )
    return NoAcceleration(
        f"{table.name}: has no accelerometer columns, only {listing(table.header, 12)}. Name them x, y and z, or "
        f"give {NAME_THE_AXES}. For a table of ready features, use `table=True`."
    )
