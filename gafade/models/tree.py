"""Decision trees that vote: one tree, which can be exported, or a random forest, which is too large for that."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from gafade.errors import InputError
from gafade.models.base import CERTAIN, Classifier, Fitting, Input, IntegerModel, Model, Shape, Size
from gafade.models.c_text import filled_in, single_limits

LEAF = -1
_LEAST_PROBABILITY = 1e-7  # A logit must be finite.
_ROWS_PER_MEAN = 5  # In a leaf of a regression tree.

_SOURCE = """
/* A decision tree. A child below 0 is a leaf, whose scores are in the row -1 - child. */
static void gf_scores(const gf_value *features, gf_score *scores)
{
    static const {{ feature_type }} tested[] GF_TABLE = {{ tree.tested | initialiser }};
    static const gf_value limits[] GF_TABLE = {{ tree.limits | initialiser }};
    static const {{ child_type }} children[] GF_TABLE = {{ tree.children.ravel() | initialiser }};
    static const {{ leaf_type }} leaves[][GF_OUTPUTS] GF_TABLE = {
{% for row in tree.leaves %}
        {{ row | initialiser }},
{% endfor %}
    };
    {{ child_type }} split = 0;
    int output;
    do {
        {{ feature_type }} feature;
        gf_value limit;
        GF_READ(feature, tested[split]);
        GF_READ(limit, limits[split]);
        GF_READ(split, children[2u * (unsigned)split + !(features[feature] <= limit)]);
    } while (split >= 0);
    for (output = 0; output < GF_OUTPUTS; output++) {
        {{ leaf_type }} score;
        GF_READ(score, leaves[-1 - split][output]);
        scores[output] = score;
    }
}
"""


class Tables(NamedTuple):
    """A tree by its splits. A row takes the first of the `children` if the `tested` feature is at most the limit.

    A child below 0 is a leaf, whose scores are in the row -1 - child of `leaves`.
    """

    tested: np.ndarray
    limits: np.ndarray
    children: np.ndarray
    leaves: np.ndarray

    def scores(self, rows: np.ndarray) -> np.ndarray:
        """Those of each row's leaf."""
        node = np.zeros(len(rows), int)
        moving = np.arange(len(rows))
        while len(moving):
            split = node[moving]
            node[moving] = self.children[split, (rows[moving, self.tested[split]] > self.limits[split]).astype(int)]
            moving = moving[node[moving] >= 0]
        return self.leaves[-1 - node]

    def source(self, features: int, leaf_type: str) -> str:
        """The C of `gf_scores`."""
        feature_type, child_type = f"uint{8 * _feature_bytes(features)}_t", f"int{8 * _child_bytes(len(self.tested))}_t"
        return filled_in(_SOURCE, tree=self, feature_type=feature_type, child_type=child_type, leaf_type=leaf_type)


def _feature_bytes(features: int) -> int:
    return 1 if features <= 256 else 2


def _child_bytes(splits: int) -> int:
    return next(size for size in (1, 2, 4) if splits < 2 ** (8 * size - 1))


class Trees(Model):
    """Its one parameter is `trees`. Each has an array by node of feature, threshold, left, right and probability."""

    kind, title = "trees", "a decision tree"
    grows = True

    @classmethod
    def parameters_of(cls, estimator: Any, has_classes: bool) -> dict[str, Any]:
        members = getattr(estimator, "estimators_", [estimator])
        return {"trees": [_arrays_of(member.tree_, _shares(member.tree_, has_classes)) for member in members]}

    @classmethod
    def regression_parameters_of(cls, estimator: Any, centre: float, spread: float) -> dict[str, Any]:
        trees = [member.tree_ for member in getattr(estimator, "estimators_", [estimator])]
        return {"trees": [_arrays_of(tree, (tree.value[:, 0, 0] - centre) / spread) for tree in trees]}

    def of_standardised(self, rows: np.ndarray) -> np.ndarray:
        rows = rows.astype(np.float32)  # As scikit-learn does before it compares.
        trees = self.parameters["trees"]
        votes = np.zeros((len(rows), *trees[0]["probability"].shape[1:]))
        for tree in trees:
            leaves = leaves_of(rows, tree["feature"], tree["threshold"], tree["left"], tree["right"])
            votes += tree["probability"][leaves]
        return votes / len(trees)

    def require_sound(self) -> None:
        for tree in self.parameters["trees"]:
            is_split = tree["left"] != LEAF
            children = np.stack([tree["left"], tree["right"]])[:, is_split]
            features = tree["feature"][is_split]
            leads_astray = (children <= np.flatnonzero(is_split)) | (children >= len(is_split))
            if leads_astray.any() or (features < 0).any() or (features >= len(self.mean)).any():
                raise InputError("its decision tree is damaged.")

    @property
    def scores_are_probabilities(self) -> bool:
        return self.outputs == 1

    def unscaled(self) -> Tables:
        """The one tree, for features that are not standardised. Leaves that are alike share a row.

        A leaf's one score is its probability, and those of classes are logits.
        """
        tree, *others = self.parameters["trees"]
        if others:
            raise self.refusal_to_export("a forest")
        is_leaf = tree["left"] == LEAF
        leaves, row = np.unique(tree["probability"][is_leaf].reshape(-1, self.outputs), axis=0, return_inverse=True)
        if self.outputs > 1:
            leaves = np.log(np.maximum(leaves, _LEAST_PROBABILITY))
        if is_leaf.all():  # C has no empty tables.
            return Tables(np.zeros(1, int), np.zeros(1), np.full((1, 2), -1), leaves)
        number = np.cumsum(~is_leaf) - 1
        number[is_leaf] = -1 - row.ravel()
        tested = tree["feature"][~is_leaf]
        limits = tree["threshold"][~is_leaf] * self.scale[tested] + self.mean[tested]
        return Tables(tested, limits, number[np.column_stack([tree["left"], tree["right"]])[~is_leaf]], leaves)

    def source(self) -> str:
        tree = self.unscaled()
        return tree._replace(limits=single_limits(tree.limits)).source(len(self.mean), "float")

    def in_integers(self, inputs: Sequence[Input]) -> IntegerModel:
        return _IntegerTree(self, inputs)

    @classmethod
    def least_size(cls, shape: Shape) -> Size:
        return _size_of(shape, 1, 2)

    def size(self, shape: Shape) -> Size:
        tree = self.unscaled()
        return _size_of(shape, len(tree.tested), len(tree.leaves))


def _size_of(shape: Shape, splits: int, distinct_leaves: int) -> Size:
    per_split = _feature_bytes(shape.features) + 4 + 2 * _child_bytes(splits)
    per_leaf = (2 if shape.is_integer else 4) * shape.outputs
    return Size({"tree": 1, "input of a tree": shape.features}, splits * per_split + distinct_leaves * per_leaf)


class _IntegerTree(IntegerModel):
    def __init__(self, model: Trees, inputs: Sequence[Input]) -> None:
        tree, self._features = model.unscaled(), len(inputs)
        limits = [integer_limit(limit, inputs[at]) for at, limit in zip(tree.tested, tree.limits, strict=True)]
        leaves = np.rint(tree.leaves * (CERTAIN if model.outputs == 1 else model.per_logit)).astype(np.int64)
        self._tree = tree._replace(limits=np.array(limits, np.int64), leaves=leaves)
        self.error = max(feature.error / scale for feature, scale in zip(inputs, model.scale, strict=True))

    def scores(self, inputs: np.ndarray) -> np.ndarray:
        return self._tree.scores(inputs)

    def source(self) -> str:
        return self._tree.source(self._features, "int16_t")

    def guarantee(self) -> str:
        return f"Rounding moves no feature by more than {self.error:.2g} of its standard deviation"


def integer_limit(threshold: float, feature: Input) -> int:
    """The largest integer of a feature whose real value is at most a threshold."""
    limit = math.floor((threshold - feature.offset) / feature.scale)
    return min(max(limit, -feature.most - 1), feature.most + 1)


def leaves_of(
    rows: np.ndarray, feature: np.ndarray, threshold: np.ndarray, left: np.ndarray, right: np.ndarray
) -> np.ndarray:
    """The node at which each row ends, in a tree that is given by node."""
    node = np.zeros(len(rows), int)
    moving = np.flatnonzero(left[node] != LEAF)
    while len(moving):
        at = node[moving]
        goes_left = rows[moving, feature[at]] <= threshold[at]
        node[moving] = np.where(goes_left, left[at], right[at])
        moving = moving[left[node[moving]] != LEAF]
    return node


def _shares(tree: Any, has_classes: bool) -> np.ndarray:
    shares = tree.value[:, 0] / tree.value[:, 0].sum(axis=1, keepdims=True)
    return shares if has_classes else shares[:, 1]


def _arrays_of(tree: Any, results: np.ndarray) -> dict[str, np.ndarray]:
    return {
        "feature": tree.feature,
        "threshold": tree.threshold,
        "left": tree.children_left,
        "right": tree.children_right,
        "probability": results,
    }


def _cart(fitting: Fitting) -> Any:
    from sklearn.tree import DecisionTreeClassifier

    return DecisionTreeClassifier(random_state=fitting.seed)


def _forest(fitting: Fitting) -> Any:
    from sklearn.ensemble import RandomForestClassifier

    return RandomForestClassifier(50, random_state=fitting.seed)


def _regression_tree(fitting: Fitting) -> Any:
    from sklearn.tree import DecisionTreeRegressor

    return DecisionTreeRegressor(min_samples_leaf=_ROWS_PER_MEAN, random_state=fitting.seed)


def _regression_forest(fitting: Fitting) -> Any:
    from sklearn.ensemble import RandomForestRegressor

    return RandomForestRegressor(50, min_samples_leaf=_ROWS_PER_MEAN, random_state=fitting.seed)


CART = Classifier(_cart, Trees, regressor=_regression_tree, is_graded=False)
FOREST = Classifier(
    _forest, Trees, unpriced_work="walks down all its trees", regressor=_regression_forest, has_code=False
)
