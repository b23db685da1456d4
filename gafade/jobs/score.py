"""The job `score`: a finished detector on other data, which need not be labelled."""

from typing import Any

from gafade.detectors.task import CountsPerUnit, recording_task
from gafade.device.streaming import Streaming
from gafade.features.integer.features import USUAL_COUNTS
from gafade.jobs import table_runs
from gafade.jobs.trained import (
    counts_per_unit_of,
    detector_of,
    is_count,
    rate_warnings,
    recordings_for,
    recordings_in_any_unit,
    transfer_warnings,
)
from gafade.options.calls import ScoreCall
from gafade.options.declare import filled, takes
from gafade.progress import say
from gafade.recordings.raw import ReadOptions
from gafade.recordings.sensors import ACCELEROMETER, GYROSCOPE
from gafade.task.prepared import stored_notes


@takes(ScoreCall)
def score(call: ScoreCall) -> dict[str, Any]:
    """Score a run's detector, or a detector alone, on other data. Returns what `gafade score --json` prints.

    In data without falls every alarm is a false one. There is then no F-score, and `daily_life` gives the false alarms
    per 24 hours. A detector of activities needs labels, and gets the macro F-score of their windows.
    A run on a ready table takes another table with labels, and gives the scores that it has as `held_out`.

    With `integer`, the scores are those of the integer code, and the key "integer" compares it with floating point.
    `counts_per_g` (2048, or its hardware's) is then the device's scale, and the files' only if they hold such counts.
    So is `gyroscope_units` (0.0612 deg/s), if it gives the size of a count.

    Examples
    --------
    >>> import gafade
    >>> run = gafade.select(gafade.simulate(4, repeats=1), evaluations=200, jobs=1, progress=False)
    >>> scores = gafade.score(run, gafade.simulate(2, repeats=1, seed=1), progress=False)
    >>> scores["tp"] + scores["fn"]
    10
    """
    table_model = table_runs.table_model_of(call.run)
    if table_model:
        return table_runs.score(table_model, call)
    options = filled(ReadOptions, vars(call) | {"columns": call.named_columns})
    detector, trained_on = detector_of(call.run)
    task = recording_task(detector.task_name)
    counts_per_unit = None
    if call.integer:
        counts_per_unit = _device_scales(call, detector, options)
        task.firmware(detector, counts_per_unit)  # A detector that has no integer code is refused before the reading.
    say("Reading the recordings", call.progress)
    read = recordings_in_any_unit if call.integer else recordings_for
    dataset = read(call.data, detector, options, call.progress)
    scored = task.score(detector, counts_per_unit, dataset, call.progress)
    warnings = [*dataset.warnings, *scored.warnings, *rate_warnings(call.data, dataset)]
    warnings += transfer_warnings(detector, trained_on, dataset)
    return {
        "detector": {
            "placements": list(detector.placements),
            "features": list(detector.features),
            "rate_hz": detector.rate_hz,
            **scored.detector,
        },
        **scored.scores,
        "data": {
            "source": dataset.source,
            "recordings": len(dataset.recordings),
            **scored.data,
            "subjects": len(dataset.subjects),
            "hours": dataset.hours,
            **stored_notes(dataset.faults, dataset.guesses, warnings),
        },
    }


def _device_scales(call: ScoreCall, detector: Streaming, options: ReadOptions) -> CountsPerUnit:
    if detector.hardware:
        counts_per_g = detector.hardware.counts_per_g
    else:
        counts_per_g = USUAL_COUNTS[ACCELEROMETER]
    if is_count(options):
        count_size = call.gyroscope_units
    else:
        count_size = f"{1 / USUAL_COUNTS[GYROSCOPE]} rad/s"
    return counts_per_unit_of(call.counts_per_g or counts_per_g, count_size)
