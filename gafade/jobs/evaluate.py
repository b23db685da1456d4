"""The job `evaluate`: read, cut into segments, fit and test fold by fold, and time a published detector."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import joblib
import numpy as np
from threadpoolctl import threadpool_limits

from gafade.errors import InputError, require_choice
from gafade.falls.published import PUBLISHED_DETECTORS, benchmark
from gafade.jobs.load import Data, Labels, Names
from gafade.progress import progress_bar, say
from gafade.recordings.load import read_dataset
from gafade.recordings.model import Dataset
from gafade.recordings.raw import ReadOptions
from gafade.runs.summary import stored_notes
from gafade.selection.scorers.classifiers import fixed_c
from gafade.selection.search.presets import THESIS
from gafade.task.requirements import complete_recordings, require_learnable
from gafade.task.scores import alarm_scores
from gafade.task.settings import Execution, Settings, filled


def evaluate(
    data: Data,
    detector: str,
    *,
    variant: str | int | None = None,
    preset: str = "default",
    vertical: str | None = None,
    test: Data | None = None,
    test_subjects: str | None = None,
    test_placement: str | None = None,
    test_vertical: str | None = None,
    classifier: str | None = None,
    c: float | None = None,
    balance: str | None = None,
    features: str | None = None,
    threshold_g: float | None = None,
    stages_s: Sequence[float] | None = None,
    seed: int = 0,
    jobs: int | None = None,
    progress: bool = True,
    placements: Names | None = None,
    subjects: str | None = None,
    rate_hz: float | None = None,
    format: str | None = None,
    layout: str | None = None,
    rename: Mapping[str, str] | None = None,
    units: str | None = None,
    counts_per_g: float | None = None,
    rescale: bool = True,
    time_unit: str | None = None,
    date_format: str | None = None,
    source_rate_hz: float | None = None,
    align: str = "clock",
    fall_labels: Labels | None = None,
    columns: Mapping[str, str | int] | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> dict[str, Any]:
    """Score a published detector, by default leaving one subject out at a time. Returns what `--json` prints.

    The options from `placements` on are those of `load`.

    Parameters
    ----------
    variant : a form of the detector, such as "c1" for "threshold"
    preset : "thesis" for the source's own settings and protocol
    vertical : the axis that reads +1 g when the wearer is upright, such as "-y"
    test, test_subjects, test_placement, test_vertical : other data to score on. A subject who is in both sets is left
        out of training while that subject is tested.
    classifier, c, balance, seed, jobs, progress : as for `select`
    features, threshold_g, stages_s : as for `select`; only for "event-ml"
    """
    given = dict(locals())
    trial, execution, reading = filled(_Trial, given), filled(Execution, given), filled(ReadOptions, given)
    kind, settings = PUBLISHED_DETECTORS[detector], trial.settings(given)

    say("Reading the recordings", execution.progress)
    train = tested = _read(data, reading, None if rate_hz else kind.RATE_HZ, vertical, progress)
    if test is not None:
        base = ReadOptions() if isinstance(test, Dataset) else reading
        of_test = replace(base, subjects=test_subjects, placements=(test_placement or train.placement,))
        tested = _read(test, of_test, train.dataset.rate_hz, test_vertical, progress)
    require_learnable(train.activities, train.dataset.source, held_out=False)

    form = str(variant or next(iter(kind.VARIANTS), "")).lower()
    published = kind(
        train.dataset.rate_hz, form, trial.as_published, settings.learner, settings.trigger, settings.features
    )
    mixed_folds = kind.THESIS_FOLDS if trial.as_published else None
    protocol, splits = benchmark.splits(train, tested, mixed_folds, settings.seed)
    parallel = joblib.Parallel(jobs or -1, prefer="threads", return_as="generator")
    alarms = np.zeros(len(tested.activities), int)
    with threadpool_limits(1), progress_bar(f"Scoring {detector}", execution.progress) as show:
        rows, judged = benchmark.labelled_segments(published, train, parallel)
        if tested is not train:
            judged = benchmark.labelled_segments(published, tested, parallel)[1]
        fold = joblib.delayed(benchmark.fit_and_test)
        folds = parallel(fold(published, rows, train, tested, *each) for each in splits)
        for done, (fitted, raised) in enumerate(folds, 1):  # noqa: B007  (The last fold's detector is timed.)
            alarms += raised
            show(done / len(splits))
        cost = benchmark.cost_ms_per_hour(fitted, tested.signals, tested.dataset.rate_hz)

    dataset = tested.dataset
    return {
        "detector": detector,
        "variant": form or None,
        "preset": trial.preset,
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


@dataclass(frozen=True)
class _Trial:
    """The options that say which detector to score and on what, checked."""

    detector: str
    variant: str | int | None = None
    preset: str = "default"
    test: Any = None
    test_subjects: str | None = None
    test_placement: str | None = None
    test_vertical: str | None = None

    def __post_init__(self) -> None:
        require_choice("`detector`", self.detector, PUBLISHED_DETECTORS)
        require_choice("`preset`", self.preset, ("default", THESIS.name))
        if self.variant is not None:
            if not (variants := PUBLISHED_DETECTORS[self.detector].VARIANTS):
                raise InputError(f"{self.detector} has no variants. Leave out `variant`.")
            require_choice(f"`variant` of {self.detector}", str(self.variant).lower(), variants)
        if self.test is None and (self.test_subjects or self.test_placement or self.test_vertical):
            raise InputError("`test_subjects`, `test_placement` and `test_vertical` go with `test`.")

    @property
    def as_published(self) -> bool:
        return self.preset == THESIS.name

    def settings(self, given: Mapping[str, Any]) -> Settings:
        """The settings of events and training. One that the detector does not have is refused."""
        usual_classifier = PUBLISHED_DETECTORS[self.detector].CLASSIFIER
        unused = [] if usual_classifier else ["classifier", "balance", "c"]
        unused += [] if self.detector == "event-ml" else ["features", "threshold_g", "stages_s"]
        if names := [name for name in unused if given[name] is not None]:
            raise InputError(f"{self.detector} has no use for `{names[0]}`.")
        chosen = {"classifier": given["classifier"] or usual_classifier}
        if self.as_published:
            chosen |= {"method": THESIS.name, "features": given["features"] or "thesis"}
        settings = filled(Settings, {**given, **chosen})
        settings.warn_of_unused()
        # A published detector has no mask to suit, so its penalty is fixed.
        return replace(settings, c=settings.learner.c or fixed_c(settings.classifier))


def _read(
    data: Data, reading: ReadOptions, rate_hz: float | None, vertical: str | None, progress: bool
) -> benchmark.Worn:
    if len(reading.placements) > 1:
        raise InputError("A published detector uses one sensor. Give `placements` one name.")
    dataset = read_dataset(data, reading, progress)
    placement = dataset.placements[0]
    if len(dataset.placements) > 1:  # Read again, so that the rate is this placement's own.
        dataset = read_dataset(data, replace(reading, placements=(placement,)), progress)
        dataset = replace(dataset, guesses=(*dataset.guesses, f"placement: {placement} (`placements`)"))
    # The rate is converted only now. Given to the reader, it would be taken for the rate of a table that has no time.
    dataset = complete_recordings(read_dataset(dataset, ReadOptions(rate_hz=rate_hz)), (placement,))
    return benchmark.Worn.of(dataset, placement, vertical)
