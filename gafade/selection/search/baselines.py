"""The selectors that the genetic search is compared with. Each sees training rows only, and proposes masks."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain

import numpy as np

from gafade.selection.fitness.rankings import classes_of
from gafade.selection.fitness.tree_loss import TreeLoss
from gafade.selection.fitness.tree_rankings import elimination_ranking, pool_of
from gafade.selection.fitness.view import View
from gafade.selection.problem.front import Point
from gafade.selection.problem.space import Mask, Space
from gafade.selection.search.merits import elimination, l1_path, mutual_information

PUBLISHED_SIZE = 30
_STEPWISE_FROM = 500
_MOST_RIDGE_STEPS = 100
_GREEDY_GAIN = 1e-4


@dataclass(frozen=True, eq=False)
class Training:
    """One fold's training rows, the masks allowed, and the same scoring that the genetic search gets."""

    values: np.ndarray
    labels: np.ndarray
    space: Space
    point: Callable[[Mask], Point]
    c: float
    seed: int
    # The same for one sensor at a time: the rows that its masks are scored on, and only its `columns`.
    by_sensor: Callable[[], Iterable["Training"]] = tuple
    # The problem's column behind each column of `values`. A category has several, and the best one sets its rank.
    columns: tuple[int, ...] = ()
    # The same rows as trees take them, where those are the classifier.
    for_trees: View | None = None

    def numbered(self, positions: Iterable[int]) -> list[int]:
        """The problem's columns at some positions of `values`."""
        if self.columns:
            return [self.columns[at] for at in positions]
        return list(positions)

    @property
    def is_quantity(self) -> bool:
        """Whether the labels are a quantity."""
        return self.labels.dtype.kind == "f"

    @property
    def standardised(self) -> np.ndarray:
        """The values with zero mean and unit variance."""
        from sklearn.preprocessing import scale

        return scale(self.values)


Baseline = Callable[[Training], Iterator[Point]]
Merits = Callable[[Training], np.ndarray]


def _chi2(training: Training) -> np.ndarray:
    from sklearn.feature_selection import chi2
    from sklearn.preprocessing import minmax_scale

    return chi2(np.clip(minmax_scale(training.values), 0, None), classes_of(training.labels))[0]


def _anova(training: Training) -> np.ndarray:
    from sklearn.feature_selection import f_classif, f_regression

    return (f_regression if training.is_quantity else f_classif)(training.values, training.labels)[0]


def _mutual_information(training: Training) -> np.ndarray:
    if training.is_quantity:
        from sklearn.feature_selection import mutual_info_regression

        return mutual_info_regression(training.values, training.labels, random_state=training.seed)
    return mutual_information(training.values, training.labels, training.seed)


def _elimination(training: Training) -> np.ndarray:
    """One feature per step would take hours on a wide table or with many classes. Trees rank by their gain."""
    if training.for_trees:
        trees = TreeLoss(training.for_trees)
        rank = {column: rank for rank, column in enumerate(elimination_ranking(trees, pool_of(trees), None))}
        return -np.array([rank.get(column, len(rank)) for column in training.for_trees.column_of.tolist()], float)
    if training.is_quantity:
        from sklearn.feature_selection import RFE
        from sklearn.linear_model import Ridge

        step = max(training.values.shape[1] // _MOST_RIDGE_STEPS, 1)
        return -RFE(Ridge(), n_features_to_select=1, step=step).fit(training.standardised, training.labels).ranking_
    if len(np.unique(training.labels)) == 2:
        stepwise_from = _STEPWISE_FROM
    else:
        stepwise_from = PUBLISHED_SIZE
    return elimination(training.standardised, training.labels, training.c, stepwise_from)


def _forest_importance(training: Training) -> np.ndarray:
    from sklearn import config_context
    from sklearn.ensemble import RandomForestClassifier, RandomForestRegressor

    kind = RandomForestRegressor if training.is_quantity else RandomForestClassifier
    with config_context(skip_parameter_validation=True, assume_finite=True):  # Each tree would check them again.
        forest = kind(max_features="sqrt", random_state=training.seed).fit(training.values, training.labels)
    return forest.feature_importances_


def _ranking(merits: Merits, training: Training) -> list[int]:
    """The columns from best to worst, skipping each that would break a limit."""
    columns = training.values.shape[1]
    if columns < 2 or len(np.unique(training.labels)) < 2:
        return training.space.first_allowed(training.numbered(range(columns)))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Constant columns have no statistic, and rank last.
        scores = np.nan_to_num(merits(training), nan=-np.inf)
    return training.space.first_allowed(training.numbered(np.argsort(-scores, kind="stable").tolist()))


def _swept(merits: Merits, training: Training) -> Iterator[Point]:
    """Every size up to the published one, and then steps of about a quarter."""
    ranking, size = _ranking(merits, training), 0
    while size < len(ranking) or not size:
        size = min(size + 1 if size < PUBLISHED_SIZE else size * 5 // 4, len(ranking) or 1)
        yield training.point(tuple(sorted(ranking[:size])))


def _also_by_sensor(baseline: Baseline, training: Training) -> Iterator[Point]:
    """A ranking knows nothing of sensors. A user who wants few would also run it on each sensor alone."""
    seen: set[Mask] = set()
    for point in chain.from_iterable(map(baseline, chain([training], training.by_sensor()))):
        if point.mask not in seen:
            seen.add(point.mask)
            yield point


def _published_size(merits: Merits, training: Training) -> Iterator[Point]:
    yield training.point(tuple(sorted(_ranking(merits, training)[:PUBLISHED_SIZE])))


def _everything(training: Training) -> Iterator[Point]:
    yield training.point(tuple(range(len(training.space.sensor_of))))


def _lasso(training: Training) -> Iterator[Point]:
    """The supports of the L1-penalised linear model along its path, from the penalty that keeps nothing."""
    masks = {tuple(_ranking(_anova, training)[:1])}
    if len(np.unique(training.labels)) > 1:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            path = _lasso_of_quantity(training) if training.is_quantity else _lasso_of_classes(training)
        for sizes in path:
            support = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]
            masks.add(tuple(sorted(training.space.first_allowed(training.numbered(support.tolist())))))
    return map(training.point, sorted(masks - {()}) or [()])


def _lasso_of_quantity(training: Training) -> np.ndarray:
    from sklearn.linear_model import lasso_path

    return np.abs(lasso_path(training.standardised, training.labels - training.labels.mean())[1].T)


def _lasso_of_classes(training: Training) -> np.ndarray:
    classes, values = np.unique(training.labels), training.standardised
    against_the_rest = [training.labels == label for label in classes[int(len(classes) == 2) :]]
    pulls = (np.abs((is_member - is_member.mean()) @ values).max() for is_member in against_the_rest)
    weakest = 1 / max(*pulls, 1e-9)
    cs = weakest * (np.logspace(0, 3.5, 40) if len(classes) == 2 else np.logspace(0, 1.2, 15))
    return np.sum([l1_path(values, is_member, cs) for is_member in against_the_rest], axis=0)


def _greedy(training: Training) -> Iterator[Point]:
    """Add the feature with the most gain for its added cost, until none gains. Every mask tried may join the front."""
    mask: Mask = ()
    space, merit, cost = training.space, 0.0, 0.0
    least = 1e-9 * (space.whole[0] or 1)
    if space.required:
        mask = space.required
        yield training.point(mask)
    while len(mask) < PUBLISHED_SIZE + len(space.required):
        taken = {space.copies.get(column, column) for column in mask}
        grown = (
            tuple(sorted([*mask, column]))
            for column in range(len(space.sensor_of))
            if space.copies.get(column, column) not in taken
        )
        best, best_rate = None, 0.0
        for point in map(training.point, filter(space.allows, grown)):
            yield point
            gain = (point.score + point.fitness) / 2 - merit
            rate = gain / max(point.cost - cost, least)
            if gain > _GREEDY_GAIN and rate > best_rate:
                best, best_rate = point, rate
        if best is None:
            return
        mask, merit, cost = best.mask, (best.score + best.fitness) / 2, best.cost


_RANKINGS: dict[str, Merits] = {
    "kbest-chi2": _chi2,
    "kbest-anova": _anova,
    "kbest-mi": _mutual_information,
    "rfe": _elimination,
}
BASELINES: dict[str, Baseline] = {
    "all": _everything,
    **{name: partial(_also_by_sensor, partial(_swept, merits)) for name, merits in _RANKINGS.items()},
    "l1": partial(_also_by_sensor, _lasso),
    "forest": partial(_also_by_sensor, partial(_swept, _forest_importance)),
    "greedy": _greedy,
    **{f"{name}-k{PUBLISHED_SIZE}": partial(_published_size, merits) for name, merits in _RANKINGS.items()},
}
