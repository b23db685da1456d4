"""Decision trees that vote: one tree, which can be exported, or a random forest, which is too large for that."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from gafade.errors import InputError
from gafade.models.base import CERTAIN, Classifier, Fitting, Input, IntegerModel, Model
from gafade.models.c_text import filled_in, single_limits

LEAF = -1
_LEAST_PROBABILITY = 1e-7  # A logit must be finite.
_ROWS_PER_MEAN = 5  # In a leaf of a regression tree.

_SOURCE = """
{% if nodes %}
/* The value of the leaf that the features lead to. A node whose feature is negative is a leaf. */
static float gf_leaf(const gf_value *features)
{
    typedef struct { float value; {{ index_type }} feature, left, right; } gf_node;
    static const gf_node nodes[] GF_TABLE = {
{% for node in nodes %}
        { {{ node.value | number }}, {{ node.feature }}, {{ node.left }}, {{ node.right }} },
{% endfor %}
    };
    {{ index_type }} at = 0, feature;
    float value;
    for (;;) {
        GF_READ(feature, nodes[at].feature);
        GF_READ(value, nodes[at].value);
        if (feature < 0) return value;
        if (features[feature] <= value) GF_READ(at, nodes[at].left);
        else GF_READ(at, nodes[at].right);
    }
}
{% else %}
/* The value of the leaf that the features lead to. Jumps take less flash than a table of 32-bit limits. */
static int gf_leaf(const gf_value *features)
{
    (void)features;
{% for jump in jumps %}
    {{ jump }}
{% endfor %}
}
{% endif %}

static void gf_scores(const gf_value *features, gf_score *scores)
{
{% if logits is none %}
    scores[0] = gf_leaf(features);
{% else %}
    static const {{ logit_type }} logits[][GF_OUTPUTS] GF_TABLE = {
{% for row in logits %}
        {{ row | initialiser }},
{% endfor %}
    };
    const int row = (int)gf_leaf(features);
    int output;
    for (output = 0; output < GF_OUTPUTS; output++) {
        {{ logit_type }} logit;
        GF_READ(logit, logits[row][output]);
        scores[output] = logit;
    }
{% endif %}
}
"""


class Node(NamedTuple):
    """A row goes `left` if its `feature` is at most `value`. A leaf has no feature, and its value is its result."""

    feature: int
    value: float
    left: int
    right: int


class Trees(Model):
    """Its one parameter is `trees`. Each has an array by node of feature, threshold, left, right and probability."""

    kind, title = "trees", "a decision tree"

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

    def unscaled(self) -> tuple[list[Node], np.ndarray | None]:
        """The one tree, for features that are not standardised, and with classes the distinct logits of its leaves.

        A leaf's value is its probability, or with classes the number of its row of logits.
        """
        tree, *others = self.parameters["trees"]
        if others:
            raise self.refusal_to_export("a forest")
        is_leaf = tree["left"] == LEAF
        feature = np.where(is_leaf, LEAF, tree["feature"])
        value = tree["threshold"] * self.scale[feature] + self.mean[feature]
        logits = None
        if self.outputs == 1:
            value[is_leaf] = tree["probability"][is_leaf]
        else:
            probabilities, row = np.unique(tree["probability"][is_leaf], axis=0, return_inverse=True)
            value[is_leaf] = row.ravel()
            logits = np.log(np.maximum(probabilities, _LEAST_PROBABILITY))
        columns = feature.tolist(), value.tolist(), tree["left"].tolist(), tree["right"].tolist()
        return list(map(Node, *columns)), logits

    def source(self) -> str:
        nodes, logits = self.unscaled()
        limits = single_limits(np.array([node.value for node in nodes])).tolist()
        nodes = [
            node if node.feature == LEAF else node._replace(value=limit)
            for node, limit in zip(nodes, limits, strict=True)
        ]
        index_type = "int16_t" if len(nodes) < 2**15 else "int32_t"
        return filled_in(_SOURCE, nodes=nodes, logits=logits, index_type=index_type, logit_type="float")

    def in_integers(self, inputs: Sequence[Input]) -> IntegerModel:
        return _IntegerTree(self, inputs)


class _IntegerTree(IntegerModel):
    def __init__(self, model: Trees, inputs: Sequence[Input]) -> None:
        nodes, logits = model.unscaled()
        if logits is None:
            self._logits = None
        else:
            self._logits = np.rint(logits * model.per_logit).astype(np.int64)
        self._nodes = []
        for node in nodes:
            if node.feature != LEAF:
                value = integer_limit(node.value, inputs[node.feature])
            else:
                value = round(node.value * CERTAIN if logits is None else node.value)
            self._nodes.append(node._replace(value=value))
        self.error = max(feature.error / scale for feature, scale in zip(inputs, model.scale, strict=True))

    def scores(self, inputs: np.ndarray) -> np.ndarray:
        feature, value, left, right = np.array(self._nodes, np.int64).T
        results = value[leaves_of(inputs, feature, value, left, right)]
        if self._logits is None:
            return results[:, None]
        return self._logits[results]

    def source(self) -> str:
        """Nested blocks could be too deep for a compiler."""
        jumps = []
        for at, (feature, value, left, right) in enumerate(self._nodes):
            label = f"node{at}: " if at else ""
            if feature == LEAF:
                jumps.append(f"{label}return {value};")
            else:
                jumps.append(f"{label}if (features[{feature}] <= {value}) goto node{left}; else goto node{right};")
        return filled_in(_SOURCE, nodes=None, jumps=jumps, logits=self._logits, logit_type="int16_t")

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
FOREST = Classifier(_forest, Trees, unpriced_work="walks down all its trees", regressor=_regression_forest)
