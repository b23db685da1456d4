"""Scoring masks by the F-score of their cross-validated predictions, pooled over the folds."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from gafade.models.linear import WIDEST
from gafade.numerics.compiled import compiled
from gafade.numerics.probabilities import softmax
from gafade.selection import tuning
from gafade.selection.problem.encoding import Encoded, imputed
from gafade.selection.problem.front import Score
from gafade.selection.problem.metrics import f_score, ratio
from gafade.selection.problem.rows import Problem
from gafade.selection.scorers.classifiers import LOGITS_PER_MARGIN, Learner, class_logits, positive_probability
from gafade.selection.scorers.fast import fast_path
from gafade.selection.scorers.folded import FastPath, FoldedTable
from gafade.selection.scorers.imputing import FoldedImputing
from gafade.selection.scorers.logistic import FoldedLogistic
from gafade.selection.scorers.logistic_loss import total_loss
from gafade.selection.scorers.quantity import QuantityScorer

_FINE_TOLERANCE = 1e-6


class PooledScorer:
    """The pooled F-score of a mask, with each unit predicted by a model that never saw its fold.

    With boolean labels it is the F-score of the positive class. With numbered classes it is the mean of their F-scores
    (macro F), and the recall is a mean too.

    The soft F-score counts each unit by its probabilities. Where it is the fitness, with a classifier that is not
    linear, it is charged for the errors that each feature removes by luck.

    A missing value is imputed in each fold, from the rows that the fold's model learns from.
    """

    def __init__(self, problem: Problem, learner: Learner, fold: np.ndarray) -> None:
        label = problem.units.label
        self._problem, self._learner, self._fold = problem, learner, fold
        self._is_boolean = label.dtype == bool
        self._classes = max(len(problem.units.class_names), int(label.max(initial=1)) + 1)
        learner.require_suits(self._classes)
        self._positives = int(label.sum())
        self._is_plain_logistic = (learner.classifier, learner.balance) == ("lr", "none")
        self._solvers: dict[int, tuple[FoldedLogistic, np.ndarray]] = {}
        self._fast_paths: dict[tuple[int, bool], FastPath] = {}
        self._encoded: dict[int, Encoded] = {}

    def __call__(self, mask: Sequence[int]) -> Score:
        if self._learner.uses_c:
            errors = 0.0
        else:
            errors = tuning.ERRORS_PER_FEATURE * len(mask)
        if not self._is_boolean:
            return self._macro_score(mask, errors)
        units, positives = self._problem.units, self._positives
        tp, fp, soft_tp, soft_fp = _tally(
            *self._logits(mask), units.label, units.counts_each, np.full(len(units), -np.inf)
        )
        # Rounding keeps the last bits of arithmetic, which differ between processors, from steering a search.
        penalty = errors / (2 * max(positives, 1))
        soft = round(f_score(soft_tp, soft_fp, positives - soft_tp) - penalty, 5)
        return Score(f_score(tp, fp, positives - tp), soft, ratio(tp, positives))

    def outputs(self, mask: Sequence[int]) -> np.ndarray:
        """How many of each unit's rows are flagged when held out. With numbered classes, its predicted class."""
        if not self._is_boolean:
            return self._class_logits(mask).argmax(axis=1)
        logits, unit = self._logits(mask)
        return np.bincount(unit[logits > 0], minlength=len(self._problem.units))

    def row_logits(self, mask: Sequence[int]) -> np.ndarray:
        """Each row's held-out logit of being positive, precise enough to compare with any threshold."""
        number, columns, has_gaps = self._columns(mask)
        if self._is_plain_logistic and len(columns) <= WIDEST and not has_gaps:
            logits = (self._solvers.get(number) or self._prepare(number))[0].logits(columns, _FINE_TOLERANCE)
            if np.isnan(logits).any():
                return self._other_logits(mask, is_fast=False)
            return logits
        return self._other_logits(mask, is_fast=True)

    def _macro_score(self, mask: Sequence[int], errors: float) -> Score:
        logits, classes = self._class_logits(mask), self._classes
        labels = self._problem.units.label
        predicted = logits.argmax(axis=1)
        actual = np.bincount(labels, minlength=classes)
        claimed = np.bincount(predicted, minlength=classes)
        tp = np.bincount(labels[predicted == labels], minlength=classes)
        counted = actual + claimed > 0
        probabilities = softmax(logits * LOGITS_PER_MARGIN if self._learner.classifier == "svm" else logits)
        soft_tp = np.bincount(labels, probabilities[np.arange(len(labels)), labels], classes)
        soft = ratio(2 * soft_tp, actual + probabilities.sum(axis=0))[counted].mean() - errors / len(labels)
        value = ratio(2 * tp, actual + claimed)[counted].mean()
        recall = ratio(tp, actual)[counted].mean()
        # Equal means can differ in their last bits, which would keep a dominated mask on the front.
        return Score(round(float(value), 12), round(float(soft), 5), round(float(recall), 12))

    def _columns(self, mask: Sequence[int]) -> tuple[int, Sequence[int], bool]:
        """The number of a mask's table, its encoded columns there, and whether they have missing values."""
        number = self._problem.table_of(mask)
        if number not in self._encoded:
            self._encoded[number] = self._problem.tables[number].encoded()
        encoded = self._encoded[number]
        columns = encoded.columns(self._problem.in_table(mask))
        return number, columns, not encoded.incomplete.isdisjoint(columns)

    def _logits(self, mask: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
        """The rows' held-out logits of being positive, and their units."""
        number, columns, has_gaps = self._columns(mask)
        if self._is_plain_logistic and len(columns) <= WIDEST and not has_gaps:
            solver, unit = self._solvers.get(number) or self._prepare(number)
            logits = solver.ordered_logits(columns)
            if not np.isnan(logits).any():
                return logits, unit
            return self._other_logits(mask, is_fast=False), self._problem.tables[number].unit
        return self._other_logits(mask, is_fast=True), self._problem.tables[number].unit

    def _other_logits(self, mask: Sequence[int], is_fast: bool) -> np.ndarray:
        both = self._fast_logits(mask) if is_fast else None
        if both is not None:
            return both[:, 1] - both[:, 0]
        with np.errstate(divide="ignore"):
            return 2 * np.arctanh(2 * self.ordinary_probabilities(mask) - 1)

    def class_logits_of_rows(self, mask: Sequence[int]) -> np.ndarray:
        """The held-out logits of all rows, of shape (rows, classes)."""
        logits = self._fast_logits(mask)
        if logits is None:
            return self._fit_each_fold(mask, partial(class_logits, classes=self._classes), (self._classes,))
        return logits

    def _class_logits(self, mask: Sequence[int]) -> np.ndarray:
        """Those of the units."""
        return self.class_logits_of_rows(mask)[-len(self._problem.units) :]

    def _fast_logits(self, mask: Sequence[int]) -> np.ndarray | None:
        """The same by the learner's fast path; None if there is none, or if a fit failed."""
        number, columns, has_gaps = self._columns(mask)
        if not self._learner.has_fast_path or (self._learner.uses_c and len(columns) > WIDEST):
            return None
        if (number, has_gaps) not in self._fast_paths:
            rows, encoded = self._problem.tables[number], self._encoded[number]
            labels, fold = self._problem.units.label[rows.unit], self._fold[rows.unit]
            # The shared table must be finite throughout, though its imputed columns are never used.
            values = encoded.values if has_gaps else encoded.complete(rows.trains)
            table = FoldedTable(values, labels, self._classes, fold, rows.trains)
            prepare: Callable[..., FastPath] = FoldedImputing if has_gaps else fast_path
            self._fast_paths[number, has_gaps] = prepare(table, self._learner.recipe)
        logits = self._fast_paths[number, has_gaps](columns)
        return None if np.isnan(logits).any() else logits

    def _prepare(self, number: int) -> tuple[FoldedLogistic, np.ndarray]:
        table = self._problem.tables[number]
        labels, fold = self._problem.units.label[table.unit], self._fold[table.unit]
        solver = FoldedLogistic(
            self._encoded[number].complete(table.trains), labels, fold, table.trains, self._learner.recipe
        )
        self._solvers[number] = solver, table.unit[solver.order]
        return self._solvers[number]

    def ordinary_probabilities(self, mask: Sequence[int]) -> np.ndarray:
        """Each row's held-out probability of being positive, by fitting scikit-learn once per fold."""
        return self._fit_each_fold(mask, positive_probability, ())

    def _fit_each_fold(
        self, mask: Sequence[int], predict: Callable[[Any, np.ndarray], np.ndarray], shape_of_row: tuple[int, ...]
    ) -> np.ndarray:
        number, columns, has_gaps = self._columns(mask)
        table = self._problem.tables[number]
        values = self._encoded[number].values[:, list(columns)]
        fold = self._fold[table.unit]
        labels = self._problem.units.label[table.unit]
        learner = replace(self._learner, c=self._learner.c_for(int(table.trains.sum()), len(columns)))
        predictions = np.empty((len(values), *shape_of_row))
        for held in np.unique(fold):
            rows = table.trains & (fold != held)
            complete = imputed(values, rows) if has_gaps else values
            predictions[fold == held] = predict(learner.fit(complete[rows], labels[rows]), complete[fold == held])
        return predictions


def scorer_of(problem: Problem, learner: Learner, fold: np.ndarray) -> PooledScorer | QuantityScorer:
    """The scorer that suits a problem's label."""
    kind = QuantityScorer if problem.units.is_quantity else PooledScorer
    return kind(problem, learner, fold)


def without_training(problem: Problem, is_test: np.ndarray) -> Problem:
    """The problem in which no row of the test units trains."""
    tables = tuple(replace(table, trains=table.trains & ~is_test[table.unit]) for table in problem.tables)
    return replace(problem, tables=tables)


def held_out_scorer(problem: Problem, is_test: np.ndarray, learner: Learner) -> PooledScorer:
    """A scorer of classes whose `outputs` on the test units come from one model, trained on all the others."""
    return PooledScorer(without_training(problem, is_test), learner, is_test.astype(np.int64))


def held_out_outputs(
    problem: Problem, is_test: np.ndarray, learner: Learner, masks: Sequence[Sequence[int]]
) -> list[np.ndarray]:
    """What such a model makes of the test units with each mask, for any kind of label."""
    scorer = scorer_of(without_training(problem, is_test), learner, is_test.astype(np.int64))
    return [scorer.outputs(mask)[is_test] for mask in masks]


def compile_scores() -> None:
    """Score two rows, so that the sums of the fitness and of the F-score are compiled and cached."""
    is_positive, logits = np.array([True, False]), np.zeros(2)
    _tally(logits, np.arange(2), is_positive, is_positive, np.zeros(2))
    total_loss(logits, np.ones(2), np.empty(2))


@compiled
def _tally(
    logits: np.ndarray, unit: np.ndarray, label: np.ndarray, counts_each: np.ndarray, highest: np.ndarray
) -> tuple[int, int, float, float]:
    """Hard and soft counts of true and false positives. A unit that counts once is judged by its `highest` logit."""
    tp, fp, soft_tp, soft_fp = 0, 0, 0.0, 0.0
    for row in range(len(logits)):
        if counts_each[unit[row]]:
            fp = fp + (logits[row] > 0)
            soft_fp = soft_fp + _probability(logits[row])
        elif logits[row] > highest[unit[row]]:
            highest[unit[row]] = logits[row]
    for counted in range(len(label)):
        if label[counted]:
            tp = tp + (highest[counted] > 0)
            soft_tp = soft_tp + _probability(highest[counted])
        else:
            fp = fp + (highest[counted] > 0)
            soft_fp = soft_fp + _probability(highest[counted])
    return tp, fp, soft_tp, soft_fp


@compiled
def _probability(logit: float) -> float:
    return 1 / (1 + np.exp(-logit)) if logit > -30 else 0.0
