"""Scoring masks where a task's decider stands between the classifier and the outputs."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gafade.selection.problem.front import Score
from gafade.selection.problem.rows import Problem
from gafade.selection.problem.space import Mask
from gafade.selection.scorers.classifiers import Learner
from gafade.selection.scorers.pooled import PooledScorer, held_out_scorer

Tuning = Sequence[float]


class DeciderTuner(ABC):
    """Tunes a decider for a mask, and applies it. `logits` has shape (rows of the mask's table, classes)."""

    @abstractmethod
    def tuned(self, problem: Problem, mask: Mask, logits: np.ndarray, folds: np.ndarray) -> tuple[Tuning, Score]:
        """The best tuning and its score, given logits that were cross-validated over these folds of the units."""

    @abstractmethod
    def outputs(
        self, problem: Problem, mask: Mask, logits: np.ndarray, is_test: np.ndarray, tuning: Tuning
    ) -> np.ndarray:
        """The outputs of the test units. Only the others' labels and rows may shape the decider."""


class TuningScorer:
    """Tunes a decider on some training units, in their inner folds."""

    def __init__(self, tuner: DeciderTuner, training: Problem, learner: Learner, folds: np.ndarray) -> None:
        self._tuner, self._training, self._folds = tuner, training, folds
        self._scorer = PooledScorer(training, learner, folds)
        self._by_size: dict[tuple[int, int], Tuning] = {}

    def __call__(self, mask: Mask) -> tuple[Tuning, Score]:
        return self._tuner.tuned(self._training, mask, self._scorer.class_logits_of_rows(mask), self._folds)

    def tuning_like(self, mask: Mask) -> Tuning:
        """The tuning of the first mask that was within a factor of two in size. That saves most cross-validations."""
        size = self._training.variant_of(mask), len(mask).bit_length()
        if size not in self._by_size:
            self._by_size[size] = self(mask)[0]
        return self._by_size[size]


def stream_scorer(problem: Problem, is_test: np.ndarray, learner: Learner) -> PooledScorer:
    """A scorer whose logits come from one model of the other units, on every stream that has a test unit.

    Where the folds divide one person's stream, the model thus runs through all of it, as a device would.
    """
    if not problem.units.group_names:
        test_unit = is_test.argmax()
        tables = (replace(table, unit=np.where(table.trains, table.unit, test_unit)) for table in problem.tables)
        problem = replace(problem, tables=tuple(tables))
    return held_out_scorer(problem, is_test, learner)
