"""The logits that a fold's decision threshold is fitted to, and those that it is tested on."""

from collections.abc import Mapping, Sequence

import numpy as np
from threadpoolctl import threadpool_limits

from gafade.selection.choice.cut import CrossValidated, OperatingPoints, flagged
from gafade.selection.choice.policy import Choice
from gafade.selection.held_out.work import FoldSearch
from gafade.selection.problem.folds import unit_folds
from gafade.selection.problem.front import Point
from gafade.selection.problem.rows import Problem
from gafade.selection.problem.space import Mask
from gafade.selection.scorers.classifiers import Learner
from gafade.selection.scorers.pooled import PooledScorer, held_out_outputs, held_out_scorer
from gafade.task.settings import Settings
from gafade.task.units import CountedUnits


def is_rated(activities: CountedUnits) -> np.ndarray:
    """The units whose alarms make the rate of false alarms: daily life, or failing that all but the falls."""
    if activities.is_daily_life.any():
        return activities.is_daily_life
    return ~activities.label


class FoldLogits:
    """`tested` numbers the units that a fold holds out. `by_fold` has the settings of a fold by those numbers.

    Results are kept for reuse.
    """

    def __init__(
        self, problem: Problem[CountedUnits], settings: Settings, by_fold: Mapping[tuple[int, ...], Settings]
    ) -> None:
        self._by_fold = by_fold
        self._problem, self._settings = problem, settings
        self._cross_validated: dict[tuple[Mask, tuple[int, ...]], CrossValidated] = {}
        self._logits: dict[tuple[Mask, tuple[int, ...]], tuple[np.ndarray, np.ndarray]] = {}

    def operating_points(self, search: FoldSearch, point: Point) -> OperatingPoints:
        """What moving the threshold of a search's point does on that search's own units."""
        return self.cross_validated(point.mask, search.tested)

    def outputs(self, fold: FoldSearch, choice: Choice) -> Sequence[float]:
        """What a choice makes of each unit that its fold holds out."""
        mask = choice.point.mask
        if self._problem.units.label.dtype != bool:
            with threadpool_limits(1):
                learner, is_test = self._learner(fold.tested), self._is_in(fold.tested)
                return held_out_outputs(self._only(mask), is_test, learner, [range(len(mask))])[0].tolist()
        logits, unit = self.held_out(mask, fold.tested)
        return flagged(logits, unit, choice.cut, len(self._problem.units))[fold.tested].tolist()

    def cross_validated(self, mask: Mask, tested: Sequence[int]) -> CrossValidated:
        """The logits of all other units, in their inner folds."""
        key = (mask, tuple(tested))
        if key not in self._cross_validated:
            training = self._only(mask).take(~self._is_in(tested))
            units, rated = training.units, is_rated(training.units)
            with threadpool_limits(1):
                scorer = PooledScorer(training, self._learner(tested), self._inner_folds(units, tested))
                logits = scorer.row_logits(range(len(mask)))
            hours = float(units.hours[rated].sum())
            self._cross_validated[key] = CrossValidated(logits, training.tables[0].unit, units, rated, hours)
        return self._cross_validated[key]

    def held_out(self, mask: Mask, tested: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
        """The logits of the tested units' events, from a classifier trained on all others, and each event's unit."""
        key = (mask, tuple(tested))
        if key not in self._logits:
            problem, is_test = self._only(mask), self._is_in(tested)
            with threadpool_limits(1):
                logits = held_out_scorer(problem, is_test, self._learner(tested)).row_logits(range(len(mask)))
            unit = problem.tables[0].unit
            self._logits[key] = logits[is_test[unit]], unit[is_test[unit]]
        return self._logits[key]

    def _learner(self, tested: Sequence[int]) -> Learner:
        return self._by_fold.get(tuple(tested), self._settings).learner

    def _inner_folds(self, training: CountedUnits, tested: Sequence[int]) -> np.ndarray:
        return unit_folds(training, self._learner(tested).inner_folding(self._settings.inner), self._settings.seed)

    def _only(self, mask: Mask) -> Problem[CountedUnits]:
        return self._problem.only(mask, self._problem.table_of(mask))

    def _is_in(self, tested: Sequence[int]) -> np.ndarray:
        return np.isin(np.arange(len(self._problem.units)), tested)
