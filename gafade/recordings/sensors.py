"""Instruments, sensors and channels.

A sensor is one instrument at one placement, and a channel is one axis of one sensor. Recordings, features and detectors
refer to a sensor by its name. An accelerometer's name is just its placement ("waist"). Any other sensor's name is the
placement and the instrument, joined by an underscore.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Instrument:
    """A kind of sensor. Choose a `unit` that keeps values under 1,024, because the exported C rejects larger ones."""

    name: str
    channels: tuple[str, ...]
    unit: str

    @property
    def width(self) -> int:
        """The number of channels."""
        return len(self.channels)

    @property
    def is_accelerometer(self) -> bool:
        """Only an accelerometer reads gravity, so only its unit can be inferred, and only it can trigger an event."""
        return self == ACCELEROMETER


ACCELEROMETER = Instrument("accelerometer", ("x", "y", "z"), "g")
GYROSCOPE = Instrument("gyroscope", ("x", "y", "z"), "rad/s")
# To add an instrument, list it here, and give it feature families in `features.catalogue.FAMILIES`.
INSTRUMENTS = [ACCELEROMETER, GYROSCOPE]


@dataclass(frozen=True)
class Sensor:
    """One instrument at one placement.

    >>> Sensor.named("lower_back").channel_names
    ('lower_back_x', 'lower_back_y', 'lower_back_z')
    """

    placement: str
    instrument: Instrument

    @classmethod
    def named(cls, name: str) -> "Sensor":
        """The sensor that has this name."""
        for instrument in INSTRUMENTS:
            if not instrument.is_accelerometer and name.endswith(suffix := f"_{instrument.name}"):
                return cls(name.removesuffix(suffix), instrument)
        return cls(name, ACCELEROMETER)

    @property
    def name(self) -> str:
        """The key of its signal in a recording, and the first part of its features' names."""
        return self.placement if self.instrument.is_accelerometer else f"{self.placement}_{self.instrument.name}"

    @property
    def channel_names(self) -> tuple[str, ...]:
        """The names of its columns in a table in wide form."""
        return tuple(f"{self.name}_{channel}" for channel in self.instrument.channels)


def instrument_of(name: str) -> Instrument:
    """The instrument of a named sensor."""
    return Sensor.named(name).instrument


def trigger_of(name: str) -> str:
    """The sensor that triggers when this one comes first: the accelerometer at the same placement."""
    return Sensor(Sensor.named(name).placement, ACCELEROMETER).name


def gyroscope_of(name: str) -> str:
    """The gyroscope at a sensor's placement."""
    return Sensor(Sensor.named(name).placement, GYROSCOPE).name


def sole_placement(names: Iterable[str]) -> str | None:
    """The placement of some sensors, if they all have the same."""
    placements = {Sensor.named(name).placement for name in names}
    return placements.pop() if len(placements) == 1 else None


def with_trigger(names: Sequence[str]) -> tuple[str, ...]:
    """The sensors that a detector must read to use these: the trigger first, then the others in their order."""
    return tuple(dict.fromkeys([*map(trigger_of, names[:1]), *names]))


def channel_names(names: Iterable[str]) -> tuple[str, ...]:
    """The columns of a sample that holds these sensors side by side."""
    return tuple(channel for name in names for channel in Sensor.named(name).channel_names)


def channel_slices(names: Iterable[str]) -> dict[str, slice]:
    """Each sensor's columns in such a sample.

    >>> channel_slices(["waist", "wrist"])["wrist"]
    slice(3, 6, None)
    """
    slices, start = {}, 0
    for name in names:
        slices[name] = slice(start, start := start + instrument_of(name).width)
    return slices
