"""A loaded dataset at another rate."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

from gafade.hardware.device import Hardware
from gafade.recordings import clock
from gafade.recordings.fingerprints import checksum
from gafade.recordings.model import Dataset, Recording
from gafade.recordings.raw import Stream
from gafade.recordings.sampling import sampled


def at_rate(dataset: Dataset, rate_hz: float, hardware: Hardware | None = None) -> Dataset:
    """The same recordings, resampled as a reader would resample them."""
    if rate_hz == dataset.rate_hz and hardware is None:
        return dataset
    with ThreadPoolExecutor(2) as pool:  # The filter releases the interpreter lock.
        recordings = tuple(pool.map(partial(_at_rate, rate_hz=rate_hz, hardware=hardware), dataset.recordings))
    return replace(dataset, recordings=recordings, rate_hz=rate_hz)


def _at_rate(recording: Recording, rate_hz: float, hardware: Hardware | None) -> Recording:
    stop = clock.last_tick((len(recording) - 1) / recording.rate_hz, rate_hz) + 1

    def moved(sample: int) -> int:
        return stop if sample >= len(recording) else min(round(sample * rate_hz / recording.rate_hz), stop)

    own_hz, raw = recording.rate_hz, {**recording.signals, **recording.unfiltered}
    is_filtered = clock.resampling(own_hz, rate_hz) == "filter"
    signals = {
        name: sampled(Stream.uniform(values, own_hz), own_hz, 0, stop, rate_hz, name, hardware)
        for name, values in (
            raw if hardware and not hardware.mode_at(rate_hz)[1].bandwidth else recording.signals
        ).items()
    }
    unfiltered = {
        name: clock.decimated(Stream.uniform(values, own_hz), own_hz, 0, stop, rate_hz)
        for name, values in ({} if hardware else raw if is_filtered else recording.unfiltered).items()
    }
    activities = tuple(
        replace(
            each,
            start=moved(each.start),
            stop=moved(each.stop),
            fall_sample=each.fall_sample and moved(each.fall_sample),
        )
        for each in recording.activities
    )
    skips = tuple((moved(at), seconds) for at, seconds in recording.skips)
    prints = {checksum(signal): recording.fingerprints_of(sensor) for sensor, signal in signals.items()}
    moved_recording = replace(recording, rate_hz=rate_hz, signals=signals, activities=activities, skips=skips)
    return replace(moved_recording, unfiltered=unfiltered, fingerprints=prints)
