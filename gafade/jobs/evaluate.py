"""The job `evaluate`: read, cut into segments, fit and test fold by fold, and time a published detector."""

from dataclasses import replace
from typing import Any

import joblib
import numpy as np
from threadpoolctl import threadpool_limits

from gafade.errors import InputError, require_choice
from gafade.falls.published import PUBLISHED_DETECTORS, benchmark
from gafade.falls.reading.load import read_falls, require_fall_labels
from gafade.falls.scores import alarm_scores
from gafade.falls.segmentation import Trigger
from gafade.models.registry import CLASSIFIERS
from gafade.options.calls import EvaluateCall
from gafade.options.declare import filled, takes
from gafade.options.values import Data
from gafade.progress import progress_bar, say
from gafade.recordings.complete import with_candidates
from gafade.recordings.model import Dataset
from gafade.recordings.raw import ReadOptions
from gafade.selection.scorers.classifiers import fixed_c
from gafade.selection.search.presets import THESIS
from gafade.task.prepared import stored_notes
from gafade.task.requirements import require_learnable
from gafade.task.settings import Execution, Settings


@takes(EvaluateCall)
def evaluate(call: EvaluateCall) -> dict[str, Any]:
    """Score a published detector, by default leaving one subject out at a time. Returns what `--json` prints.

    `features`, `threshold_g` and `stages_s` are only for "event-ml".
    """
    _check(call)
    detector, as_published = call.detector, call.preset == THESIS.name
    kind = PUBLISHED_DETECTORS[detector]
    settings = _settings(call)
    execution = filled(Execution, vars(call))
    reading = filled(ReadOptions, vars(call))

    say("Reading the recordings", execution.progress)
    train = tested = _read(call.data, reading, None if call.rate_hz else kind.RATE_HZ, call.vertical, call.progress)
    if call.test is not None:
        base = ReadOptions() if isinstance(call.test, Dataset) else reading
        of_test = replace(base, subjects=call.test_subjects, placements=(call.test_placement or train.placement,))
        tested = _read(call.test, of_test, train.dataset.rate_hz, call.test_vertical, call.progress)
    require_learnable(train.activities, train.dataset.source, held_out=False)

    form = str(call.variant or next(iter(kind.VARIANTS), "")).lower()
    published = kind(
        train.dataset.rate_hz, form, as_published, settings.learner, Trigger.of(settings), settings.features
    )
    mixed_folds = kind.THESIS_FOLDS if as_published else None
    protocol, splits = benchmark.splits(train, tested, mixed_folds, settings.seed)
    parallel = joblib.Parallel(call.jobs or -1, prefer="threads", return_as="generator")
    alarms = np.zeros(len(tested.activities), int)
    with threadpool_limits(1), progress_bar(f"Scoring {detector}", execution.progress) as show:
        rows, judged = benchmark.labelled_segments(published, train, parallel)
        if tested is not train:
            judged = benchmark.labelled_segments(published, tested, parallel)[1]
        fold = joblib.delayed(benchmark.fit_and_test)
        folds = parallel(fold(published, rows, train, tested, *split) for split in splits)
        for done, (fitted, raised) in enumerate(folds, 1):  # noqa: B007  (The last fold's detector is timed.)
            alarms += raised
            show(done / len(splits))
        cost = benchmark.cost_ms_per_hour(fitted, tested.signals, tested.dataset.rate_hz)

    dataset = tested.dataset
    return {
        "detector": detector,
        "variant": form or None,
        "preset": call.preset,
        "protocol": protocol,
        "classifier": settings.classifier if kind.CLASSIFIER else None,
        **alarm_scores(tested.activities, alarms),
        "segments": judged,
        "segments_per_subject": judged / len(dataset.subjects),
        "segments_per_hour": judged / dataset.hours,
        "cost_per_hour": cost,
        "cost_unit": "ms on this machine",
        "data": {
            "source": dataset.source,
            "recordings": len(dataset.recordings),
            "falls": dataset.falls,
            "subjects": len(dataset.subjects),
            "placement": tested.placement,
            "rate_hz": train.dataset.rate_hz,
            "vertical": tested.vertical,
            **stored_notes(
                dataset.faults, dataset.guesses, [*dataset.warnings, *benchmark.event_warnings(published, tested)]
            ),
        },
    }


def _check(call: EvaluateCall) -> None:
    require_choice("`detector`", call.detector, PUBLISHED_DETECTORS)
    require_choice("`preset`", call.preset, ("default", THESIS.name))
    if call.classifier:
        require_choice("`classifier`", call.classifier, CLASSIFIERS)
    if call.variant is not None:
        variants = PUBLISHED_DETECTORS[call.detector].VARIANTS
        if not variants:
            raise InputError(f"{call.detector} has no variants. Leave out `variant`.")
        require_choice(f"`variant` of {call.detector}", str(call.variant).lower(), variants)
    if call.test is None and (call.test_subjects or call.test_placement or call.test_vertical):
        raise InputError("`test_subjects`, `test_placement` and `test_vertical` go with `test`.")


def _settings(call: EvaluateCall) -> Settings:
    """The settings of events and training. One that the detector does not have is refused."""
    given = vars(call)
    usual_classifier = PUBLISHED_DETECTORS[call.detector].CLASSIFIER
    unused = [] if usual_classifier else ["classifier", "balance", "c"]
    unused += [] if call.detector == "event-ml" else ["features", "threshold_g", "stages_s"]
    names = [name for name in unused if given[name] is not None]
    if names:
        raise InputError(f"{call.detector} has no use for `{names[0]}`.")
    chosen = {"classifier": given["classifier"] or usual_classifier}
    if call.preset == THESIS.name:
        chosen |= {"method": THESIS.name, "features": given["features"] or "thesis"}
    settings = filled(Settings, {**given, **chosen})
    settings.warn_of_unused()
    # A published detector has no mask to suit, so its penalty is fixed.
    return replace(settings, c=settings.learner.c or fixed_c(settings.learner.classifier))


def _read(
    data: Data, reading: ReadOptions, rate_hz: float | None, vertical: str | None, progress: bool
) -> benchmark.Worn:
    if len(reading.placements) > 1:
        raise InputError("A published detector uses one sensor. Give `placements` one name.")
    dataset = read_falls(data, reading, progress)
    placement = dataset.placements[0]
    if len(dataset.placements) > 1:  # Read again, so that the rate is this placement's own.
        dataset = read_falls(data, replace(reading, placements=(placement,)), progress)
        dataset = replace(dataset, guesses=(*dataset.guesses, f"placement: {placement} (`placements`)"))
    # The rate is converted only now. Given to the reader, it would be taken for the rate of a table that has no time.
    require_fall_labels(dataset)
    dataset = read_falls(with_candidates(dataset, (placement,)), ReadOptions(rate_hz=rate_hz))
    return benchmark.Worn.of(dataset, placement, vertical)
