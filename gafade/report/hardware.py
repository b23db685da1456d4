"""What `gafade hardware` shows, and what `gafade export` says of a detector's parts."""

import textwrap
from collections.abc import Sequence

from gafade.device.streaming import Streaming
from gafade.hardware.descriptions import sensor_settings
from gafade.hardware.device import ESTIMATE, Hardware
from gafade.hardware.named import EXAMPLE, shipped, with_known_layout
from gafade.hardware.parts import Battery, Processor, SensorPart
from gafade.recordings.sensors import GYROSCOPE, instrument_of
from gafade.report.text import titled
from gafade.selection.problem.memory import Memory
from gafade.text.numbers import amount
from gafade.text.options import with_flags

_WIDTH = 106


def parts_listing(hardware: Hardware | None = None) -> str:
    """Every shipped part, or only some hardware's, with the source and the conditions of its figures."""
    parts = shipped()
    if hardware:
        parts = {kind: {kind: getattr(hardware, kind)} for kind in parts}
    lines = {
        **{key: _of_sensor(each) for key, each in parts["sensor"].items()},
        **{key: _of_processor(each) for key, each in parts["processor"].items()},
        **{key: _of_battery(each) for key, each in parts["battery"].items()},
    }
    usage = (
        f"Currents are typical ones at 25 °C, so a battery's life is {ESTIMATE}. Name a sensor, a processor and a "
        f"battery, as in {with_flags(EXAMPLE)}. Add a range or a mode as in bmi270:4g:normal, a capacity as in "
        "lipo:150mAh, the rest of the board as in 10uA, and your own parts as a .toml file."
    )
    wrapped = {key: [*_wrapped(own), ""] for key, own in lines.items()}
    return "\n".join([*map(str.rstrip, titled(wrapped).splitlines()), textwrap.fill(usage, 120)])


def _wrapped(lines: Sequence[str]) -> list[str]:
    return [part for line in lines for part in textwrap.wrap(line, _WIDTH, subsequent_indent="  ")]


def _numbers(values: Sequence[float]) -> str:
    return ", ".join(f"{each:g}" for each in values)


def _of_sensor(part: SensorPart) -> list[str]:
    lines = [
        f"{part.name}: ±{_numbers(part.ranges_g)} g, a buffer of {part.buffer_samples} samples, {part.bus.upper()}"
    ]
    for name, mode in part.modes.items():
        gyroscope = f"; with the gyroscope {_numbers(mode.with_gyroscope_ua)} µA" * bool(mode.with_gyroscope_ua)
        filtered = f"a filter at {mode.bandwidth:g} of the rate" if mode.bandwidth else "no filter"
        currents = f"{_numbers(mode.current_ua)} µA at {_numbers(mode.rates_hz)} Hz{gyroscope}"
        lines += [f"{name}: {currents}; {filtered}", *[f"  Conditions: {mode.conditions}"] * bool(mode.conditions)]
    if part.buffer:
        lines.append(f"Buffer: {part.buffer.conditions or 'its layout is stated'}")
    return [*lines, *_source(part.source)]


def _of_processor(part: Processor) -> list[str]:
    running = f"{amount(part.running_ua)} µA at {part.clock_hz / 1e6:g} MHz"
    figures = f"{part.name}, {part.core}: {running}, {part.sleep_ua:g} µA asleep, {part.wake_us:g} µs to wake"
    for size, spare, kind in (
        (part.flash_bytes, part.spare_flash_bytes, "flash"),
        (part.ram_bytes, part.spare_ram_bytes, "RAM"),
    ):
        if size:
            figures += f", {size:,} bytes of {kind}" + (f" ({spare:,} kept spare)" if spare else "")
    return [figures, *[f"Conditions: {part.conditions}"] * bool(part.conditions), *_source(part.source)]


def _of_battery(part: Battery) -> list[str]:
    loss = f"loses {part.self_discharge_per_year:.0%} per year, lasts at most {part.longest_years:g} years"
    return [f"{part.name or 'A battery'}: {part.capacity_mah:g} mAh, {loss}", *_source(part.source)]


def _source(text: str) -> list[str]:
    return [f"Source: {text or 'not given'}"]


def settings_listing(detector: Streaming, per_sample: float, per_event: float, event: str) -> str:
    """The settings that an exported detector's sensor needs, and its processor's estimated cycles."""
    assert detector.hardware
    hardware = with_known_layout(detector.hardware)
    settings = sensor_settings(hardware, detector.rate_hz, GYROSCOPE in map(instrument_of, detector.placements))
    cycles = f"An estimated {per_sample:,.0f} cycles per sample and {per_event:,.0f} per {event}"
    return titled(
        {
            "Sensor": [f"Set the {hardware.sensor.name} like this, as the header says too:", *_wrapped(settings)],
            "Processor": [f"{cycles} on the {hardware.processor.name}"],
        }
    )


def memory_listing(memory: Memory, processor: Processor) -> str:
    """What an exported detector takes on its processor, and whether that has room for it."""
    lines = [
        f"An estimated {memory.flash_bytes:,} bytes of flash and {memory.ram_bytes:,} of RAM on the {processor.name}"
    ]
    for kind, size, room in zip(("flash", "RAM"), memory, processor.room_bytes, strict=True):
        if room and size > room:
            lines.append(f"That does not fit: it has {room:,} bytes of {kind} for a detector")
    return titled({"Memory": lines})
