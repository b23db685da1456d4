"""Telling what a scikit-learn estimator is, and whether a fast path gives its answers."""

from numbers import Integral, Real
from typing import Any

from scipy import sparse
from sklearn.base import OneToOneFeatureMixin
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import LinearSVC
from sklearn.tree import BaseDecisionTree, DecisionTreeClassifier

from gafade.selection.estimator.inputs import Inputs
from gafade.selection.scorers.folded import Recipe

_NAMES = {
    LogisticRegression: "lr",
    LinearSVC: "svm",
    KNeighborsClassifier: "knn",
    DecisionTreeClassifier: "cart",
    Ridge: "ridge",
}
# Any parameter that is not named below must have its default, including those that scikit-learn adds later.
_WITHOUT_EFFECT = ("n_jobs", "verbose", "copy_X", "warm_start", "leaf_size")
_CHOICES: dict[str, dict[str, tuple[Any, ...]]] = {
    "lr": {"solver": ("lbfgs", "newton-cg", "newton-cholesky"), "penalty": ("l2",), "l1_ratio": (0, None)},
    "svm": {"dual": (True, False)},
    "knn": {"algorithm": ("brute", "kd_tree", "ball_tree"), "metric": ("euclidean", "l2")},
    "cart": {},
    "ridge": {"solver": ("cholesky", "svd")},
}
_TREE_ENSEMBLES = ("BaseForest", "BaseGradientBoosting", "BaseHistGradientBoosting", "LGBMModel", "XGBModel")
_LINEAR = ("LinearSVC", "LinearSVR", "LinearDiscriminantAnalysis")


def default_estimator(inputs: Inputs) -> Any:
    """Standardised ridge or logistic regression. Their intercepts are free, so sparse columns need no centring."""
    if inputs.is_regression:
        model = Ridge()
    else:
        model = LogisticRegression(C=3, max_iter=1000)
    if inputs.has_missing_values:
        imputers = [SimpleImputer(keep_empty_features=True)]
    else:
        imputers = []
    return make_pipeline(*imputers, StandardScaler(with_mean=not sparse.issparse(inputs.X)), model)


def recipe_of(estimator: Any) -> Recipe | None:
    """The recipe of a model that is bare or follows a StandardScaler. A subclass may do anything, so it has none."""
    if type(estimator) is Pipeline:
        *scalers, model = [step for _, step in estimator.steps]
    else:
        *scalers, model = [estimator]
    name = _NAMES.get(type(model))
    if name is None or len(scalers) > 1:
        return None
    for scaler in scalers:
        is_free_to_shift = name in ("lr", "ridge", "knn")
        if type(scaler) is not StandardScaler or not scaler.with_std or not (scaler.with_mean or is_free_to_shift):
            return None
    given = model.get_params()
    defaults = type(model)().get_params()
    if not all(_is_honoured(name, parameter, value, defaults[parameter]) for parameter, value in given.items()):
        return None
    seed = given.get("random_state")
    return Recipe(
        name,
        c=1 / given["alpha"] if name == "ridge" else given.get("C", 1.0),
        neighbours=given.get("n_neighbors", 1),
        seed=int(seed) if isinstance(seed, Integral) else 0,
        standardises=bool(scalers),
        is_balanced=given.get("class_weight") == "balanced",
    )


def _is_honoured(name: str, parameter: str, value: Any, default: Any) -> bool:
    if parameter in _WITHOUT_EFFECT:
        return True
    if parameter == "random_state":
        return name != "cart" or isinstance(value, Integral)
    if value is not None and not isinstance(value, str | Real):
        return False
    if value == default or value in _CHOICES[name].get(parameter, ()):
        return True
    if parameter == "class_weight":
        return value == "balanced"
    if not isinstance(value, Real):
        return False
    number = float(value)
    # A fast path fits to convergence, so it cannot stand in for a solver that is told to stop early.
    if parameter == "tol":
        return 0 < number < default
    if parameter == "max_iter":
        return default is not None and number > default
    if parameter == "n_neighbors":
        return isinstance(value, Integral) and number > 0
    return parameter in ("C", "alpha") and 1e-6 <= number <= 1e6


def keeps_columns(step: Any) -> bool:
    """Whether a step of a Pipeline gives one column for each that it gets."""
    return step is None or isinstance(step, str | OneToOneFeatureMixin | SimpleImputer)


def is_linear(estimator: Any) -> bool:
    """Whether a model is linear in its columns, so that linear rankings and the fitness suit it."""
    if isinstance(estimator, Pipeline):
        *earlier, last = (step for _, step in estimator.steps)
        return all(map(keeps_columns, earlier)) and is_linear(last)
    return getattr(estimator, "kernel", None) == "linear" or any(
        base.__module__.startswith("sklearn.linear_model") or base.__name__ in _LINEAR
        for base in type(estimator).__mro__
    )


def is_tree_ensemble(estimator: Any) -> bool:
    """Whether a model is a forest or boosted trees, so that the fitness of trees suits it.

    It is told by the names of its classes, so LightGBM and XGBoost are never imported.
    """
    if isinstance(estimator, Pipeline):
        *earlier, last = (step for _, step in estimator.steps)
        return all(map(keeps_columns, earlier)) and is_tree_ensemble(last)
    names = {base.__name__ for base in type(estimator).__mro__}
    if "BaseWeightBoosting" in names:  # AdaBoost, whose default member is a tree.
        return estimator.estimator is None or isinstance(estimator.estimator, BaseDecisionTree)
    return not names.isdisjoint(_TREE_ENSEMBLES) and getattr(estimator, "booster", None) != "gblinear"
