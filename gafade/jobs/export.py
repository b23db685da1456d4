"""The job `export`: a run's detector as C, and what integer arithmetic does to its decisions."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from gafade.cost.named import shipped_profile
from gafade.detectors.task import recording_task
from gafade.device import toolchain
from gafade.device.firmware import Firmware, Footprint
from gafade.device.streaming import Streaming
from gafade.device.templates import write_sources
from gafade.errors import InputError
from gafade.hardware.device import Hardware
from gafade.jobs.trained import counts_per_unit_of, detector_of, recordings_for
from gafade.progress import say
from gafade.recordings.raw import ReadOptions
from gafade.task.profile import CYCLES, INTEGER, Profile

# The library specification asks for an address. A generated library has no page, unless its user gives one.
_HOW_TO_INSTALL = "https://docs.arduino.cc/software/ide-v1/tutorials/installing-libraries/"


@dataclass(frozen=True)
class ExportOptions:
    """The form of the code. `counts_per_g` and `gyroscope_units` describe the device's sensors.

    `url` is the page of an Arduino library.
    """

    integer: bool | None = None
    counts_per_g: float | None = None
    gyroscope_units: str | None = None
    name: str | None = None
    arduino: bool = False
    overwrite: bool = False
    url: str | None = None

    def suited_to(self, hardware: Hardware | None, run: Path) -> "ExportOptions":
        """With a run's hardware, the defaults are the arithmetic that was priced, and the scales of its sensor."""
        if hardware is None:
            return self
        is_integer = hardware.is_integer if self.integer is None else self.integer
        costs = (run if run.is_dir() else run.parent) / "costs.json"
        if is_integer is None and costs.is_file():  # A detector in format version 3 does not know its arithmetic.
            is_integer = Profile.load(costs).is_integer
        if not is_integer:
            return self
        per_deg_s = hardware.sensor.counts_per_deg_s
        gyroscope_units = self.gyroscope_units or (f"{1 / per_deg_s!r} deg/s" if per_deg_s else None)
        if self.counts_per_g is None:
            counts_per_g = hardware.counts_per_g
        else:
            counts_per_g = self.counts_per_g
        return replace(self, integer=True, counts_per_g=counts_per_g, gyroscope_units=gyroscope_units)

    def check(self) -> None:
        """Refuse scales without integers, and integers without a scale."""
        if self.url is not None and not (self.arduino and re.fullmatch(r"https?://[!-~]+", self.url)):
            raise InputError("`url` goes with `arduino=True`, and is an address that starts with https:// or http://.")
        if self.integer and self.counts_per_g is None:
            raise InputError("`integer=True` needs `counts_per_g`: 2048 for a 16-bit sensor with a range of ±16 g.")
        if not self.integer and (self.counts_per_g is not None or self.gyroscope_units):
            raise InputError(
                "`counts_per_g` and `gyroscope_units` are for `integer=True`. Other code takes g and rad/s."
            )


def export(run: Path, out: Path, options: ExportOptions) -> tuple[Firmware, list[str]]:
    """Write the files. Returns the firmware, and the files' names."""
    detector = Streaming.load(run)
    options = options.suited_to(detector.hardware, run)
    options.check()
    counts_per_unit = None
    if options.counts_per_g is not None:
        counts_per_unit = counts_per_unit_of(options.counts_per_g, options.gyroscope_units)
    firmware = recording_task(detector.task_name).firmware(detector, counts_per_unit)
    sources = firmware.sources()
    if options.arduino:
        sources = firmware.arduino_library(sources)
    sources = firmware.code.with_name(sources, options.name)
    if options.arduino:  # After the renaming, which must leave an address alone.
        sources["library.properties"] += f"url={options.url or _HOW_TO_INSTALL}\n"
    return firmware, write_sources(sources, out, options.overwrite)


def footprints(firmware: Firmware) -> dict[str, Footprint]:
    """What it takes on each target."""
    return {target: firmware.footprint(target) for target in toolchain.TARGETS}


def estimated_cycles(firmware: Firmware, hardware: Hardware) -> tuple[float, float]:
    """Its cycles per sample and per event or window, by the profile of a processor."""
    arithmetic = INTEGER if firmware.integer else ""
    return firmware.estimated_work(shipped_profile(hardware.processor.core + arithmetic + CYCLES))


def changed_decisions(run: Path, firmware: Firmware) -> dict[str, Any] | None:
    """The comparison on the run's labelled recordings; None if they cannot be read from where they were."""
    data = detector_of(run)[1]
    paths = [*data.get("datasets", {"": data.get("source", "")}).values()]
    if data.get("format") in (None, "simulated", "memory") or not all(path and Path(path).exists() for path in paths):
        return None
    say("Reading the run's recordings, to compare the results")
    try:
        options = replace(ReadOptions(**data["reading"]), rate_hz=None, gyroscope=False, labelled=False, spans=None)
        datasets = [recordings_for(path, firmware.detector, options) for path in paths]
    except InputError:
        return None
    recordings = [recording for dataset in datasets for recording in dataset.recordings]
    return {"source": data["source"], "recordings": len(recordings), **firmware.changes(recordings)}
