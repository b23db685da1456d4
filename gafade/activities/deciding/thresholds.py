"""Moving the threshold of events, to hold a limit on false alarms."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from gafade.activities.deciding.decider import Decider
from gafade.activities.deciding.filter import MOST_BEHIND
from gafade.activities.deciding.streams import DeciderTuning, MaskStreams
from gafade.activities.deciding.tuner import CrossValidatedStreams, EventTruth
from gafade.selection.choice.cut import allowed_alarms, limit_met_by
from gafade.selection.choice.policy import Choice
from gafade.selection.held_out.work import FoldSearch
from gafade.selection.problem.front import Point, Score
from gafade.selection.problem.rows import Problem
from gafade.selection.problem.space import Mask
from gafade.selection.scorers.deciding import stream_scorer
from gafade.selection.scorers.pooled import PooledScorer
from gafade.task.fold_logits import FoldLogits
from gafade.task.record import Record
from gafade.task.settings import Settings
from gafade.task.units import CountedUnits

# In logits, from the tuned threshold outwards. At the highest, nothing is reported.
_CUTS = sorted(np.arange(-6, MOST_BEHIND + 6, 0.5).tolist(), key=abs)


def is_rated(units: CountedUnits) -> np.ndarray:
    """The units whose false events make the rate of false alarms: daily life, or failing that all."""
    if units.is_daily_life.any():
        return units.is_daily_life
    return np.ones(len(units), bool)


def tuning_of(search: FoldSearch, point: Point, cut: float = 0.0) -> DeciderTuning:
    """The tuning of a search's point, at some threshold. A search without a tuner has the plain one."""
    if not search.tunings:
        return DeciderTuning()
    return DeciderTuning._make(search.tunings[search.front.index(point)]).moved(cut)


def decider_of(record: Record[Any]) -> Decider:
    """The chosen point's decider, which learns from all units."""
    if not record.main.tunings:
        return Decider()
    tuning = tuning_of(record.main, record.point, record.choice.cut)
    with threadpool_limits(1):
        streams = MaskStreams(record.problem, record.point.mask, record.settings)
        return streams.decider(tuning, np.ones(len(record.problem.units), bool))


class _Outcome(NamedTuple):
    score: Score
    false_alarms: int


@dataclass(frozen=True, eq=False)
class EventThresholds:
    """What each cut does on cross-validated streams, of which so many `hours` make the rate of false alarms."""

    outcomes: Mapping[float, _Outcome]
    hours: float

    def recall(self, cut: float) -> float:
        """The share of the events that a cut finds."""
        return self.outcomes[cut].score.recall

    def highest_recall(self, limit: float) -> float:
        """The most that any cut finds within a limit; -inf if no cut holds it."""
        return max(map(self.recall, self._within(limit)), default=-math.inf)

    def lowest_limit(self, recall: float) -> float:
        """The strictest limit that a cut with this recall meets; inf if no cut has that recall."""
        alarms = [outcome.false_alarms for outcome in self.outcomes.values() if outcome.score.recall >= recall]
        return limit_met_by(min(alarms), self.hours) if alarms else math.inf

    def cut(self, limit: float, recall: float = 0.0) -> float:
        """The cut with the best F-score within a limit, and with the recall if the limit leaves room for that."""
        cuts = self._within(limit) or [max(self.outcomes)]
        cuts = [cut for cut in cuts if self.recall(cut) >= recall] or cuts
        return max(cuts, key=lambda cut: self.outcomes[cut].score.value)

    def _within(self, limit: float) -> list[float]:
        allowed = allowed_alarms(limit, self.hours)
        return [cut for cut, outcome in self.outcomes.items() if outcome.false_alarms <= allowed]


class StreamLogits(FoldLogits):
    """The same for the streams of activities."""

    def __init__(
        self, problem: Problem[CountedUnits], settings: Settings, by_fold: Mapping[tuple[int, ...], Settings]
    ) -> None:
        super().__init__(problem, settings, by_fold)
        self._thresholds: dict[tuple[Mask, tuple[int, ...]], EventThresholds] = {}
        self._outputs: dict[tuple[Mask, float, tuple[int, ...]], list[int]] = {}

    def operating_points(self, search: FoldSearch, point: Point) -> EventThresholds:
        key = point.mask, tuple(search.tested)
        if key not in self._thresholds:
            self._thresholds[key] = self._thresholds_of(search, point)
        return self._thresholds[key]

    def outputs(self, fold: FoldSearch, choice: Choice) -> Sequence[int]:
        key = choice.point.mask, choice.cut, tuple(fold.tested)
        if key not in self._outputs:
            streams, decider, logits = self.replay(fold, choice)
            self._outputs[key] = streams.outputs(decider, logits)[fold.tested].tolist()
        return self._outputs[key]

    def replay(self, fold: FoldSearch, choice: Choice) -> tuple[MaskStreams, Decider, np.ndarray]:
        """A choice's streams, the decider that its fold gives it, and its model's logits on the held-out streams."""
        streams, is_test = self.streams_of(choice.point), self._is_in(fold.tested)
        with threadpool_limits(1):
            decider = streams.decider(tuning_of(fold, choice.point, choice.cut), ~is_test)
        return streams, decider, self.class_logits(fold, choice.point)

    def class_logits(self, fold: FoldSearch, point: Point) -> np.ndarray:
        """Those of a fold's model on all rows. Only the held-out streams' are of use."""
        with threadpool_limits(1):
            scorer = stream_scorer(self._only(point.mask), self._is_in(fold.tested), self._learner(fold.tested))
            return scorer.class_logits_of_rows(tuple(range(len(point.mask))))

    def streams_of(self, point: Point) -> MaskStreams:
        """The streams of all units, with only a point's columns."""
        return MaskStreams(self._only(point.mask), tuple(range(len(point.mask))), self._settings)

    def _thresholds_of(self, search: FoldSearch, point: Point) -> EventThresholds:
        training = self._only(point.mask).take(~self._is_in(search.tested))
        units, columns = training.units, tuple(range(len(point.mask)))
        folds = self._inner_folds(units, search.tested)
        with threadpool_limits(1):
            logits = PooledScorer(training, self._learner(search.tested), folds).class_logits_of_rows(columns)
            validated = CrossValidatedStreams(MaskStreams(training, columns, self._settings), logits, folds)
        truth, rated, outcomes = EventTruth(units), is_rated(units), {}
        for cut in _CUTS:
            tuning = tuning_of(search, point, cut)
            reports = validated.reports(tuning, validated.labels(tuning))
            score = truth.score(reports)
            if score.soft >= 0 or not cut:
                outcomes[cut] = _Outcome(score, int(rated[reports.unit[~reports.is_hit]].sum()))
        return EventThresholds(outcomes, float(units.hours[rated].sum()))
