"""The sampling rates and trigger thresholds that a search may try."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from gafade.errors import InputError
from gafade.hardware.device import Hardware
from gafade.recordings import clock
from gafade.recordings.model import Dataset
from gafade.recordings.resampled import at_rate

LOWEST_RATE_HZ = 12.5  # Accelerometers offer this rate and its doublings.
_LOWEST_OF_A_PART_HZ = 10


def rates_to_try(wanted: str | Sequence[float], dataset: Dataset, hardware: Hardware | None = None) -> list[float]:
    """The wanted rates, fastest first; for "auto", the data's own and the usual ones that are clearly lower.

    With hardware, "auto" is those of the sensor's rates that the data can show.
    """
    own_hz = dataset.rate_hz
    if hardware and isinstance(wanted, str):
        shown = [rate for rate in hardware.rates_hz if rate <= own_hz * clock.SAME_RATE]
        if not shown:
            raise InputError(
                f"{dataset.source}: is at {own_hz:g} Hz, so it cannot show what the {hardware.sensor.name} delivers "
                f"at its lowest rate, {hardware.rates_hz[-1]:g} Hz. Give `hardware` another sensor."
            )
        return [rate for rate in shown if rate >= _LOWEST_OF_A_PART_HZ] or shown
    if isinstance(wanted, str):
        usual = [LOWEST_RATE_HZ * 2**doublings for doublings in range(10)]
        return [own_hz, *(rate for rate in reversed(usual) if rate * clock.SAME_RATE < own_hz)]
    if max(wanted) > own_hz * clock.SAME_RATE:
        raise InputError(
            f"{dataset.source}: is at {own_hz:g} Hz, so it cannot show how a detector does at {max(wanted):g} Hz. "
            "Take that rate out of `rate_hz`."
        )
    return sorted(set(wanted), reverse=True)


def at_tried_rate(dataset: Dataset, rate_hz: float, hardware: Hardware | None = None) -> Dataset:
    """The recordings at another rate. Activities are counted as at the data's own, so all rates count the same."""
    if (resampled := at_rate(dataset, rate_hz, hardware)) is dataset:
        return dataset
    pairs = zip(resampled.recordings, dataset.recordings, strict=True)
    return replace(dataset, recordings=tuple(replace(each, counted_as=own) for each, own in pairs), rate_hz=rate_hz)


def filtered_sensors(dataset: Dataset) -> list[str]:
    """The sensors that were low-pass filtered in most recordings."""
    filtered = Counter(name for each in dataset.recordings for name in each.unfiltered)
    return sorted(name for name, times in filtered.items() if 2 * times > len(dataset.recordings))


def is_slower(source_rate_hz: float, rate_hz: float) -> bool:
    """Whether samples must be interpolated to reach a rate."""
    return clock.resampling(source_rate_hz, rate_hz) == "interpolate"


def slower_warning(name: str, source_rate_hz: float, rate_hz: float) -> str:
    """The warning for data that is slower than its detector."""
    nominal_hz = clock.nominal_rate_hz([source_rate_hz])
    return (
        f"{name} is sampled at {nominal_hz:g} Hz, and the detector takes {rate_hz:g} Hz. The samples between are "
        "interpolated, so fast movement is missing and the detector will make more errors. Record faster, or select "
        f"again with `rate_hz={nominal_hz:g}`."
    )
