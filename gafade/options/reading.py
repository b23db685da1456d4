"""The options that say what to read, and that answer what a reader would otherwise guess."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from fnmatch import fnmatchcase

from gafade.errors import InputError, listing
from gafade.options.declare import DATA, FIRST, GUESSES, Option, Plain, declared
from gafade.options.values import FilePath, Labels, Names, labels, numbers, pairs, words
from gafade.text.names import placement_name, placement_names

MAX_RATE_HZ = 10_000


def require_rate(option: str, rate_hz: float | None) -> None:
    """Refuse a sampling rate that no sensor has."""
    if rate_hz is not None and not 0.5 <= rate_hz <= MAX_RATE_HZ:
        raise InputError(f"{option} must lie between 0.5 and {MAX_RATE_HZ} Hz, not {rate_hz:g}.")


def _zeros(given: float | Sequence[float] | None) -> tuple[float, ...]:
    try:
        zeros = tuple(map(float, () if given is None else given if isinstance(given, Iterable) else [given]))
    except (TypeError, ValueError):
        zeros = (math.nan,)
    if isinstance(given, str) or len(zeros) not in (0, 1, 3) or not all(map(math.isfinite, zeros)):
        raise InputError(f"`zero_counts` takes one number, or three for x, y and z. Not {given!r}.")
    return zeros


@declared
class Text:
    """How any table is written."""

    encoding: Plain[str | None] = Option(GUESSES, "NAME", "The encoding of text, as in cp1250.")
    delimiter: Plain[str | None] = Option(GUESSES, "CHAR", "What stands between cells: a character, tab or space.")
    decimal: Plain[str | None] = Option(GUESSES, "CHAR", "The decimal mark: . or ,")
    sheet: Plain[str | None] = Option(GUESSES, "NAME", "The worksheet of a workbook.")


@declared
class Subjects:
    """Whose data is read."""

    subjects: Plain[str | None] = Option(DATA, "GLOB", "Use only these subjects: globs with commas, as in 'SA*'.")

    def wants(self, subject: str) -> bool:
        """Whether a subject matches one of the patterns."""
        patterns = (self.subjects or "*").split(",")
        return any(fnmatchcase(subject.casefold(), pattern.strip().casefold()) for pattern in patterns)

    def no_subject_error(self, source: str, present: Iterable[str]) -> InputError:
        """The error for a source that has none of the wanted subjects."""
        return InputError(f"{source}: no subject matches `subjects={self.subjects!r}`. It has {listing(present)}.")


@declared
class Positives:
    """Which labels are the positive class."""

    fall_labels: Option[Labels | None, tuple[str, ...]] = Option(
        GUESSES, "A,B", "The labels that mean a fall; no others do. Globs such as 'F*' work.", keep=labels, parse=words
    )


@declared
class Spans:
    """Labels that are not in the files of samples."""

    spans: Option[FilePath | None, str | None] = Option(
        DATA,
        "FILE",
        "Take the labels from this table of recording, start_s, end_s and label.",
        keep=lambda given: None if given is None else os.fspath(given),
    )


@declared
class Samples(Text, Subjects):
    """How files of samples are named and written."""

    format: Plain[str | None] = Option(GUESSES, "NAME", "umafall, sisfall, fallalld, cogent, hapt, manifest or table.")
    layout: Plain[str | None] = Option(GUESSES, "PATTERN", "What paths mean, as in '{subject}/{label}/*.csv'.")
    rename: Option[Mapping[str, str] | None, Mapping[str, str]] = Option(
        GUESSES,
        "OLD=NEW,..",
        "New names for placements, as in `rename={'back': 'waist'}`. `placements` takes the new ones.",
        keep=lambda given: {placement_name(old): placement_name(new) for old, new in (given or {}).items()},
        parse=pairs(str),
    )
    units: Plain[str | None] = Option(GUESSES, "UNIT", "The unit of acceleration: g, mg, m/s2 or cm/s2.")
    counts_per_g: Plain[float | None] = Option(GUESSES, "N", "The scale of raw counts.", float)
    zero_counts: Option[float | Sequence[float] | None, tuple[float, ...]] = Option(
        GUESSES, "N|X,Y,Z", "What raw counts read at 0 g: one value, or one for each axis.", keep=_zeros, parse=numbers
    )
    acceleration_frame: Plain[str | None] = Option(
        GUESSES, "FRAME", "The axes of an acceleration without gravity: sensor or earth."
    )
    angle_units: Plain[str | None] = Option(GUESSES, "UNIT", "The unit of an orientation's angles: deg or rad.")
    rescale: Plain[bool] = Option(
        GUESSES, None, "With `rescale=False`, a wrong range setting is flagged but not repaired.", default=True
    )
    time_unit: Plain[str | None] = Option(GUESSES, "UNIT", "The unit of time: s, ms, us or ns.")
    date_format: Plain[str | None] = Option(GUESSES, "FORMAT", "The format of dates, as in '%d/%m/%Y %H:%M:%S.%f'.")
    source_rate_hz: Plain[float | None] = Option(
        GUESSES, "HZ", "The rate of the rows. Any time column is then ignored.", float
    )
    align: Plain[str] = Option(GUESSES, "HOW", "Join placements by their clock or by their start.", default="clock")
    columns: Option[Mapping[str, str | int] | None, Mapping[str, str]] = Option(
        GUESSES,
        "ROLE=NAME,..",
        "Columns by name, or by number from 1, as in `columns={'x': 3, 'y': 4, 'z': 5, 'time': 't'}`.",
        keep=lambda given: {role: str(name) for role, name in (given or {}).items()},
        parse=pairs(str),
    )


@declared
class GyroscopeUnits:
    """For a job that may read a gyroscope."""

    gyroscope_units: Plain[str | None] = Option(GUESSES, "UNIT", "deg/s, rad/s, or a count's size: '0.07 deg/s'.")


@declared
class Gyroscopes(GyroscopeUnits):
    """For a job that reads gyroscopes on request."""

    gyroscope: Plain[bool] = Option(DATA, None, "Add each gyroscope as a sensor of its own.", default=False)


@declared
class Placements:
    """Where on the body."""

    placements: Option[Names | None, tuple[str, ...]] = Option(
        FIRST, "A,B", "Use only these placements.", keep=placement_names
    )


@declared
class Rate:
    """The working rate."""

    rate_hz: Plain[float | None] = Option(FIRST, "HZ", "Work at this rate. Default: the slowest placement's.", float)
