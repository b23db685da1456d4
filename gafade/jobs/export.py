"""The job `export`: a run's detector as C, and what integer arithmetic does to its decisions."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from gafade.device.templates import write_sources
from gafade.errors import InputError
from gafade.falls.detector import Detector
from gafade.falls.firmware.export import c_sources
from gafade.falls.firmware.files import DEFAULT_NAME, arduino_library, with_name
from gafade.falls.firmware.integer import IntegerDetector
from gafade.falls.firmware.integer_export import integer_sources
from gafade.jobs.integer import differences, in_counts
from gafade.jobs.score import detector_of, recordings_for
from gafade.progress import say
from gafade.recordings.raw import ReadOptions


@dataclass(frozen=True)
class ExportOptions:
    """The form of the code. `counts_per_g` and `gyroscope_units` describe the device's sensors."""

    integer: bool = False
    counts_per_g: float | None = None
    gyroscope_units: str | None = None
    name: str = DEFAULT_NAME
    arduino: bool = False
    overwrite: bool = False

    def __post_init__(self) -> None:
        if self.integer and self.counts_per_g is None:
            raise InputError("`integer=True` needs `counts_per_g`: 2048 for a 16-bit sensor with a range of ±16 g.")
        if not self.integer and (self.counts_per_g is not None or self.gyroscope_units):
            raise InputError(
                "`counts_per_g` and `gyroscope_units` are for `integer=True`. Other code takes g and rad/s."
            )


def export(run: Path, out: Path, options: ExportOptions) -> tuple[Detector | IntegerDetector, list[str]]:
    """Write the files. Returns the detector in the arithmetic that they use, and their names."""
    detector: Detector | IntegerDetector
    plain = detector = Detector.load(run)
    if options.counts_per_g is None:
        sources = c_sources(plain)
    else:
        sources = integer_sources(detector := in_counts(plain, options.counts_per_g, options.gyroscope_units))
    if options.arduino:
        sources = arduino_library(sources, detector)
    return detector, write_sources(with_name(sources, options.name), out, options.overwrite)


def changed_decisions(run: Path, integer: IntegerDetector) -> dict[str, Any] | None:
    """The comparison on the run's labelled recordings; None if they cannot be read from where they were."""
    data = detector_of(run)[1]
    paths = [*data.get("datasets", {"": data.get("source", "")}).values()]
    if data.get("format") in (None, "simulated", "memory") or not all(path and Path(path).exists() for path in paths):
        return None
    say("Reading the run's recordings, to compare the alarms")
    try:
        options = replace(ReadOptions(**data["reading"]), rate_hz=None, gyroscope=False, labelled=False)
        recordings = [each for path in paths for each in recordings_for(path, integer.detector, options).recordings]
    except InputError:
        return None
    pairs = [(integer.detector.detect(each), integer.detect(each)) for each in recordings]
    return {"source": data["source"], "recordings": len(recordings), **differences(integer, recordings, pairs)}
