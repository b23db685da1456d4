"""Nested cross-validation: what all the searches of one run share."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from gafade.errors import InputError
from gafade.selection import tuning
from gafade.selection.fitness.evaluator import Evaluator
from gafade.selection.fitness.quantity_evaluator import QuantityEvaluator
from gafade.selection.fitness.tree_evaluator import TreeEvaluator
from gafade.selection.fitness.view import View
from gafade.selection.problem.encoding import Encoded
from gafade.selection.problem.folds import Folding, unit_folds
from gafade.selection.problem.price import VariedPrice
from gafade.selection.problem.rows import Problem
from gafade.selection.problem.space import Mask, Space
from gafade.selection.scorers.classifiers import TREES, Learner
from gafade.selection.scorers.deciding import DeciderTuner, Tuning, TuningScorer, stream_scorer
from gafade.selection.scorers.pooled import PooledScorer, held_out_outputs, scorer_of
from gafade.selection.scorers.quantity import QuantityScorer
from gafade.selection.search.genetic import Search
from gafade.selection.search.race import Race


class Trial(NamedTuple):
    """The F or R² of the linear model and of trees on a fold's training rows; None if they were not compared."""

    takes_trees: bool = False
    linear_f_score: float | None = None
    trees_f_score: float | None = None


@dataclass(frozen=True, eq=False)
class NestedSearch:
    """A search on all groups, and the same search on each `outer` fold without that fold's groups.

    Each search scores its masks over `inner` folds of the groups that it sees. Where the problem has variants,
    `tiers` has a number for each, and a baseline tries only the first variant with each number. Its masks are
    cross-validated only if the policy `chooses_by_score`. For `rows_are_alike`, see `View`. The default choice sets
    each cost against that of all features in the `reference` variant.

    With `space_of_trees`, each fold may take boosted trees in place of the `learner`, and then has those prices.
    With a `tuner`, the search is the same, but each mask of a front is scored with a decider that is tuned for it.
    """

    problem: Problem
    space: Space
    search: Search
    learner: Learner
    outer: Folding
    inner: Folding
    seed: int
    tiers: tuple[float, ...] = ()
    chooses_by_score: bool = True
    rows_are_alike: bool = False
    space_of_trees: Space | None = None
    tuner: DeciderTuner | None = None
    reference: int = 0

    @property
    def reference_cost(self) -> float:
        """The cost of all features in the reference variant."""
        first = self.reference * self.problem.width
        return self.space.price(range(first, first + self.problem.width))

    def with_trees(self) -> "NestedSearch":
        """The same search for boosted trees. Their masks are slower to score, so by default it tries fewer."""
        learner, search = replace(self.learner, classifier=TREES), self.search
        if search.evaluations is None and search.preset.is_guided:
            search = replace(search, evaluations=tuning.TREE_EVALUATIONS)
        inner, space = learner.inner_folding(self.inner), self.space_of_trees or self.space
        return replace(self, learner=learner, search=search, inner=inner, space=space, space_of_trees=None)

    def after(self, trial: Trial | None) -> "NestedSearch":
        """The search of a fold that has had this trial."""
        if trial and trial.takes_trees:
            return self.with_trees()
        return self

    def variant(self, number: int) -> "NestedSearch":
        """The search of one variant alone. It raises an `InputError` if none of its masks is within the limits."""
        price = self.space.price
        problem = self.problem.variant(number)
        if isinstance(price, VariedPrice):
            variant_price = price.prices[number]
        else:
            variant_price = price
        required = tuple(self.problem.in_table(self.space.required))
        memory = self.space.memory and self.space.memory.of_variant(number)
        space = replace(self.space, sensor_of=problem.sensor_of, price=variant_price, required=required, memory=memory)
        return replace(self, problem=problem, space=space, reference=0)

    def race(self, fold: int) -> Race:
        """The evaluators of a fold's variants, but for those that cost too much throughout."""
        evaluators = {}
        for number in range(self.problem.variants):
            with suppress(InputError):
                evaluators[number] = replace(self.variant(number).evaluator(fold), variants=self.problem.variants)
        return Race(evaluators, self.problem.width, self.reference)

    @cached_property
    def outer_fold(self) -> np.ndarray:
        """Each unit's outer fold, numbered from 1; 0 throughout when there is no outer loop."""
        units = self.problem.units
        if self.outer == "none":
            return np.zeros_like(units.group)
        return unit_folds(units, self.outer, self.seed) + 1

    def is_test(self, fold: int) -> np.ndarray:
        """Which units a fold holds out. Fold 0 is the search on all groups, and holds out none."""
        return (self.outer_fold == fold) & (fold > 0)

    def scorer(self, training: Problem) -> PooledScorer | QuantityScorer:
        """The search score on a part of the problem."""
        return scorer_of(training, self.learner, self.inner_folds(training))

    def inner_folds(self, training: Problem) -> np.ndarray:
        """The folds of the search score, on a part of the problem."""
        return unit_folds(training.units, self.inner, self.seed)

    def tuning_scorer(self, fold: int) -> TuningScorer:
        """What tunes the decider on a fold's training units."""
        assert self.tuner
        training = self.problem.take(~self.is_test(fold))
        return TuningScorer(self.tuner, training, self.learner, self.inner_folds(training))

    def held_out_outputs(self, fold: int, masks: Sequence[Mask], tunings: Sequence[Tuning]) -> list[np.ndarray]:
        """What each mask makes of the units that a fold holds out, with its tuning if there is a decider."""
        is_test = self.is_test(fold)
        if self.tuner is None:
            return held_out_outputs(self.problem, is_test, self.learner, masks)
        scorer = stream_scorer(self.problem, is_test, self.learner)
        return [
            self.tuner.outputs(self.problem, mask, scorer.class_logits_of_rows(mask), is_test, tuning)
            for mask, tuning in zip(masks, tunings, strict=True)
        ]

    def evaluator(self, fold: int) -> Evaluator:
        """The evaluator of a fold's search, which sees nothing of the units that the fold holds out."""
        training = self.problem.take(~self.is_test(fold))
        folds = self.inner_folds(training)
        return problem_evaluator(training, self.space, self.learner, folds, self.rows_are_alike)

    def fingerprint(self) -> str:
        """A digest of everything that the searches read from the data and the costs."""
        problem, units = self.problem, self.problem.units
        digest = hashlib.sha256(repr((problem.features, problem.sensor_of, self.space.price.terms)).encode())
        arrays = [array for table in problem.tables for array in (table.values, table.unit, table.trains)]
        for array in (units.group, units.label, *arrays, np.flatnonzero(units.counts_each)):
            digest.update(np.ascontiguousarray(array).data)
        digest.update(b"" if units.source is None else units.source.tobytes())
        for table in problem.tables:
            digest.update(np.array(table.categorical, np.int64).tobytes())
        return digest.hexdigest()


def search_seed(seed: int, fold: int = 0) -> int:
    """The seed of one fold's search."""
    return seed * 100_003 + fold


def problem_evaluator(
    training: Problem, space: Space, learner: Learner, folds: np.ndarray, rows_are_alike: bool = False
) -> Evaluator:
    """The evaluator that scores masks over these folds of a problem's units."""
    units = training.units

    @cache
    def complete(number: int) -> Encoded:
        encoded = training.tables[number].encoded()
        return replace(encoded, values=encoded.complete(training.tables[number].trains))

    def view(columns: Sequence[int], mask: Mask) -> View:
        number = training.table_of(mask)
        table, encoded = training.tables[number], complete(number)
        values = encoded.values[table.trains].take(encoded.columns(columns), axis=1)
        unit = table.unit[table.trains]
        labels = units.label[unit].astype(units.output_type)
        owners = encoded.owners_within(columns)
        return View(values, labels, np.array(columns), folds[unit], owners, unit if rows_are_alike else None)

    scorer = scorer_of(training, learner, folds)
    if learner.is_boosted:
        return TreeEvaluator(space, scorer, view, units.label, training.table_of)
    if isinstance(scorer, QuantityScorer):
        return QuantityEvaluator(space, scorer, view, quick_score=scorer.quick_score if learner.uses_c else None)
    return Evaluator(space, scorer, view, units.label if learner.uses_c else None, training.table_of)
