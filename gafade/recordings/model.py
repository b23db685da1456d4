"""Recordings on one uniform clock, and what is known to be wrong with them."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from gafade.errors import InputError, listing
from gafade.files.unused import Unused
from gafade.recordings.fingerprints import Fingerprints, checksum, fingerprints
from gafade.recordings.sensors import instrument_of

# The trunk comes first because its impacts are the most informative; placements not listed here follow, by name.
TRIGGER_PRIORITY = (
    "waist", "belt", "hip", "lower_back", "back", "trunk", "chest", "sternum", "neck", "head", "pocket", "thigh",
    "shank", "ankle", "foot", "arm", "wrist", "hand",
)  # fmt: skip


def by_priority(sensors: Sequence[str], first: Sequence[str] = ()) -> tuple[str, ...]:
    """Order sensors for triggering: those in `first`, then from the trunk outwards. Accelerometers always lead."""
    order = [*first, *TRIGGER_PRIORITY]

    def rank(name: str) -> tuple[int, str]:
        if name in first:
            return order.index(name), name
        return next((len(first) + at for at, part in enumerate(TRIGGER_PRIORITY) if part in name), len(order)), name

    return tuple(sorted(sensors, key=lambda name: (not instrument_of(name).is_accelerometer, rank(name))))


@dataclass(frozen=True)
class Activity:
    """A labelled stretch of a recording, from sample `start` up to `stop`.

    `label` is as it was written. `is_fall` is what the task's `Labelling` made of it.
    """

    start: int
    stop: int
    is_fall: bool
    name: str
    fall_sample: int | None = None
    label: str = ""


@dataclass(frozen=True)
class AsRecorded:
    """A stream before it was resampled: its rate, its largest value on any axis, and whether it clips there.

    `gaps_s` has the samples on either side of each stretch in which one was held, as their number over the rate.
    """

    rate_hz: float
    peak_g: float
    clips: bool
    gaps_s: tuple[tuple[float, float], ...] = ()


@dataclass(frozen=True, eq=False)
class Recording:
    """One subject's signals: for each sensor's name, a float32 array of shape (samples, channels).

    An accelerometer is named by its placement, and has the channels x, y and z, in g.
    `skips` lists (sample, seconds) for long silences that were cut out of the clock before that sample.
    `gravity_free_scale` is None unless gravity was removed. It is then what the file's values were divided by.
    """

    name: str
    subject: str
    rate_hz: float
    signals: Mapping[str, np.ndarray]
    activities: tuple[Activity, ...] = ()
    skips: tuple[tuple[int, float], ...] = ()
    as_recorded: Mapping[str, AsRecorded] = field(default_factory=dict)
    set_name: str = ""  # Where several data sets are used together.
    unfiltered: Mapping[str, np.ndarray] = field(default_factory=dict)  # Of the signals that were low-pass filtered.
    counted_as: "Recording | None" = None  # The same recording at the rate at which its activities are counted.
    # Those of the files' own samples, by the checksum of the signal that was made of them.
    fingerprints: Mapping[int, Fingerprints] | None = None
    gravity_free_scale: float | None = None
    is_window: bool = False  # It was one row of a table of windows.

    def __len__(self) -> int:
        return len(next(iter(self.signals.values())))

    def __repr__(self) -> str:
        return f"<Recording {self.name}: {len(self) / self.rate_hz:.1f} s of {', '.join(self.signals)}>"

    @property
    def falls(self) -> int:
        """How many labelled falls the recording holds."""
        return sum(activity.is_fall for activity in self.activities)

    def samples(self, placements: Sequence[str]) -> np.ndarray:
        """The named sensors side by side, shape (samples, channels), as a detector takes them."""
        missing = [name for name in placements if name not in self.signals]
        if missing:
            raise InputError(f"{self.name}: has no {listing(missing)}, only {listing(self.signals)}.")
        return np.hstack([self.signals[name] for name in placements])

    def time_s(self, sample: int) -> float:
        """Seconds from the start of the recording."""
        return sample / self.rate_hz + sum(seconds for at, seconds in self.skips if at <= sample)

    def times_s(self, samples: np.ndarray) -> np.ndarray:
        """The same for an array of samples."""
        skips_before = np.searchsorted([sample for sample, _ in self.skips], samples, side="right")
        skipped_s = np.cumsum([0.0, *(seconds for _, seconds in self.skips)])
        return samples / self.rate_hz + skipped_s[skips_before]

    def between_gaps(self) -> list[tuple[int, int]]:
        """The first and the stop sample of each stretch in which every sensor sent samples."""
        gaps = [(sample, sample) for sample, _ in self.skips]
        for stream in self._streams:
            for start_s, stop_s in stream.gaps_s:
                gaps.append((math.floor(start_s * self.rate_hz + 1e-6) + 1, math.ceil(stop_s * self.rate_hz - 1e-6)))
        stretches, start = [], 0
        for gap_start, gap_stop in [*sorted(gaps), (len(self), 0)]:
            stop = min(gap_start, len(self))
            if stop > start + 1:
                stretches.append((start, stop))
            start = max(start, gap_stop)
        return stretches

    def fingerprints_of(self, sensor: str) -> Fingerprints:
        """A sensor's fingerprints. They are of its file if that is known, since resampling hides an excerpt."""
        signal = self.signals[sensor]
        stored = (self.fingerprints or {}).get(checksum(signal))
        return stored or fingerprints(signal, np.arange(len(signal)) / self.rate_hz)

    @property
    def recorded_rates_hz(self) -> list[float]:
        """The rates that its sensors had in their files."""
        return [stream.rate_hz for stream in self._streams] or [self.rate_hz]

    @property
    def _streams(self) -> list[AsRecorded]:
        return [self.as_recorded[sensor] for sensor in self.signals if sensor in self.as_recorded]


@dataclass(frozen=True)
class Fault:
    """Something wrong with a file or a stream, and what was done about it."""

    kind: str
    recording: str
    placement: str
    detail: str


class Labelled(Protocol):
    """An `Activity`, or the change of label that becomes one."""

    @property
    def is_fall(self) -> bool: ...
    @property
    def label(self) -> str: ...


class Loss(NamedTuple):
    """Why a file or a recording is left out, and what is known of its labels."""

    cause: str
    is_fall: bool | None
    labels: tuple[str, ...] = ()

    @classmethod
    def of(cls, cause: str, known: Sequence[Labelled]) -> "Loss":
        """The loss of something with these labels."""
        is_fall = any(each.is_fall for each in known) if known else None
        return cls(cause, is_fall, tuple(sorted({each.label for each in known} - {""})))


@dataclass(frozen=True, eq=False)
class Dataset:
    """Recordings at one rate, with the faults found, the guesses made and the warnings raised while reading them.

    The fields after `warnings` are those of the `Reading`.
    """

    recordings: tuple[Recording, ...]
    rate_hz: float
    source: str = "data"
    format: str = "memory"
    source_rates_hz: Mapping[str, float] = field(default_factory=dict)
    faults: tuple[Fault, ...] = ()
    guesses: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    passed_over: Mapping[str, str] = field(default_factory=dict)
    left_out: Mapping[str, Loss] = field(default_factory=dict)
    labels: tuple[str, ...] = ()
    unlabelled: str = ""
    unused: Mapping[Unused, int] = field(default_factory=dict)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle of gafade 0.3.0 has plain pairs in `left_out`, and no `unused`."""
        vars(self).update(
            {"unused": {}} | state, left_out={name: Loss(*loss) for name, loss in state["left_out"].items()}
        )

    def __repr__(self) -> str:
        return (
            f"<Dataset {self.source}: {len(self.recordings)} recordings, {self.falls} falls, "
            f"{len(self.subjects)} subjects, {', '.join(self.placements)} at {self.rate_hz:g} Hz>"
        )

    @property
    def placements(self) -> tuple[str, ...]:
        """The name of every sensor that any recording has, trunk first."""
        return by_priority(list({name for recording in self.recordings for name in recording.signals}))

    @property
    def subjects(self) -> tuple[str, ...]:
        """The subjects' names, sorted."""
        return tuple(sorted({recording.subject for recording in self.recordings}))

    @property
    def falls(self) -> int:
        """How many labelled falls there are."""
        return sum(recording.falls for recording in self.recordings)

    @property
    def gravity_free_scale(self) -> float | None:
        """That of most of its recordings; None if they include gravity."""
        scales = Counter(recording.gravity_free_scale for recording in self.recordings)
        return max(scales, key=scales.__getitem__, default=None)

    @property
    def hours(self) -> float:
        """The recorded time."""
        return sum(map(len, self.recordings)) / self.rate_hz / 3600

    def mean_magnitude_g(self, placement: str) -> float:
        """An accelerometer's mean magnitude, which is a little over 1 g when its units are right."""
        signals = [recording.signals[placement] for recording in self.recordings if placement in recording.signals]
        return sum(float(np.linalg.norm(xyz, axis=1).sum(dtype=float)) for xyz in signals) / sum(map(len, signals))

    def with_all(self, placements: Sequence[str]) -> "Dataset":
        """Keep the recordings that have every one of the placements, and note each that is left out."""
        unknown = [name for name in placements if name not in self.placements]
        if unknown:
            raise InputError(f"{self.source}: has no placement {listing(unknown)}. It has {listing(self.placements)}.")
        kept, faults, left_out = [], list(self.faults), dict(self.left_out)
        for recording in self.recordings:
            missing = [name for name in placements if name not in recording.signals]
            if missing:
                faults.append(Fault("missing placement", recording.name, ", ".join(missing), "recording left out"))
                left_out[recording.name] = Loss.of("missing placement", recording.activities)
            else:
                unfiltered = {name: own for name, own in recording.unfiltered.items() if name in placements}
                signals = {name: recording.signals[name] for name in placements}
                kept.append(replace(recording, signals=signals, unfiltered=unfiltered))
        if not kept:
            held = Counter(",".join(by_priority(list(recording.signals))) for recording in self.recordings)
            raise InputError(
                f"{self.source}: no recording has all of {listing(placements)}. "
                f"Choose fewer, for example `placements={held.most_common(1)[0][0]!r}`."
            )
        return replace(self, recordings=tuple(kept), faults=tuple(faults), left_out=left_out)
