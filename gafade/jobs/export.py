"""The job `export`: a run's detector as C, and what integer arithmetic does to its decisions."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from gafade.activities.detector import ActivityDetector
from gafade.activities.firmware import export as of_activities
from gafade.activities.firmware.footprint import footprint as activity_footprint
from gafade.activities.firmware.integer import IntegerActivities
from gafade.device import toolchain
from gafade.device.firmware import Footprint
from gafade.device.streaming import Streaming
from gafade.device.templates import write_sources
from gafade.errors import InputError
from gafade.falls.firmware.export import c_sources
from gafade.falls.firmware.files import arduino_library
from gafade.falls.firmware.footprint import footprint
from gafade.falls.firmware.integer import IntegerDetector
from gafade.falls.firmware.integer_export import integer_sources
from gafade.falls.firmware.templates import CODE
from gafade.jobs.integer import changed_labels, differences, in_counts
from gafade.jobs.trained import detector_of, recordings_for
from gafade.progress import say
from gafade.recordings.raw import ReadOptions


@dataclass(frozen=True)
class ExportOptions:
    """The form of the code. `counts_per_g` and `gyroscope_units` describe the device's sensors."""

    integer: bool = False
    counts_per_g: float | None = None
    gyroscope_units: str | None = None
    name: str | None = None
    arduino: bool = False
    overwrite: bool = False

    def __post_init__(self) -> None:
        if self.integer and self.counts_per_g is None:
            raise InputError("`integer=True` needs `counts_per_g`: 2048 for a 16-bit sensor with a range of ±16 g.")
        if not self.integer and (self.counts_per_g is not None or self.gyroscope_units):
            raise InputError(
                "`counts_per_g` and `gyroscope_units` are for `integer=True`. Other code takes g and rad/s."
            )


def export(run: Path, out: Path, options: ExportOptions) -> tuple[Any, list[str]]:
    """Write the files. Returns the detector in the arithmetic that they use, and their names."""
    plain: Any = Streaming.load(run)
    detector = plain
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
