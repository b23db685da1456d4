"""The job `export`: a run's detector as C, and what integer arithmetic does to its decisions."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from gafade.activities.costs import window_price
from gafade.activities.detector import ActivityDetector
from gafade.activities.firmware import export as of_activities
from gafade.activities.firmware.footprint import footprint as activity_footprint
from gafade.activities.firmware.integer import IntegerActivities
from gafade.cost.named import shipped_profile
from gafade.cost.pricing import cost_per_hour, price_of
from gafade.device import toolchain
from gafade.device.firmware import Footprint, InCounts
from gafade.device.streaming import Streaming
from gafade.device.templates import write_sources
from gafade.errors import InputError
from gafade.falls.firmware.export import c_sources
from gafade.falls.firmware.files import arduino_library
from gafade.falls.firmware.footprint import footprint
from gafade.falls.firmware.integer import IntegerDetector
from gafade.falls.firmware.integer_export import integer_sources
from gafade.falls.firmware.templates import CODE
from gafade.hardware.device import Hardware
from gafade.jobs.integer import changed_labels, differences, in_counts
from gafade.jobs.trained import detector_of, recordings_for
from gafade.progress import say
from gafade.recordings.raw import ReadOptions
from gafade.task.profile import CYCLES, INTEGER, Profile


@dataclass(frozen=True)
class ExportOptions:
    """The form of the code. `counts_per_g` and `gyroscope_units` describe the device's sensors."""

    integer: bool | None = None
    counts_per_g: float | None = None
    gyroscope_units: str | None = None
    name: str | None = None
    arduino: bool = False
    overwrite: bool = False

    def suited_to(self, hardware: Hardware | None, run: Path) -> "ExportOptions":
        """With a run's hardware, the defaults are the arithmetic that was priced, and the scales of its sensor."""
        if hardware is None:
            return self
        is_integer = self.integer
        if is_integer is None and (run / "costs.json").is_file():
            is_integer = Profile.load(run / "costs.json").is_integer
        if not is_integer:
            return self
        per_deg_s = hardware.sensor.counts_per_deg_s
        gyroscope_units = self.gyroscope_units or (f"{1 / per_deg_s!r} deg/s" if per_deg_s else None)
        counts_per_g = hardware.counts_per_g if self.counts_per_g is None else self.counts_per_g
        return replace(self, integer=True, counts_per_g=counts_per_g, gyroscope_units=gyroscope_units)

    def check(self) -> None:
        """Refuse scales without integers, and integers without a scale."""
        if self.integer and self.counts_per_g is None:
            raise InputError("`integer=True` needs `counts_per_g`: 2048 for a 16-bit sensor with a range of ±16 g.")
        if not self.integer and (self.counts_per_g is not None or self.gyroscope_units):
            raise InputError(
                "`counts_per_g` and `gyroscope_units` are for `integer=True`. Other code takes g and rad/s."
            )


def export(run: Path, out: Path, options: ExportOptions) -> tuple[Any, list[str]]:
    """Write the files. Returns the detector in the arithmetic that they use, and their names."""
    plain: Any = Streaming.load(run)
    detector, options = plain, options.suited_to(plain.hardware, run)
    options.check()
    if options.counts_per_g is not None:
        detector = in_counts(plain, options.counts_per_g, options.gyroscope_units)
    if isinstance(plain, ActivityDetector):
        code, sources = of_activities.CODE, of_activities.c_sources(detector)
        sources = of_activities.arduino_library(sources, detector) if options.arduino else sources
    else:
        code, sources = CODE, integer_sources(detector) if options.integer else c_sources(detector)
        sources = arduino_library(sources, detector) if options.arduino else sources
    return detector, write_sources(code.with_name(sources, options.name), out, options.overwrite)


def footprints(detector: Any) -> tuple[dict[str, Footprint], str]:
    """What an exported detector takes on each target, and what it classifies."""
    if isinstance(detector, ActivityDetector | IntegerActivities):
        return {target: activity_footprint(detector, target) for target in toolchain.TARGETS}, "window"
    return {target: footprint(detector, target) for target in toolchain.TARGETS}, "event"


def estimated_cycles(detector: Any) -> tuple[float, float, str]:
    """By the profile of a detector's processor: its cycles per sample and per event or window, and that word."""
    plain, is_integer = getattr(detector, "detector", detector), isinstance(detector, InCounts)
    profile = shipped_profile(plain.hardware.processor.core + INTEGER * is_integer + CYCLES)
    if isinstance(plain, ActivityDetector):
        per_window = window_price(profile, plain.extractor, len(plain.classes), bool(plain.smooth_s), {}).of_all
        return profile.windows["sample"] + len(plain.placements) * profile.windows["sensor"], per_window, "window"
    return cost_per_hour(profile, 0, 0, 1 / 3600, plain.placements), price_of(profile, plain.extractor).of_all, "event"


def changed_decisions(run: Path, integer: IntegerDetector | IntegerActivities) -> dict[str, Any] | None:
    """The comparison on the run's labelled recordings; None if they cannot be read from where they were."""
    data = detector_of(run)[1]
    paths = [*data.get("datasets", {"": data.get("source", "")}).values()]
    if data.get("format") in (None, "simulated", "memory") or not all(path and Path(path).exists() for path in paths):
        return None
    say("Reading the run's recordings, to compare the results")
    try:
        options = replace(ReadOptions(**data["reading"]), rate_hz=None, gyroscope=False, labelled=False, spans=None)
        recordings = [each for path in paths for each in recordings_for(path, integer.detector, options).recordings]
    except InputError:
        return None
    read = {"source": data["source"], "recordings": len(recordings)}
    if isinstance(integer, IntegerActivities):
        return read | changed_labels(integer, recordings)
    pairs = [(integer.detector.detect(each), integer.detect(each)) for each in recordings]
    return read | differences(integer, recordings, pairs)
