"""How samples get to a detector's rate: through an ideal filter, or as a real sensor would deliver them."""

import math

import numpy as np

from gafade.hardware.device import Hardware
from gafade.recordings import clock
from gafade.recordings.raw import Stream
from gafade.recordings.sensors import instrument_of

_REGISTER_COUNTS = 2**15  # A nominal range may be a little more than 16 bits hold.


def sampled(
    stream: Stream, source_hz: float, first: int, stop: int, rate_hz: float, sensor: str, hardware: Hardware | None
) -> np.ndarray:
    """A sensor's stream at ticks `first` up to `stop`. A real part has its own filter or none, and clips and rounds.

    A stream that is at about this rate already is not filtered again.
    """
    if hardware is None:
        return clock.resample(stream, source_hz, first, stop, rate_hz)
    mode = hardware.mode_at(rate_hz)[1]
    if mode.bandwidth is None and clock.resampling(source_hz, rate_hz) == "filter":
        values = clock.decimated(stream, source_hz, first, stop, rate_hz)
    else:
        values = clock.resample(stream, source_hz, first, stop, rate_hz, mode.bandwidth)
    if instrument_of(sensor).is_accelerometer:
        limit, step = hardware.range_g, mode.step_counts / hardware.counts_per_g
        steps_in_register = _REGISTER_COUNTS // mode.step_counts
    else:
        part = hardware.sensor
        limit, step = math.radians(part.gyroscope_range_deg_s or 0), math.radians(1 / (part.counts_per_deg_s or 1))
        steps_in_register = _REGISTER_COUNTS
    most = min(math.ceil(round(limit / step, 3)), steps_in_register)
    return (np.rint(values / step).clip(-most, most - 1) * step).astype(np.float32)
