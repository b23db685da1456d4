"""The search as a scikit-learn feature selector."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import copy
from numbers import Integral
from typing import Any, ClassVar, Self

import numpy as np
from sklearn import get_config
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectorMixin
from sklearn.utils import check_random_state, get_tags
from sklearn.utils.validation import check_is_fitted

from gafade.errors import InputError, listing
from gafade.progress import progress_bar, warn
from gafade.selection.choice.frames import front_table, history_table
from gafade.selection.choice.policy import Candidates, Policy
from gafade.selection.estimator.column_checks import require_stable_columns
from gafade.selection.estimator.fitted import FittedSearch, search_of
from gafade.selection.estimator.inputs import checked_inputs
from gafade.selection.estimator.objective import default_tolerance, evaluator_of, score_name
from gafade.selection.fitness.sizing import MAY_BE_NOISE
from gafade.selection.held_out.nested import search_seed
from gafade.selection.problem.front import improvements
from gafade.selection.problem.price import Price
from gafade.selection.problem.space import Space, limit_or_none, required_columns
from gafade.selection.scorers.threads import one_blas_thread
from gafade.selection.search.genetic import Search
from gafade.selection.search.presets import DEFAULT_EVALUATIONS, preset_named


class GAFadeSelector(SelectorMixin, BaseEstimator):
    """Select features by cross-validated score, cost and sensor count, with a genetic search.

    The scores in `front_` come from the rows that the search used, and so are optimistic. For an honest one,
    cross-validate a Pipeline that holds the selector.

    Parameters
    ----------
    estimator : classifier or regressor, default=None
        None is standardised logistic regression, or standardised ridge regression for a continuous target.
        Those two, LinearSVC, KNeighborsClassifier and DecisionTreeClassifier have fast paths for the common scorers.
        The default replaces NaN by the mean of each split's training rows. Your own estimator gets NaN as it is, to
        accept or refuse. If its `random_state` is None, it gets one seed for all fits.
    scoring : str or callable, default=None
        A scorer, averaged over the splits. None is the F-score of the pooled predictions: that of class 1 for labels
        0 and 1 (or -1 and 1), and otherwise the mean over the classes. In a regression it is their R².
    cv : int, splitter or iterable of (train, test), default=None
        With `groups`, None leaves one group out and an int makes that many folds of whole groups. Without `groups`,
        None is five shuffled folds, stratified for classes, and an int is scikit-learn's folds, which are not shuffled.
        One subject's rows may then fall on both sides. A generator is read once, and replaced by its splits.
    costs, sensors : sequence of shape (n_features,) or mapping by name, default=None
        Each column's cost (default 1) and sensor (default: one for all).
    keep : sequence of names or indices, default=None
        Features that must stay.
    max_features, max_sensors, max_cost : number, default=None
        No mask beyond these is tried. Without them it finds the size itself.
    min_features : int, default=None
        No mask with fewer features is tried.
    max_evaluations : int, default=3000
        How many distinct masks to score.
    method : {"pareto", "thesis"}, default="pareto"
    tolerance : float, default=None
        The score to give up for fewer sensors or a lower cost. None takes the default rule for an F-score, an
        accuracy or ROC AUC. For another `scoring` it is 0.005, and for an error in the unit of y that share of y's
        spread.
    weights : three floats, default=None
        Choose by `w0·score - w1·cost share - w2·sensor share` instead.
    fast_fitness : bool, default=True
        For a forest or a boosted model of scikit-learn, LightGBM or XGBoost: search with gafade's own small trees, and
        score only the front with the estimator. False fits the estimator for every mask, which is far slower.
    n_jobs : int, default=None
        How many processes fit a mask's splits where there is no fast path; -1 is one per core. The result is the
        same for any value.
    random_state : int, RandomState or None, default=None
        None draws from NumPy's global generator, so it follows `np.random.seed`.
    verbose : bool, default=False
        Show progress on standard error.

    Attributes
    ----------
    support_ : boolean array of shape (n_features,)
    front_ : DataFrame of search_f_score, cost, sensors and features (a tuple of names)
    history_ : the same for each mask that joined the front, with the `evaluation` that found it
    n_evaluations_ : int

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> X = rng.normal(size=(200, 6))
    >>> GAFadeSelector(random_state=0).fit(X, X[:, 1] + X[:, 4] > 0).get_feature_names_out().tolist()
    ['x1', 'x4']
    """

    # Weights that are routed to another step of a Pipeline reach the selector only if it asks for them.
    __metadata_request__fit: ClassVar[dict[str, bool]] = {"groups": True, "sample_weight": False}
    # For a selector that was pickled before it had these parameters.
    min_features: int | None = None
    max_features: int | None = None
    n_jobs: int | None = None
    fast_fitness = True
    _has_categories = False
    _found: FittedSearch | None = None

    def __init__(
        self,
        estimator: Any = None,
        *,
        scoring: Any = None,
        cv: Any = None,
        costs: Any = None,
        sensors: Any = None,
        keep: Any = None,
        min_features: int | None = None,
        max_features: int | None = None,
        max_sensors: int | None = None,
        max_cost: float | None = None,
        max_evaluations: int = DEFAULT_EVALUATIONS,
        method: str = "pareto",
        tolerance: float | None = None,
        weights: tuple[float, float, float] | None = None,
        fast_fitness: bool = True,
        n_jobs: int | None = None,
        random_state: Any = None,
        verbose: bool = False,
    ) -> None:
        self.estimator = estimator
        self.scoring = scoring
        self.cv = cv
        self.costs = costs
        self.sensors = sensors
        self.keep = keep
        self.min_features = min_features
        self.max_features = max_features
        self.max_sensors = max_sensors
        self.max_cost = max_cost
        self.max_evaluations = max_evaluations
        self.method = method
        self.tolerance = tolerance
        self.weights = weights
        self.fast_fitness = fast_fitness
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.verbose = verbose

    def fit(self, X: Any, y: Any, groups: Any = None, sample_weight: Any = None) -> Self:
        """Search, and choose a mask. X has shape (n_samples, n_features), and may be sparse or hold text.

        `groups` names each row's subject. `sample_weight` weighs each row, both in fitting and in scoring.
        """
        seed = self._seed()
        inputs = checked_inputs(self, X, y, groups, sample_weight, self._read_cv(), seed % 2**32)
        names, space = inputs.names, self._space(inputs.names)
        search = Search(preset_named(self.method), self.max_evaluations, weights=self.weights)
        require_stable_columns(self.estimator, names, space.required)
        evaluator = evaluator_of(inputs, space, self.estimator, self.scoring, self.n_jobs, seed, self.fast_fitness)
        if self.tolerance is None:
            tolerance = default_tolerance(inputs, self.scoring)
        else:
            tolerance = self.tolerance
        policy = Policy(tolerance, search.fitness_weights, space.max_sensors, space.max_cost, space.max_features)
        points = []
        with one_blas_thread(), progress_bar("Searching", bool(self.verbose)) as show:
            for point in search.points(evaluator, search_seed(seed)):
                points.append(point)
                if self.verbose:
                    show(len(points) / search.budget)
            points = [point for point in points if point.score > -np.inf]
            if not points:
                raise InputError("Every mask scored NaN. Check that `scoring` is defined on every split.")
            front, sizing = search.result(evaluator, points)
        if not sizing.beats_chance:
            warn(MAY_BE_NOISE)
        candidates = Candidates(front, space.whole, sizing)
        history = improvements(points, front)
        sensors = list(map(str, _by_column(self.sensors, names, "sensors", "")))
        labels = names, sensors, score_name(inputs, self.scoring), self.costs is not None
        self.front_ = front_table(front, names)
        self.history_ = history_table(history, names)
        self.n_evaluations_ = len(points)
        self._has_categories = bool(inputs.categorical)
        return self._with(
            FittedSearch(candidates, policy, policy.choose(candidates).point, history, len(points), *labels)
        )

    def choose(
        self,
        row: int | None = None,
        *,
        max_sensors: int | None = None,
        max_cost: float | None = None,
        max_features: int | None = None,
        min_recall: float | None = None,
    ) -> Self:
        """A fitted copy at another point of the front, without a new search.

        Give a `row` of `front_`, counted from 0, or limits for the selector's own rule. With nothing, that rule
        decides. The parameters stay as they are, so fitting the copy again makes the usual choice.
        """
        check_is_fitted(self)
        limits = {"max_sensors": max_sensors, "max_cost": max_cost, "max_features": max_features}
        return copy(self)._with(search_of(self).with_choice(row, limits | {"min_recall": min_recall}))

    def _with(self, search: FittedSearch) -> Self:
        self._found = search
        self.support_ = np.isin(np.arange(len(search.features)), search.chosen.mask)
        return self

    @property
    def _repr_html_(self) -> Callable[[], str]:
        usual = super()._repr_html_  # It raises if scikit-learn is set to show text.
        return self._found.html if self._found else usual

    def _repr_mimebundle_(self, **more: Any) -> dict[str, str]:
        if self._found and get_config()["display"] == "diagram":
            return {"text/plain": repr(self), "text/html": self._found.html()}
        return super()._repr_mimebundle_(**more)

    def _seed(self) -> int:
        if isinstance(self.random_state, Integral):
            return int(self.random_state)
        return int(check_random_state(self.random_state).randint(2**31 - 1))

    def _space(self, names: list[str]) -> Space:
        costs = np.asarray(_by_column(self.costs, names, "costs", 1), dtype=float)
        if not (np.isfinite(costs) & (costs >= 0)).all():
            raise InputError("`costs` must be finite and not negative.")
        sensors = _by_column(self.sensors, names, "sensors", "")
        numbers = {sensor: at for at, sensor in enumerate(dict.fromkeys(sensors))}
        sensor_of = tuple(numbers[sensor] for sensor in sensors)
        return Space(
            sensor_of,
            Price.by_column(costs.tolist()),
            limit_or_none(self.max_sensors),
            limit_or_none(self.max_cost),
            required_columns(self.keep, names),
            limit_or_none(self.max_features),
            min_features=self.min_features,
        )

    def _read_cv(self) -> Any:
        if isinstance(self.cv, Iterator):  # Otherwise it could be neither fitted twice, cloned nor pickled.
            self.cv = list(self.cv)
        return self.cv

    def _get_support_mask(self) -> np.ndarray:
        check_is_fitted(self)
        return self.support_

    def __sklearn_clone__(self) -> Any:
        self._read_cv()
        return super().__sklearn_clone__()

    def __getstate__(self) -> Any:
        self._read_cv()
        return super().__getstate__()

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        tags.input_tags.sparse = True
        # A Pipeline does not tell whether it imputes, so it gets the benefit of the doubt.
        tags.input_tags.allow_nan = self.estimator is None or (
            self._has_categories or hasattr(self.estimator, "steps") or get_tags(self.estimator).input_tags.allow_nan
        )
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags


def _by_column(given: Any, names: Sequence[str], parameter: str, default: object) -> list[Any]:
    if given is None:
        return [default] * len(names)
    if isinstance(given, Mapping) or (hasattr(given, "to_dict") and given.index.dtype.kind not in "iu"):
        missing = [name for name in names if name not in given]
        if missing:
            raise InputError(f"`{parameter}` has no entry for {listing(missing)}.")
        return [given[name] for name in names]
    if np.ndim(given) != 1 or len(given) != len(names):
        raise InputError(f"`{parameter}` needs one entry for each of the {len(names)} columns.")
    return list(given)
