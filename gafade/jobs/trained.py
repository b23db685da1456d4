"""What the jobs on a finished detector share: finding it, and reading recordings as it takes them."""

import math
import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from gafade.detectors.task import CountsPerUnit, recording_task
from gafade.device.streaming import Streaming
from gafade.errors import InputError, listing
from gafade.features.invariance import invariant_columns
from gafade.options.values import Data
from gafade.recordings import clock
from gafade.recordings.model import Dataset
from gafade.recordings.postures import axis_warnings, postures_of, upright_postures
from gafade.recordings.quality import magnitude
from gafade.recordings.rates import is_slower, slower_warning
from gafade.recordings.raw import ReadOptions, rad_s_in
from gafade.recordings.sensors import ACCELEROMETER, GYROSCOPE, sole_placement, trigger_of
from gafade.run import Run
from gafade.storage.formats import reading_json
from gafade.text.names import UNNAMED

_AT_REST_G = (0.85, 1.25)


def detector_of(run: object) -> tuple[Streaming, dict[str, Any]]:
    """The detector of a run, a folder or a file, and the description of its training data if that is at hand."""
    if isinstance(run, Streaming):
        return run, {}
    if isinstance(run, Run):
        assert run.detector  # A run on a table has jobs of its own.
        return run.detector, run.data
    if not isinstance(run, str | os.PathLike):
        raise InputError(f"A detector comes from a run or from its folder, not from a {type(run).__name__}.")
    detector = Streaming.load(run)
    summary = Path(run) / "summary.json"
    if not summary.is_file():
        return detector, {}
    with reading_json(summary, "run summary") as content:
        return detector, content["data"]


def counts_per_unit_of(counts_per_g: float, gyroscope_units: str | None) -> CountsPerUnit:
    """The scales of a device's sensors. `gyroscope_units` is the size of a gyroscope's count."""
    scales = {ACCELEROMETER: counts_per_g}
    if gyroscope_units:
        scales[GYROSCOPE] = 1 / rad_s_in(gyroscope_units)
    return scales


def recordings_in_any_unit(data: Data, detector: Streaming, options: ReadOptions, progress: bool) -> Dataset:
    """The scale of the device's counts is that of the files only if gravity then reads 1 g."""
    unscaled = replace(
        options, counts_per_g=None, gyroscope_units=None if is_count(options) else options.gyroscope_units
    )
    if options.counts_per_g and not options.units and not isinstance(data, Dataset):
        with suppress(InputError):
            dataset = recordings_for(data, detector, options, progress)
            first = detector.placements[0]
            levels = [np.median(magnitude(recording.signals[first])) for recording in dataset.recordings]
            if first != trigger_of(first) or _AT_REST_G[0] < np.median(levels) < _AT_REST_G[1]:
                return dataset
    return recordings_for(data, detector, unscaled, progress)


def is_count(options: ReadOptions) -> bool:
    """Whether `gyroscope_units` gives the size of a count."""
    return (options.gyroscope_units or "").strip()[:1] in tuple("0123456789.")


def recordings_for(data: Data, detector: Streaming, options: ReadOptions, progress: bool = False) -> Dataset:
    """The recordings that have a detector's sensors, at its rate."""
    placements = detector.placements
    sole = sole_placement(placements)
    if isinstance(data, Dataset):
        if sole and sole_placement(data.placements) == UNNAMED:
            options = replace(options, rename={UNNAMED: sole})
        options = replace(options, placements=placements, rate_hz=detector.rate_hz)
    else:
        options = replace(options, placements=placements, detector_rate_hz=detector.rate_hz, sole_placement=sole)
    options = replace(options, sampled_by=detector.hardware, gravity_free_scale=detector.gravity_free_scale)
    task = recording_task(detector.task_name)
    dataset = task.read(data, options, progress)
    detector.require_same_gravity(dataset.recordings[0])
    task.require_scorable(dataset, options)
    return task.read(dataset, ReadOptions(placements=placements))


def rate_warnings(given: Data, dataset: Dataset) -> list[str]:
    """A warning if some of what was `given` is slower than the `dataset` that was made of it for a detector."""
    loaded_hz = given.rate_hz if isinstance(given, Dataset) else math.inf
    rates_hz = {recording.name: min(loaded_hz, *recording.recorded_rates_hz) for recording in dataset.recordings}
    slower = [name for name, rate_hz in rates_hz.items() if is_slower(rate_hz, dataset.rate_hz)]
    if not slower:
        return []
    if len(slower) == len(rates_hz):
        name = dataset.source
    else:
        name = f"Some of the data ({listing(slower, 3)})"
    return [slower_warning(name, clock.median(np.array([rates_hz[slow] for slow in slower])), dataset.rate_hz)]


def transfer_warnings(detector: Streaming, trained_on: dict[str, Any], dataset: Dataset) -> list[str]:
    """Where the data is that of training, or has its sensors turned in another way."""
    return [*_seen_warnings(trained_on, dataset), *_turned_warnings(detector, trained_on, dataset)]


def _seen_warnings(trained_on: dict[str, Any], dataset: Dataset) -> list[str]:
    if not Path(dataset.source).exists():
        return []
    labelled = trained_on.get("datasets", {"": trained_on.get("source")}).values()
    if dataset.source in trained_on.get("daily", {}).get("sources", ()):
        seen = list(dataset.subjects)
    elif dataset.source not in labelled:
        seen = []
    elif "subject_names" in trained_on:
        trained = {name for joined in trained_on["subject_names"] for name in (joined, *joined.split("+"))}
        seen = [subject for subject in dataset.subjects if subject in trained]
    else:  # Format version 3 and earlier kept only the option that chose the subjects.
        reading = ReadOptions(subjects=trained_on.get("reading", {}).get("subjects"))
        seen = list(filter(reading.wants, dataset.subjects))
    if not seen:
        return []
    whom = listing(filter(None, seen), 5) or "it"
    return [f"The run was given {dataset.source} too, and trained on {whom}. So the score is too high for new people."]


def _turned_warnings(detector: Streaming, trained_on: dict[str, Any], dataset: Dataset) -> list[str]:
    if len(invariant_columns(detector.extractor)) == len(detector.features):
        return []
    class_of = detector.class_of
    # Format version 3 and earlier kept only the direction at the start of the recordings, which suits trials of falls.
    trained = trained_on.get("postures") or upright_postures({} if class_of else trained_on.get("up", {}))
    turned = axis_warnings([("training", trained), ("this data", postures_of(dataset, class_of))])
    return [f"{warning} The detector depends on that. Select with `mounting='any'`." for warning in turned]
