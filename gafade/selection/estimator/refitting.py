"""Scoring masks with any scikit-learn estimator, scorer and splits, by a fit for each split."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from numbers import Integral
from typing import Any

import numpy as np
from joblib import effective_n_jobs
from scipy import sparse
from sklearn import config_context
from sklearn.base import clone
from sklearn.metrics import check_scoring, f1_score, r2_score
from sklearn.pipeline import Pipeline
from sklearn.utils import get_tags
from sklearn.utils.parallel import Parallel, delayed
from sklearn.utils.validation import has_fit_parameter

from gafade.errors import InputError
from gafade.selection.estimator.inputs import Inputs, Splits
from gafade.selection.problem.front import Score
from gafade.selection.problem.space import Mask
from gafade.selection.scorers.threads import one_blas_thread

_MOST_DENSE_COLUMNS, _MOST_DENSE_CELLS = 500, 20_000_000


class EstimatorScorer:
    """A scorer's mean over the splits. Without one, the F-score or R² of the pooled predictions.

    The splits of a mask are shared among `n_jobs` processes, which joblib keeps alive from mask to mask.
    """

    def __init__(self, inputs: Inputs, estimator: Any, scoring: Any, n_jobs: int | None, seed: int) -> None:
        if n_jobs is not None and (not isinstance(n_jobs, Integral) or not n_jobs):
            raise InputError(f"`n_jobs` cannot be {n_jobs!r}. Give a number of processes, or -1 for one per core.")
        self.estimator = _seeded(estimator, seed)
        self._inputs = inputs
        self._jobs = min(effective_n_jobs(n_jobs), len(inputs.splits))
        if scoring is None:
            scorer = None
        else:
            scorer = check_scoring(self.estimator, scoring)
        if inputs.sample_weight is None:
            weighted = []
        else:
            weighted = _weight_parameters(self.estimator)
        self._trial = _Trial(self.estimator, scorer, inputs.y, inputs.sample_weight, weighted)

    def __call__(self, mask: Mask) -> Score:
        columns, splits = self.columns(mask), self._inputs.splits
        with one_blas_thread():
            if self._jobs == 1:
                results = self._trial.run(columns, splits)
            else:
                shares = np.array_split(np.arange(len(splits)), self._jobs)
                tasks = (delayed(self._trial.run)(columns, [splits[at] for at in share]) for share in shares)
                # A memory map pays off for an array that is sent many times, and these columns are sent once.
                results = [result for part in Parallel(self._jobs, max_nbytes=None)(tasks) for result in part]
        if self._trial.scorer is None:
            value = self._pooled(np.concatenate(results))
        else:
            value = np.mean(results)
        return Score(rounded(value), rounded(value))

    def fitted_split(self, mask: Mask, number: int) -> Callable[[], float]:
        """Fit one split, and give a function that scores it; 0 if the predictions are pooled instead."""
        columns = self.columns(mask)
        (train, test) = self._inputs.splits[number]
        model = self._trial.fit(columns, train)
        if self._trial.scorer is None:
            return float
        return partial(self._trial.test, model, columns, test)

    def columns(self, mask: Mask) -> Any:
        """A mask's columns. Sparse ones are made dense, unless they are many and the estimator allows sparse."""
        inputs = self._inputs
        if not sparse.issparse(inputs.X):
            if inputs.frame is None:
                return inputs.X[:, list(mask)]
            return inputs.frame.iloc[:, list(mask)]
        columns = self._by_column[:, list(mask)]
        return columns.tocsr() if self.stays_sparse(mask) else columns.toarray()

    def stays_sparse(self, mask: Mask) -> bool:
        """Whether a mask's columns are sparse, and too many to make dense without need."""
        is_large = len(mask) > _MOST_DENSE_COLUMNS or len(mask) * len(self._inputs.y) > _MOST_DENSE_CELLS
        return is_large and sparse.issparse(self._inputs.X) and get_tags(self.estimator).input_tags.sparse

    @cached_property
    def _by_column(self) -> Any:
        return self._inputs.X.tocsc()

    def _pooled(self, predicted: np.ndarray) -> float:
        inputs = self._inputs
        rows = np.concatenate([test for _, test in inputs.splits])
        if inputs.sample_weight is None:
            weights = None
        else:
            weights = inputs.sample_weight[rows]
        if inputs.is_regression:
            return r2_score(inputs.target[rows], predicted, sample_weight=weights)
        average = "binary" if inputs.has_positive_class else "macro"
        return f1_score(inputs.y[rows], predicted, average=average, sample_weight=weights, zero_division=0)


def rounded(value: Any) -> float:
    """Equal scores can differ in their last bits, which would keep a dominated mask on the front."""
    return float(f"{float(value):.12g}")


@dataclass(frozen=True, eq=False)
class _Trial:
    """What a process needs to fit and test splits. `weighted` names the parameters of `fit` that take the weights."""

    estimator: Any
    scorer: Any
    y: np.ndarray
    weights: np.ndarray | None
    weighted: list[str]

    def run(self, columns: Any, splits: Splits) -> list[Any]:
        with one_blas_thread():
            return [self.test(self.fit(columns, train), columns, test) for train, test in splits]

    def fit(self, columns: Any, train: np.ndarray) -> Any:
        model, rows = clone(self.estimator), _rows_of(columns, train)
        if self.weights is None:
            return model.fit(rows, self.y[train])
        with config_context(enable_metadata_routing=False):  # The steps get the weights without asking for them.
            return model.fit(rows, self.y[train], **dict.fromkeys(self.weighted, self.weights[train]))

    def test(self, model: Any, columns: Any, test: np.ndarray) -> Any:
        """The split's score, or without a scorer its predictions."""
        rows = _rows_of(columns, test)
        if self.scorer is None:
            return model.predict(rows)
        if self.weights is None:
            return self.scorer(model, rows, self.y[test])
        try:
            with config_context(enable_metadata_routing=False):
                return self.scorer(model, rows, self.y[test], sample_weight=self.weights[test])
        except TypeError as error:
            if "sample_weight" not in str(error):
                raise
            raise InputError("`scoring` does not take `sample_weight`. Give a scorer that does.") from error


def _rows_of(columns: Any, rows: np.ndarray) -> Any:
    return columns.iloc[rows] if hasattr(columns, "iloc") else columns[rows]


def _seeded(estimator: Any, seed: int) -> Any:
    """A copy in which every `random_state` is set. The global generator differs from process to process."""
    copy = clone(estimator)
    unset = [
        name for name, value in copy.get_params().items() if name.split("__")[-1] == "random_state" and value is None
    ]
    if unset:
        return copy.set_params(**dict.fromkeys(unset, seed % 2**32))
    return copy


def _weight_parameters(estimator: Any, is_last: bool = True) -> list[str]:
    """In a Pipeline every step that takes weights gets them, and the last one must."""
    if isinstance(estimator, Pipeline):
        return [
            f"{name}__{parameter}"
            for name, step in estimator.steps
            for parameter in _weight_parameters(step, is_last and name == estimator.steps[-1][0])
        ]
    # An estimator that wraps another, such as a grid search, takes any keyword and passes it on.
    if has_fit_parameter(estimator, "sample_weight") or (
        is_last and any(has_fit_parameter(estimator, name) for name in ("params", "fit_params"))
    ):
        return ["sample_weight"]
    if is_last:
        raise InputError(
            f"{type(estimator).__name__} cannot be fitted with `sample_weight`. Leave the weights out, or give an "
            "`estimator` that takes them."
        )
    return []
