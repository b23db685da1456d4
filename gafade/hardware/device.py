"""One wearable device: its parts, how the sensor is set, and where the current goes."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from gafade.errors import InputError, listing
from gafade.hardware.buffer import BYTES_PER_VALUE, BufferLayout
from gafade.hardware.fields import built
from gafade.hardware.parts import Battery, Mode, Processor, SensorPart

ESTIMATE = "an estimate from data sheets"
LONGEST_WAIT_S = 3.0  # A large buffer is read before it is full, since a result waits for it.
HANDLER_CYCLES = 500  # Assumed for the interrupt and the driver, each time that the processor wakes.
_BYTES_PER_TRANSFER = 4  # Addresses, and the buffer's level.
_SAFE_SHARE = 7 / 8  # Of a buffer. The rest takes the samples that come until it has been read.
_BITS_PER_BYTE = {"spi": 8, "i2c": 9}
_PLAIN = BufferLayout()


@dataclass(frozen=True)
class Hardware:
    """The parts at each placement. `board_ua` is the constant current of all else.

    The sensor has only the modes that may be used. At each rate, the first that offers it is taken.
    A run notes whether it priced the code that `is_integer`, and the `unpacking_cycles` for a value of the buffer.
    """

    sensor: SensorPart
    processor: Processor
    battery: Battery
    range_g: float
    board_ua: float = 0.0
    longest_wait_s: float = LONGEST_WAIT_S
    is_integer: bool | None = None
    unpacking_cycles: float = 0.0

    def __post_init__(self) -> None:
        if self.range_g not in self.sensor.ranges_g:
            ranges = listing(f"{each:g}" for each in self.sensor.ranges_g)
            raise InputError(f"the {self.sensor.name} has no range of ±{self.range_g:g} g. It has {ranges} g.")

    @classmethod
    def from_dict(cls, content: Mapping[str, Any] | None) -> "Hardware | None":
        """What `to_dict` stored, if anything."""
        return built(cls, content, "hardware") if content else None

    def to_dict(self) -> dict[str, Any]:
        """Every figure, as JSON has it, so that a run does not change with a file or a release."""
        return _plain(asdict(self))

    @property
    def counts_per_g(self) -> float:
        """The scale of the registers in this range."""
        return self.sensor.counts_per_g[self.sensor.ranges_g.index(self.range_g)]

    @property
    def rates_hz(self) -> list[float]:
        """The sensor's rates, fastest first."""
        return sorted({rate for mode in self.sensor.modes.values() for rate in mode.rates_hz}, reverse=True)

    def with_modes(self, names: Sequence[str]) -> "Hardware":
        """The same with only some of the sensor's modes."""
        return replace(self, sensor=replace(self.sensor, modes={name: self.sensor.modes[name] for name in names}))

    def with_gyroscope(self) -> "Hardware":
        """The same with the modes in which the gyroscope can run."""
        if not (names := [name for name, mode in self.sensor.modes.items() if mode.with_gyroscope_ua]):
            raise InputError(
                f"The {self.sensor.name} has no gyroscope in the mode {' or '.join(self.sensor.modes)}. "
                "Leave out `gyroscope`, or give `hardware` a part that has one, such as bmi270."
            )
        return self.with_modes(names)

    def mode_at(self, rate_hz: float) -> tuple[str, Mode]:
        """The name and the figures of the mode for a rate."""
        for name, mode in self.sensor.modes.items():
            if mode.rate_meant_by(rate_hz) in mode.rates_hz:
                return name, mode
        offered = listing((f"{rate:g}" for rate in reversed(self.rates_hz)), 20)
        raise InputError(
            f"The {self.sensor.name} has no rate of {rate_hz:g} Hz in the mode {' or '.join(self.sensor.modes)}. "
            f"Give `rate_hz` one of {offered}, or leave it out to search them."
        )

    def buffer_samples(self, rate_hz: float, has_gyroscope: bool) -> int:
        """How many samples are read each time that the processor wakes."""
        room = self.sensor.buffer_samples * self._layout.frame_bytes(False) // self._layout.frame_bytes(has_gyroscope)
        if self.sensor.buffer:  # Format version 3 has no layout, and its currents are those of a full buffer.
            room = int(_SAFE_SHARE * room)
        return max(min(room, int(self.longest_wait_s * rate_hz)), 1)

    @property
    def _layout(self) -> BufferLayout:
        return self.sensor.buffer or _PLAIN

    def wait_s(self, rate_hz: float) -> float:
        """The longest that a sample waits in the buffer."""
        return (self.buffer_samples(rate_hz, has_gyroscope=False) - 1) / rate_hz

    def currents_ua(self, rate_hz: float, has_gyroscope: bool, cycles_per_hour: float) -> dict[str, float]:
        """The mean current of each consumer. The processor runs while it wakes, reads the bus and computes."""
        sensor, processor, mode = self.sensor, self.processor, self.mode_at(rate_hz)[1]
        at = mode.rates_hz.index(mode.rate_meant_by(rate_hz))
        wakes_hz = rate_hz / self.buffer_samples(rate_hz, has_gyroscope)
        bytes_per_s = rate_hz * self._layout.frame_bytes(has_gyroscope) + wakes_hz * _BYTES_PER_TRANSFER
        on_bus = bytes_per_s * _BITS_PER_BYTE[sensor.bus] / min(sensor.bus_hz, processor.clock_hz / 2)
        values_per_s = rate_hz * self._layout.value_bytes(has_gyroscope) / BYTES_PER_VALUE
        shares = {
            "bus": on_bus + values_per_s * self.unpacking_cycles / processor.clock_hz,
            "waking": wakes_hz * (processor.wake_us / 1e6 + HANDLER_CYCLES / processor.clock_hz),
            "computing": cycles_per_hour / 3600 / processor.clock_hz,
        }
        return {
            "accelerometer": mode.current_ua[at],
            "gyroscope": mode.with_gyroscope_ua[at] - mode.current_ua[at] if has_gyroscope else 0.0,
            **{name: share * processor.running_ua for name, share in shares.items()},
            "sleep": processor.sleep_ua,
            "board": self.board_ua,
        }

    def most_current_ua(self, days: float) -> float:
        """The limit on the cost that `min_battery_days` stands for."""
        if not 0 < days <= self.battery.longest_days:
            raise InputError(
                f"`min_battery_days` must be above 0, and this battery lasts at most {self.battery.longest_days:,.0f} "
                f"days even without a load. It cannot be {days:g}."
            )
        return self.battery.most_current_ua(days)


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    return list(map(_plain, value)) if isinstance(value, tuple) else value
