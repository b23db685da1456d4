"""Tuning the decider on cross-validated streams."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from gafade.activities.deciding.events import Reports
from gafade.activities.deciding.filter import evidence_of
from gafade.activities.deciding.streams import DeciderTuning, MaskStreams
from gafade.activities.deciding.timing import change_lags, median_delay_s
from gafade.selection.problem.front import Score
from gafade.selection.problem.metrics import NO_CLASS, f_score, mean_score, ratio, total_counts
from gafade.selection.problem.rows import Problem, Units
from gafade.selection.problem.space import Mask
from gafade.selection.scorers.deciding import DeciderTuner, Tuning
from gafade.task.settings import Settings

# Each starts with the plain decider, and a tie goes to the earlier one.
_STRENGTHS = (0.0, 0.25, 0.5, 1.0, 1.5, 2.0, 3.0)
_STRENGTHS_FOR_EVENTS = (0.0, 0.25, 0.5, 1.0, 2.0)
_BIASES = (0.0, 1.0, -1.0, 2.0, -2.0, 3.0)
_IN_A_ROW = (1, 2, 3, 4, 6)
# Bouts may be shorter in use than in the recordings, and then a strong filter hurts. So the weakest one is taken that
# has this share of the best gain in F, and none for less than the least gain. That costs DSADS 0.3 points.
_ENOUGH_SHARE, _LEAST_GAIN = 0.9, 0.004
# An endless report overlaps some true event. So reports may cover at most this share of the background.
_MOST_COVERED_SHARE = 0.5


class CrossValidatedStreams:
    """The labels that each tuning gives. Each fold has its own logits, and a decider that the other folds shaped."""

    def __init__(self, streams: MaskStreams, logits: np.ndarray, folds: np.ndarray) -> None:
        self.streams, rows = streams, streams.order.rows
        self._evidence = evidence_of(logits[rows])
        self._parts = streams.order.parts(folds)
        self._filters = {fold: streams.learned_filter(folds != fold) for fold in np.unique(folds).tolist()}
        self._is_unknown = np.zeros(len(rows), bool)
        if streams.settings.unknown:
            novelty, distances = streams.novelty(np.ones(len(folds), bool))
            self._is_unknown = streams.is_silent[rows] | (distances[rows] > novelty.limit)

    def labels(self, tuning: DeciderTuning) -> np.ndarray:
        """Each window's class."""
        if not self.streams.is_filtered(tuning):
            return np.where(self._is_unknown, NO_CLASS, self._evidence.argmax(axis=1))
        filters = {fold: self.streams.tuned_filter(learned, tuning) for fold, learned in self._filters.items()}
        labels, before = np.empty(len(self._evidence), np.int64), None
        for windows, fold in self._parts:
            starts_stream = self.streams.order.starts[windows.start]
            states = filters[fold].states(self._evidence[windows], None if starts_stream else before)
            labels[windows], before = states.argmax(axis=1), states[-1]
        return np.where(self._is_unknown, NO_CLASS, labels)

    def reports(self, tuning: DeciderTuning, labels: np.ndarray) -> Reports:
        """The events in those labels."""
        return self.streams.event_rule(tuning).reports(labels, self.streams.order, self.streams.problem.units)


@dataclass(frozen=True)
class StreamTuner(DeciderTuner):
    """Tunes for the F-score of windows or of events, within the limit on the delay."""

    settings: Settings

    def tuned(self, problem: Problem, mask: Mask, logits: np.ndarray, folds: np.ndarray) -> tuple[Tuning, Score]:
        validated = CrossValidatedStreams(MaskStreams(problem, mask, self.settings), logits, folds)
        trials = list(self._of_events(validated) if self.settings.background else self._of_windows(validated))
        if self.settings.max_delay_s:
            most_s = max(self.settings.max_delay_s, trials[0][0].delay_s)  # The plain decider is the last resort.
            trials = [(tuning, score) for tuning, score in trials if tuning.delay_s <= most_s]
        best = max(trials, key=lambda trial: trial[1].soft)
        if self.settings.background:
            return best
        plain = trials[0][1].value
        gain = best[1].value - plain
        if gain < _LEAST_GAIN:
            return trials[0]
        return next(trial for trial in trials if trial[1].value - plain >= _ENOUGH_SHARE * gain)

    def outputs(
        self, problem: Problem, mask: Mask, logits: np.ndarray, is_test: np.ndarray, tuning: Tuning
    ) -> np.ndarray:
        streams = MaskStreams(problem, mask, self.settings)
        return streams.outputs(streams.decider(DeciderTuning._make(tuning), ~is_test), logits)[is_test]

    def _of_windows(self, validated: CrossValidatedStreams) -> Iterator[tuple[DeciderTuning, Score]]:
        streams = validated.streams
        units = streams.problem.units
        for strength in _STRENGTHS if self.settings.has_filter else _STRENGTHS[:1]:
            predicted = validated.labels(DeciderTuning(strength))[streams.order.window_of]
            counts = total_counts(units, predicted)
            value, recall = (round(float(mean_score(counts, name)), 12) for name in ("f_score", "recall"))
            delay_s = median_delay_s(change_lags(streams.order, units.label, predicted)[0], streams.stream)
            yield DeciderTuning(strength, delay_s=delay_s), Score(value, value, recall)

    def _of_events(self, validated: CrossValidatedStreams) -> Iterator[tuple[DeciderTuning, Score]]:
        streams = validated.streams
        truth = EventTruth(streams.problem.units)
        strengths = _STRENGTHS_FOR_EVENTS if self.settings.has_filter else _STRENGTHS_FOR_EVENTS[:1]
        for strength, bias in product(strengths, _BIASES):
            labels = validated.labels(DeciderTuning(strength, bias))
            for in_a_row in _IN_A_ROW:
                tuning = DeciderTuning(strength, bias, in_a_row)
                reports = validated.reports(tuning, labels)
                delay_s = median_delay_s(reports.lag[reports.is_hit], streams.stream)
                yield tuning._replace(delay_s=delay_s), truth.score(reports)


class EventTruth:
    """The true events and the background of some units."""

    def __init__(self, units: Units) -> None:
        assert units.event is not None
        self._events = len(np.unique(units.event[units.event >= 0]))
        self._background = int((units.event < 0).sum())

    def score(self, reports: Reports) -> Score:
        """The event F-score and the recall. The soft score is negative if the reports cover much of the background."""
        hits = int(reports.is_hit.sum())
        value = f_score(hits, len(reports.is_hit) - hits, self._events - hits)
        covered_share = ratio(int(reports.covered_background.sum()), self._background)
        return Score(
            value, value if covered_share <= _MOST_COVERED_SHARE else -covered_share, ratio(hits, self._events)
        )
