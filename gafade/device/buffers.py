"""What the C needs to know to take the bytes of a sensor's buffer."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

from gafade.device.templates import comment, prose
from gafade.hardware.buffer import BYTES_PER_VALUE, BufferLayout
from gafade.hardware.descriptions import sensor_settings
from gafade.hardware.device import Hardware
from gafade.recordings.sensors import GYROSCOPE, Sensor, channel_slices

_VALUES_PER_BLOCK = 24  # The integer code is quicker in blocks. A block lies on the stack.


class Value(NamedTuple):
    """A `channel` of a sample, and the `byte` at which it starts in its frame."""

    channel: int
    byte: int
    is_gyroscope: bool


class Frame(NamedTuple):
    """A sample in the buffer at one placement. Its `size` is that after the header."""

    placement: str
    has_gyroscope: bool
    header: int | None
    size: int
    values: list[Value]


def samples_per_block(sample_width: int, is_integer: bool) -> int:
    """How many samples are unpacked before they are pushed."""
    return max(_VALUES_PER_BLOCK // sample_width, 1) if is_integer else 1


def part_context(hardware: Hardware, placements: Sequence[str], rate_hz: float) -> dict[str, Any]:
    """What the templates say of the sensor that a detector was trained for. `placements` names its sensors."""
    has_gyroscope = any(Sensor.named(name).instrument == GYROSCOPE for name in placements)
    settings = map(prose, sensor_settings(hardware, rate_hz, has_gyroscope))
    samples, layout = hardware.buffer_samples(rate_hz, has_gyroscope), hardware.sensor.buffer
    per_deg_s = hardware.sensor.counts_per_deg_s
    return {
        "name": prose(hardware.sensor.name),
        "settings": [line for setting in settings for line in textwrap.wrap(setting, 110, subsequent_indent="  ")],
        "buffer_samples": samples,
        "has_gyroscope": has_gyroscope,
        "g_per_count": 1 / hardware.counts_per_g,
        "rad_s_per_count": math.radians(1 / per_deg_s) if per_deg_s else None,
        "layout": layout,
        "frames": _frames(layout, placements) if layout else [],
    }


def _frames(layout: BufferLayout, placements: Sequence[str]) -> list[Frame]:
    by_placement: dict[str, dict[Sensor, slice]] = {}
    for name, channels in channel_slices(placements).items():
        sensor = Sensor.named(name)
        by_placement.setdefault(sensor.placement, {})[sensor] = channels
    frames = []
    for placement, sensors in by_placement.items():
        has_gyroscope = any(sensor.instrument == GYROSCOPE for sensor in sensors)
        values = []
        for sensor, channels in sensors.items():
            is_gyroscope = sensor.instrument == GYROSCOPE
            first = layout.first_byte(is_gyroscope, has_gyroscope)
            values += [
                Value(channels.start + axis, first + BYTES_PER_VALUE * axis, is_gyroscope)
                for axis in range(sensor.instrument.width)
            ]
        header, size = layout.header_of(has_gyroscope), layout.value_bytes(has_gyroscope)
        frames.append(Frame(comment(placement), has_gyroscope, header, size, values))
    return frames
