"""The kinds of parts. Their fields are the keys of a TOML file."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from gafade.errors import InputError, require_choice
from gafade.hardware.buffer import BufferLayout

CORES = ("cortex-m4", "cortex-m0", "avr")
_MOST_COUNTS = 2**15 * 1.01  # A rounded scale may pass 16 bits a little.
_HOURS_PER_YEAR = 24 * 365


def _require_positive(part: object, *names: str) -> None:
    for name in names:
        value = getattr(part, name)
        if any(each <= 0 for each in (value if isinstance(value, tuple) else [value]) if each is not None):
            raise InputError(f"{name} must be above 0.")


def _require_one_each(part: object, first: str, *others: str) -> None:
    if not (keys := getattr(part, first)) or len(set(keys)) < len(keys):
        raise InputError(f"{first} needs at least one value, and none twice.")
    for name in others:
        if len(getattr(part, name)) != len(keys):
            raise InputError(f"{name} needs one value for each of the {len(keys)} in {first}.")


@dataclass(frozen=True)
class Mode:
    """A sensor's current at each rate, alone and with its gyroscope on.

    Its values are multiples of `step_counts`. `bandwidth` is where its filter passes half the power, as a share of the
    rate, and None if it has no filter. `other_names_hz` pairs a figure that some document gives with the rate it means.
    """

    rates_hz: tuple[float, ...]
    current_ua: tuple[float, ...]
    with_gyroscope_ua: tuple[float, ...] = ()
    step_counts: int = 1
    bandwidth: float | None = None
    conditions: str = ""
    other_names_hz: tuple[tuple[float, ...], ...] = ()

    def __post_init__(self) -> None:
        _require_positive(self, "rates_hz", "current_ua", "step_counts", "bandwidth")
        _require_one_each(self, "rates_hz", "current_ua", *["with_gyroscope_ua"] * bool(self.with_gyroscope_ua))
        if any(both < alone for alone, both in zip(self.current_ua, self.with_gyroscope_ua, strict=False)):
            raise InputError("with_gyroscope_ua is the current of the whole part, so it cannot be under current_ua.")
        if self.bandwidth and not 0.1 <= self.bandwidth <= 1:
            raise InputError("bandwidth is a share of the rate, from 0.1 to 1. Leave it out if there is no filter.")
        if any(len(pair) != 2 or pair[1] not in self.rates_hz for pair in self.other_names_hz):
            raise InputError("other_names_hz takes pairs of a figure and one of rates_hz, as in [[13, 12.5]].")

    def rate_meant_by(self, rate_hz: float) -> float:
        """The rate that a figure names."""
        return next((meant for name, meant in self.other_names_hz if name == rate_hz), rate_hz)


@dataclass(frozen=True)
class SensorPart:
    """An accelerometer, which may have a gyroscope. Counts are those of its 16-bit registers.

    Its buffer holds `buffer_samples` of three axes, in the layout `buffer` if that is known.
    Its `modes` are in the order of preference.
    """

    name: str
    buffer_samples: int
    ranges_g: tuple[float, ...]
    counts_per_g: tuple[float, ...]
    modes: Mapping[str, Mode] = field(hash=False)
    bus: str = "spi"
    bus_hz: float = 4e6
    gyroscope_range_deg_s: float | None = None
    counts_per_deg_s: float | None = None
    source: str = ""
    buffer: BufferLayout | None = None

    def __post_init__(self) -> None:
        _require_positive(self, "buffer_samples", "ranges_g", "counts_per_g", "bus_hz")
        _require_positive(self, "gyroscope_range_deg_s", "counts_per_deg_s")
        _require_one_each(self, "ranges_g", "counts_per_g")
        require_choice("bus", self.bus, ("spi", "i2c"))
        if not self.modes:
            raise InputError("modes needs at least one mode, such as [sensor.modes.normal].")
        if any(limit * counts > _MOST_COUNTS for limit, counts in zip(self.ranges_g, self.counts_per_g, strict=True)):
            raise InputError("a range times its counts_per_g must fit in 16 bits with a sign.")
        has_gyroscope = any(mode.with_gyroscope_ua for mode in self.modes.values())
        if has_gyroscope and not (self.gyroscope_range_deg_s and self.counts_per_deg_s):
            raise InputError("a part with a gyroscope needs gyroscope_range_deg_s and counts_per_deg_s.")
        if has_gyroscope and self.buffer and self.buffer.axis_tags:
            raise InputError("a buffer with axis_tags cannot hold a gyroscope's values.")
        if has_gyroscope and self.buffer and self.buffer.header is not None and not self.buffer.header_with_gyroscope:
            raise InputError("with a gyroscope, a buffer that has a header needs header_with_gyroscope too.")


@dataclass(frozen=True)
class Processor:
    """It draws `running_ua` at `clock_hz`, and takes `wake_us` to leave its sleep.

    A detector may take its `flash_bytes` and `ram_bytes`, less the spare ones that the rest of the program needs.
    """

    name: str
    core: str
    clock_hz: float
    running_ua: float
    sleep_ua: float
    wake_us: float = 5.0
    source: str = ""
    conditions: str = ""
    flash_bytes: int | None = None
    ram_bytes: int | None = None
    spare_flash_bytes: int = 0
    spare_ram_bytes: int = 0

    def __post_init__(self) -> None:
        require_choice("core", self.core, CORES)
        _require_positive(self, "running_ua")
        if self.clock_hz < 10_000:
            raise InputError(f"clock_hz is in Hz, as in 64e6, and cannot be {self.clock_hz:g}.")
        if self.running_ua < self.sleep_ua:
            raise InputError("running_ua is under sleep_ua. Both are in µA.")
        if any(room is not None and room <= 0 for room in self.room_bytes):
            raise InputError("flash_bytes and ram_bytes must be above their spare bytes.")

    @property
    def room_bytes(self) -> tuple[int | None, int | None]:
        """The flash and the RAM that a detector may take, where they are known."""
        flash = None if self.flash_bytes is None else self.flash_bytes - self.spare_flash_bytes
        return flash, None if self.ram_bytes is None else self.ram_bytes - self.spare_ram_bytes


@dataclass(frozen=True)
class Battery:
    """It loses a share of its full capacity each year by itself, and is not trusted beyond `longest_years`."""

    capacity_mah: float
    self_discharge_per_year: float = 0.01
    longest_years: float = 10.0
    name: str = ""
    source: str = ""

    def __post_init__(self) -> None:
        _require_positive(self, "capacity_mah", "longest_years")
        if self.self_discharge_per_year >= 1:
            raise InputError("self_discharge_per_year is a share under 1: 0.01 is 1%.")

    @property
    def self_discharge_ua(self) -> float:
        """The current that would empty it as fast."""
        return 1000 * self.capacity_mah * self.self_discharge_per_year / _HOURS_PER_YEAR

    @property
    def longest_days(self) -> float:
        """Its life at no load."""
        return self.days(1e-12)

    def days(self, current_ua: float) -> float:
        """Its life at a mean current."""
        return min(1000 * self.capacity_mah / (current_ua + self.self_discharge_ua) / 24, 365 * self.longest_years)

    def most_current_ua(self, days: float) -> float:
        """The highest mean current at which it lasts so long."""
        return 1000 * self.capacity_mah / (24 * days) - self.self_discharge_ua
