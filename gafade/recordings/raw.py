"""What a reader returns: streams on their own clocks, and the options and notes of one reading."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from gafade.errors import InputError, require_choice
from gafade.files import unused
from gafade.files.name_words import words_of
from gafade.files.reading import FileReading
from gafade.hardware.device import Hardware
from gafade.options.declare import declared
from gafade.options.reading import Gyroscopes, Placements, Positives, Rate, Samples, Spans, require_rate
from gafade.recordings import signals
from gafade.recordings.labelling import Labelling
from gafade.recordings.model import Fault, Loss
from gafade.recordings.sensors import (
    GYROSCOPE,
    Instrument,
    Sensor,
    gyroscope_of,
    instrument_of,
    sole_placement,
    trigger_of,
)
from gafade.text.names import UNNAMED

_FIGURES = re.compile(r"[-+.,\deE ]+")


@dataclass(frozen=True, eq=False)
class Stream:
    """One sensor's samples: `time_s` of shape (n,), never decreasing, and float32 `values` of shape (n, channels)."""

    time_s: np.ndarray
    values: np.ndarray

    @classmethod
    def uniform(cls, values: np.ndarray, rate_hz: float) -> "Stream":
        """A stream that has no clock of its own."""
        return cls(np.arange(len(values)) / rate_hz, values.astype(np.float32))

    @classmethod
    def empty(cls, instrument: Instrument) -> "Stream":
        """A stream with no samples."""
        return cls(np.empty(0), np.empty((0, instrument.width), np.float32))

    def __getitem__(self, samples: slice) -> "Stream":
        return Stream(self.time_s[samples], self.values[samples])

    def copy(self) -> "Stream":
        """The same samples, copied so that the larger arrays they were cut from can be freed."""
        return Stream(self.time_s.copy(), self.values.copy())

    def followed_by(self, later: "Stream") -> "Stream":
        """This stream's samples, and then the other's."""
        if not len(self.time_s):
            return later
        return Stream(np.concatenate([self.time_s, later.time_s]), np.concatenate([self.values, later.values]))


@dataclass(frozen=True)
class LabelChange:
    """A label that applies from `start_s`, on the streams' clock, until the next change. It becomes an `Activity`.

    `fall_time_s` counts from the recording's first row.
    """

    is_fall: bool
    name: str
    start_s: float = -math.inf
    fall_time_s: float | None = None
    label: str = ""


@dataclass(frozen=True, eq=False)
class RawRecording:
    """A recording as it is in its file, with its streams by sensor name. An unlabelled one has no label changes.

    `skipped_s` has the times of a sensor's rows that gave no sample, because a cell is empty. A table's recording has
    the `session` of its files, and the seconds in a unit of its time column. The last two are as in a `Recording`.
    """

    name: str
    subject: str
    streams: Mapping[str, Stream]
    label_changes: tuple[LabelChange, ...] = ()
    skipped_s: Mapping[str, np.ndarray] = field(default_factory=dict)
    session: str = ""
    time_unit_s: float | None = None
    gravity_free_scale: float | None = None
    is_window: bool = False

    def row_times_s(self, sensor: str) -> np.ndarray:
        """The time of each of a sensor's rows in the file, whether it gave a sample or not."""
        time_s, skipped_s = self.streams[sensor].time_s, self.skipped_s.get(sensor, ())
        return np.sort(np.concatenate([time_s, skipped_s])) if len(skipped_s) else time_s


@declared
class ReadOptions(Spans, Positives, Gyroscopes, Samples, Rate, Placements):
    """The options of `gafade.load`, checked, and what only a job sets. `labelling` is its task's.

    `labelled`, `sole_placement` and `assumed_header` are for `detect`: labels are ignored, an unnamed sensor may be
    the detector's only one, and bare rows of numbers may be its channels. `is_probe` reads only the start of the data,
    to learn its placements and rates. `detector_rate_hz` is for `score`: the rate to work at, which says nothing of
    the files. Their activities are then kept even without labels. `sampled_by` is the hardware to imitate.
    `gravity_free_scale` is that of a detector which takes acceleration without gravity.
    """

    labelling: Labelling = field(default_factory=Labelling, compare=False)
    labelled: bool = True
    sole_placement: str | None = None
    assumed_header: tuple[str, ...] = ()
    is_probe: bool = False
    detector_rate_hz: float | None = None
    sampled_by: Hardware | None = None
    gravity_free_scale: float | None = None

    def __post_init__(self) -> None:
        require_rate("`rate_hz`", self.rate_hz)
        require_rate("`source_rate_hz`", self.source_rate_hz)
        require_choice("`align`", self.align, ("clock", "start"))
        require_choice("`acceleration_frame`", self.acceleration_frame or "sensor", ("sensor", "earth"))
        require_choice("`angle_units`", self.angle_units or "deg", ("deg", "rad"))
        if not all(self.rename) or not all(self.rename.values()):
            raise InputError("`rename` takes an old and a new name, as in `rename={'back': 'waist'}`.")
        rad_s_in(self.gyroscope_units or "rad/s")

    @property
    def reads_gyroscope(self) -> bool:
        """Whether gyroscopes are asked for, all of them or by name."""
        return self.gyroscope or GYROSCOPE in map(instrument_of, self.placements)

    @property
    def usable(self) -> tuple[str, ...]:
        """The signals that are read."""
        return (*signals.USABLE, *[signals.GYROSCOPE] * self.reads_gyroscope)

    def sensors_among(self, present: Collection[str]) -> tuple[str, ...]:
        """`placements`, and with `gyroscope` those of their gyroscopes that are present."""
        beside = [name for name in map(gyroscope_of, self.placements) if self.gyroscope and name in present]
        return tuple(dict.fromkeys([*self.placements, *beside]))

    def may_use(self, gyroscope: str) -> bool:
        """False for a gyroscope that is certainly not wanted."""
        name = placement_for(self.new_name(gyroscope, ()), self.placements)
        return not self.placements or bool({name, gyroscope} & set(self.sensors_among([name, gyroscope])))

    def new_name(self, placement: str, present: Collection[str]) -> str:
        """A placement's name after `rename`. It keeps its own where another that is `present` keeps the new one."""
        if not (sensor := Sensor.named(placement)).instrument.is_accelerometer:
            return Sensor(self.new_name(trigger_of(placement), present), sensor.instrument).name
        new = self.rename.get(placement, placement)
        return placement if new in present and new not in self.rename else new


def placement_for(name: str, wanted: Sequence[str]) -> str:
    """A stream's placement for a detector. An unnamed sensor serves a detector that needs only one."""
    sensor, sole = Sensor.named(name), sole_placement(wanted)
    return Sensor(sole, sensor.instrument).name if sole and sensor.placement == UNNAMED else name


def rad_s_in(unit: str) -> float:
    """The size of a unit of angular velocity, in rad/s.

    >>> round(rad_s_in("0.5 deg/s"), 5)
    0.00873
    """
    match = re.fullmatch(r"(\d*\.?\d+(?:e-?\d+)?)? *(deg/s|°/s|dps|rad/s)", str(unit).strip().lower())
    if not match or not float(match[1] or 1):
        raise InputError(
            f"`gyroscope_units` takes deg/s or rad/s, or the size of a count, as in '0.07 deg/s'. Not {unit!r}."
        )
    return float(match[1] or 1) * (1 if match[2] == "rad/s" else math.pi / 180)


@dataclass
class Reading(FileReading):
    """One reading of a source: its options, and what has been noted so far.

    `passed_over` says why each file was not needed. `left_out` has each file or recording that is lost.
    `labels` are all that were seen, and `unlabelled` says why names gave none. `used` has the files that a reader took.
    """

    options: ReadOptions = field(default_factory=ReadOptions)
    faults: list[Fault] = field(default_factory=list)
    progress: bool = False
    passed_over: dict[str, str] = field(default_factory=dict)
    left_out: dict[str, Loss] = field(default_factory=dict)
    labels: set[str] = field(default_factory=set)
    unlabelled: str = ""
    used: set[str] = field(default_factory=set)

    def header_above(self, first_row: Sequence[str]) -> tuple[str, ...]:
        """A detector's channels above just so many numbers, unless the user named the columns."""
        channels = () if self.options.columns else self.options.assumed_header
        if not channels or len(first_row) != len(channels) or not all(map(_FIGURES.fullmatch, first_row)):
            return ()
        self.guess(f"no header: the columns are taken to be {', '.join(channels)}")
        return channels

    def sheet_rank(self, title: str, fit: int) -> tuple[int, ...]:
        """Acceleration with gravity comes first."""
        signal = signals.split_signal(words_of(title))[0]
        return signal in signals.WITH_GRAVITY, fit, signal == signals.TOTAL

    def describes_columns(self, name: str) -> bool:
        """Whether a name is that of a signal."""
        return bool(signals.split_signal(words_of(name))[0])

    def note_unused_instruments(self, other: str) -> None:
        """For a public set, whose columns have no names."""
        self.note_unused(unused.COLUMN, [other] if self.options.reads_gyroscope else [signals.GYROSCOPE, other])

    def pass_over(self, name: str, why: str) -> None:
        """Note a sound file that is not needed."""
        self.passed_over[name] = why

    def leave_out(self, kind: str, name: str, placement: str, why: str, labels: Sequence[LabelChange] = ()) -> None:
        """Note a file that cannot be used."""
        self.faults.append(Fault(kind, name, placement, f"left out: {why}"))
        self.left_out[name] = Loss.of(kind, labels)

    def damaged(self, name: str, error: InputError, labels: Sequence[LabelChange] = ()) -> None:
        """Note a file that is left out because it is damaged."""
        self.leave_out("damaged", name, "", str(error), labels)
