"""How long other selectors take to reach a score, on the same table and folds, with one thread each.

The target is the search score of the mask that we choose. Every mask that a tool tries is scored again by our scorer,
off the clock, so that all are held to one measure.
"""

import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from mlxtend.feature_selection import SequentialFeatureSelector
from sklearn.base import BaseEstimator, ClassifierMixin, clone
from sklearn.feature_selection import RFECV
from sklearn_genetic import GAFeatureSelectionCV
from threadpoolctl import threadpool_limits

from experiments.common import Plain, arguments, nested_of, print_table, training_only
from gafade.selection.fitness.worth import default_point


class Stop(BaseException):
    """Ends a tool's run. It is no Exception, so that the tool cannot take it for a failed fit."""


class Watch:
    """Notes the best score so far, and stops at the target or at the limit."""

    def __init__(self, score: Callable[[tuple[int, ...]], Any], target: float, limit_s: float) -> None:
        self._score, self._target, self._limit_s = score, target, limit_s
        self._seen: set[tuple[int, ...]] = set()
        self.best, self.size, self.seconds, self._last = 0.0, 0, 0.0, time.perf_counter()

    def tried(self, mask: tuple[int, ...]) -> None:
        self.seconds += time.perf_counter() - self._last
        if mask not in self._seen:
            self._seen.add(mask)
            if len(mask) <= LARGEST and (value := self._score(mask).value) > self.best:
                self.best, self.size = value, len(mask)
        if self.best >= self._target or self.seconds > self._limit_s:
            raise Stop
        self._last = time.perf_counter()


LARGEST = 30  # A larger mask is no selection, and would often meet the target at once.
current: dict[str, Any] = {}


class Watched(ClassifierMixin, BaseEstimator):
    """The stock pipeline. The table's first row holds each column's number, which tells what a tool selected."""

    def fit(self, X: np.ndarray, y: np.ndarray) -> "Watched":
        current["watch"].tried(tuple(sorted(X[0].astype(int).tolist())))
        self.model_ = clone(current["model"]).fit(X[1:], y[1:])
        self.classes_, self.coef_ = self.model_.classes_, self.model_[-1].coef_
        return self

    def predict(self, X: np.ndarray) -> np.ndarray:
        return self.model_.predict(X)


if __name__ == "__main__":
    given = arguments(__doc__, "data", limit=120.0)
    nested = training_only(nested_of(given.data))
    plain, scorer, search = Plain.of(nested), nested.scorer(nested.problem), nested.search
    evaluator = nested.evaluator(0)
    front, sizing = search.result(evaluator, list(search.points(evaluator, 0)))
    target = default_point(front, nested.space.whole[0], sizing).score
    values, labels = np.vstack([np.arange(plain.values.shape[1]), plain.values]), np.append(False, plain.labels)
    common = {"cv": [(np.append(0, train + 1), test + 1) for train, test in plain.splits], "scoring": "accuracy"}
    np.random.seed(0)

    def ours() -> None:
        for point in search.points(nested.evaluator(0), 0):
            current["watch"].tried(point.mask)

    tools = {
        "gafade": ours,
        "mlxtend, forward": lambda: SequentialFeatureSelector(Watched(), k_features=LARGEST, **common).fit(
            values, labels
        ),
        "RFECV": lambda: RFECV(Watched(), **common).fit(values, labels),
        "sklearn-genetic-opt": lambda: GAFeatureSelectionCV(
            Watched(), max_features=LARGEST, verbose=False, **common
        ).fit(values, labels),
    }

    def row(name: str) -> list[str]:
        watch = Watch(scorer, target, given.limit)
        current.update(watch=watch, model=plain.model)
        with threadpool_limits(1), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                tools[name]()
            except Stop:
                current.setdefault("ours", watch.seconds)
        more = "" if watch.best >= target else "not in "
        return [
            name,
            f"{more}{watch.seconds:.3g}",
            f"{'over ' * bool(more)}{watch.seconds / current['ours']:,.2f}",
            f"{watch.best:.4f}",
            watch.size,
        ]

    print(f"Target: F = {target:.4f} with at most {LARGEST} features")
    print_table(["tool", "seconds", "times ours", "best F", "its features"], map(row, tools))
