"""The logits that a fold's decision threshold is fitted to, and those that it is tested on."""

from collections.abc import Mapping, Sequence

import numpy as np
from threadpoolctl import threadpool_limits

from gafade.selection.choice.cut import CrossValidated
from gafade.selection.problem.folds import unit_folds
from gafade.selection.problem.rows import Problem
from gafade.selection.problem.space import Mask
from gafade.selection.scorers.classifiers import Learner
from gafade.selection.scorers.pooled import PooledScorer, held_out_scorer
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

    def cross_validated(self, mask: Mask, tested: Sequence[int]) -> CrossValidated:
        """The logits of all other units, in their inner folds."""
        key = (mask, tuple(tested))
        if key not in self._cross_validated:
            training = self._only(mask).take(~self._is_in(tested))
            settings = self._settings
            units, rated = training.units, is_rated(training.units)
            with threadpool_limits(1):
                learner = self._learner(tested)
                scorer = PooledScorer(
                    training, learner, unit_folds(units, learner.inner_folding(settings.inner), settings.seed)
                )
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

    def _only(self, mask: Mask) -> Problem[CountedUnits]:
        return self._problem.only(mask, self._problem.table_of(mask))

    def _is_in(self, tested: Sequence[int]) -> np.ndarray:
        return np.isin(np.arange(len(self._problem.units)), tested)
