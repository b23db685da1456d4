"""Checking what `GAFadeSelector.fit` is given, and dealing the rows into splits."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.base import clone
from sklearn.model_selection import GroupKFold, LeaveOneGroupOut, PredefinedSplit, check_cv
from sklearn.utils import check_array, check_consistent_length, get_tags
from sklearn.utils.multiclass import check_classification_targets, type_of_target
from sklearn.utils.validation import validate_data

from gafade.errors import InputError
from gafade.progress import warn
from gafade.selection.estimator.text import has_text, with_words, without_text
from gafade.selection.problem.folds import USUAL_FOLDS, stratified_folds

Splits = Sequence[tuple[np.ndarray, np.ndarray]]

_MANY_VALUES = 20


@dataclass(frozen=True, eq=False)
class Inputs:
    """Checked inputs. `X` is an array or a sparse matrix, and `frame` the DataFrame that it came from, if any.

    `y` is as given. `target` numbers the sorted `classes` from 0; in a regression it is y as floats.
    The `categorical` columns held text, and now number its categories.
    """

    X: Any
    frame: Any
    names: list[str]
    y: np.ndarray
    target: np.ndarray
    classes: np.ndarray
    is_regression: bool
    sample_weight: np.ndarray | None
    groups: np.ndarray | None
    splits: Splits
    categorical: tuple[int, ...] = ()

    @cached_property
    def fold(self) -> np.ndarray | None:
        """Each row's fold, if every row is tested once and trains in all other splits."""
        rows = np.arange(len(self.y))
        fold = np.full(len(rows), -1)
        for number, (train, test) in enumerate(self.splits):
            if (fold[test] >= 0).any() or not np.array_equal(np.sort(np.concatenate([train, test])), rows):
                return None
            fold[test] = number
        return fold if (fold >= 0).all() else None

    @cached_property
    def has_positive_class(self) -> bool:
        """Whether the labels are 0 and 1, -1 and 1, or booleans."""
        return set(self.classes.tolist()) in ({0, 1}, {-1, 1})

    @cached_property
    def has_missing_values(self) -> bool:
        """Whether X holds floats, and NaN among them."""
        return self.X.dtype.kind == "f" and bool(np.isnan(self.X.data if sparse.issparse(self.X) else self.X).any())

    @cached_property
    def row_weights(self) -> np.ndarray:
        """The sample weights, or ones."""
        if self.sample_weight is None:
            return np.ones(len(self.y))
        return self.sample_weight

    def count(self, positives_only: bool = False) -> int:
        """How many rows stand behind a score, for judging its noise. Whole-numbered weights count as repeated rows."""
        weights = self.row_weights
        counts = weights if (weights == weights.round()).all() else weights > 0
        return int(counts[self.target == 1].sum() if positives_only else counts.sum())


def checked_inputs(selector: Any, X: Any, y: Any, groups: Any, sample_weight: Any, cv: Any, seed: int) -> Inputs:
    """Check the arguments of `fit`. As scikit-learn requires, note the columns' number and names on `selector`."""
    _require_one_target(y)
    _warn_of_other_index(X, {"y": y, "groups": groups, "sample_weight": sample_weight})
    is_own = selector.estimator is not None
    is_encoded = has_text(X) and not (is_own and _takes_text(selector.estimator, X, y))
    if is_encoded:
        X = without_text(X)
    finite = False if is_own else "allow-nan"
    options = {
        "dtype": np.float64 if is_encoded else None if is_own else "numeric",
        "ensure_all_finite": finite,
        "ensure_min_samples": 2,
    }
    checked, y = validate_data(selector, X, y, accept_sparse=("csr", "csc"), **options)
    check_consistent_length(y, groups)
    weights = _checked_weights(sample_weight, len(y))
    numbers = _stored_numbers(y)
    is_regression = _is_regression(selector.estimator, y if numbers is None else numbers)
    if is_regression:
        classes, target = np.empty(0), _numbers(y)
        y = target if numbers is not None else y
    else:
        y = np.array(y.tolist()) if numbers is not None and not isinstance(y[0], str) else y
        classes, target = _numbered_classes(y)
    default_names = [f"x{at}" for at in range(checked.shape[1])]
    names = [str(name) for name in getattr(selector, "feature_names_in_", default_names)]
    splits = _splits(cv, checked, y, groups, None if is_regression else target, seed)
    if hasattr(X, "iloc") and not sparse.issparse(checked):
        frame = X
    else:
        frame = None
    frame = X.set_axis(names, axis=1) if is_encoded else frame
    groups = None if groups is None else np.asarray(groups)
    categorical = tuple(at for at, kind in enumerate(X.dtypes if is_encoded else ()) if kind == "category")
    return Inputs(checked, frame, names, y, target, classes, is_regression, weights, groups, splits, categorical)


def _takes_text(estimator: Any, X: Any, y: Any) -> bool:
    """A pipeline may encode text by itself."""
    try:
        with warnings.catch_warnings(action="ignore"):
            clone(estimator).fit(with_words(X), y)
    except (TypeError, ValueError):
        return False
    return True


def _require_one_target(y: Any) -> None:
    if y is None:
        return
    given = y if hasattr(y, "shape") else np.asarray(y, dtype=object)
    has_columns = len(given.shape) > 1 and given.shape[1] > 1
    if has_columns or sparse.issparse(given):
        first = None
    else:
        first = next(np.asarray(given).flat, None)
    if has_columns or isinstance(first, list | tuple | set | frozenset | np.ndarray):
        if has_columns:
            fault = f"{given.shape[1]} columns"
        else:
            fault = "several labels per row"
        raise InputError(
            f"y has {fault}, and multi-label or multi-output targets are not supported. Fit one selector for each "
            "label or output. If y is one-hot encoded, pass y.argmax(axis=1)."
        )


def _warn_of_other_index(X: Any, others: dict[str, Any]) -> None:
    """Rows are paired by position, as everywhere in scikit-learn, which is wrong if only one side was reordered."""
    given = {"X": X, **others}
    indexes = {
        name: argument.index for name, argument in given.items() if isinstance(argument, pd.Series | pd.DataFrame)
    }
    for (first, first_index), (name, index) in product(list(indexes.items())[:1], indexes.items()):
        if len(index) == len(first_index) and not index.equals(first_index):
            warn(
                f"{first} and {name} have different pandas indexes, and their rows are paired by position. To pair "
                f"them by index, pass {name}.loc[{first}.index]. If the order is right, pass {name}.to_numpy()."
            )


def _checked_weights(sample_weight: Any, rows: int) -> np.ndarray | None:
    if sample_weight is None:
        return None
    if np.isscalar(sample_weight):
        given = np.full(rows, sample_weight)
    else:
        given = sample_weight
    weights = check_array(given, ensure_2d=False, dtype=np.float64, input_name="sample_weight")
    if weights.shape != (rows,):
        raise InputError(f"`sample_weight` has shape {weights.shape}. Give one number for each of the {rows} rows.")
    if (weights < 0).any():
        raise InputError(f"`sample_weight` is negative in row {(weights < 0).argmax()}. Give weights of 0 or more.")
    if not weights.any():
        raise InputError("`sample_weight` is zero for all rows. At least one weight must be above zero.")
    return weights


def _stored_numbers(y: np.ndarray) -> np.ndarray | None:
    """The numbers that y holds as text or as objects; None if it holds anything else."""
    if y.dtype.kind not in "OUS":
        return None
    numbers = pd.to_numeric(y, errors="coerce").astype(np.float64)
    return numbers if np.isfinite(numbers).all() else None


def _is_regression(estimator: Any, y: np.ndarray) -> bool:
    if estimator is not None:
        return hasattr(estimator, "__sklearn_tags__") and get_tags(estimator).estimator_type == "regressor"
    if y.dtype.kind != "f":
        return False
    counts = np.unique(y, return_counts=True)[1]
    # scikit-learn takes whole numbers for classes, but many that occur once are measurements that were rounded.
    if (y == y.round()).all() and len(counts) > _MANY_VALUES and (counts == 1).mean() > 0.25:
        warn(
            f"y has {len(counts)} different values, and {(counts == 1).sum()} of them occur once, so it is taken as "
            "a regression target. If they are classes, give a classifier as `estimator`."
        )
        return True
    return type_of_target(y) == "continuous"


def _numbers(y: np.ndarray) -> np.ndarray:
    try:
        target = y.astype(np.float64)
    except (TypeError, ValueError):
        raise InputError("`estimator` is a regressor, and y does not hold numbers. Give a classifier.") from None
    if target.min() == target.max():
        raise InputError(f"y is {target[0]:g} in every row, so there is nothing to predict.")
    return target


def _numbered_classes(y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    check_classification_targets(y)
    classes, target = np.unique(y, return_inverse=True)
    if len(classes) < 2:
        raise InputError("y has 1 class, and selecting features needs at least 2.")
    if len(classes) == len(y):
        raise InputError(
            "Every class in y has 1 row, too few to learn. If y is a quantity, give a regressor as `estimator`."
        )
    return classes, target


def _splits(cv: Any, X: Any, y: np.ndarray, groups: Any, classes: np.ndarray | None, seed: int) -> Splits:
    """Without `cv` the folds are those of `select`. A `cv` that is given means what it means in scikit-learn."""
    if groups is not None and (cv is None or isinstance(cv, Integral)):
        cv = LeaveOneGroupOut() if cv is None else GroupKFold(cv)
    elif cv is None:
        cv = PredefinedSplit(stratified_folds(np.zeros(len(y)) if classes is None else classes, USUAL_FOLDS, seed))
    rows = np.arange(len(y))
    splitter = check_cv(cv, y, classifier=classes is not None)
    splits = [(rows[train], rows[test]) for train, test in splitter.split(X, y, groups)]
    if not splits:
        raise InputError("`cv` gave no splits. If it is a generator, something has used it up.")
    return splits
