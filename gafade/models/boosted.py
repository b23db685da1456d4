"""A small ensemble of boosted trees. One tree serves all classes, and a leaf has one byte for each."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from gafade.errors import InputError
from gafade.models.base import Classifier, Fitting, Input, IntegerModel, Model, Shape, Size, Work
from gafade.models.c_text import filled_in, single_limits
from gafade.models.tree import integer_limit
from gafade.numerics.boosting import LEAF_STEP, Growth, logits_of
from gafade.numerics.fixed_point import MOST_IN_16_BITS
from gafade.numerics.probabilities import softmax, squash

# As accurate as LightGBM's 60 rounds of 12 leaves, which have a tree for each class. 100 rounds gain 0.1 points.
GROWTH = Growth(rounds=60, leaves=16, rate=0.2, penalty=1.0)
# The splits that a row passes in one tree: about 3.9 in a fall detector for UMAFall's wrist, and 4.4 for HAPT.
USUAL_DEPTH = 4.2
_FACTOR_BITS = 8

_SOURCE = """
/* {{ features | length }} boosted trees. A child below 0 is the leaf with the number -1 - child. */
static void gf_scores(const gf_value *features, gf_score *scores)
{
    static const {{ feature_type }} tested[][{{ features.shape[1] }}] GF_TABLE = {
{% for row in features %}
        {{ row | initialiser }},
{% endfor %}
    };
    static const {{ limit_type }} limits[][{{ features.shape[1] }}] GF_TABLE = {
{% for row in limits %}
        {{ row | initialiser }},
{% endfor %}
    };
    static const int8_t children[][{{ 2 * features.shape[1] }}] GF_TABLE = {
{% for row in children %}
        {{ row.ravel() | initialiser }},
{% endfor %}
    };
    static const int8_t steps[][{{ steps.shape[1] }} * GF_OUTPUTS] GF_TABLE = {
{% for row in steps %}
        {{ row.ravel() | initialiser }},
{% endfor %}
    };
    static const int16_t intercepts[GF_OUTPUTS] GF_TABLE = {{ intercepts | initialiser }};
    int sums[GF_OUTPUTS], tree, output;
    for (output = 0; output < GF_OUTPUTS; output++) {
        int16_t intercept;
        GF_READ(intercept, intercepts[output]);
        sums[output] = intercept;
    }
    for (tree = 0; tree < {{ features | length }}; tree++) {
        int8_t node = 0, step;
        const int8_t *leaf;
        do {
            {{ feature_type }} feature;
            {{ limit_type }} limit;
            GF_READ(feature, tested[tree][node]);
            GF_READ(limit, limits[tree][node]);
            GF_READ(node, children[tree][2 * node + (features[feature] > limit)]);
        } while (node >= 0);
        leaf = steps[tree] + (-1 - node) * GF_OUTPUTS;
        for (output = 0; output < GF_OUTPUTS; output++) {
            GF_READ(step, leaf[output]);
            sums[output] += step;
        }
    }
    for (output = 0; output < GF_OUTPUTS; output++) scores[output] = (gf_score)sums[output] * {{ per_step }};
}
"""


class Boosted(Model):
    """Its parameters have a first axis for the trees, apart from the `intercepts`, which are logits.

    Each split has one of the `features`, one of the `thresholds`, and two `children`. A row takes the first if its
    feature is at most the threshold. A child below 0 is the leaf with the number -1 - child. A leaf's `steps` are what
    it adds to each logit, in units of `LEAF_STEP`.
    """

    kind, title = "boosted", "boosted trees"

    @classmethod
    def parameters_of(cls, estimator: Any, has_classes: bool) -> dict[str, Any]:
        parameters = dict(estimator.trees_)
        if has_classes and len(estimator.classes_) == 2:  # The first class gets a logit of 0.
            parameters["intercepts"] = np.pad(parameters["intercepts"], (1, 0))
            parameters["steps"] = np.pad(parameters["steps"], ((0, 0), (0, 0), (1, 0)))
        return parameters

    @classmethod
    def regression_parameters_of(cls, estimator: Any, centre: float, spread: float) -> dict[str, Any]:
        assert (estimator.centre_, estimator.spread_) == (centre, spread)  # Its whole steps are in those units.
        return dict(estimator.trees_)

    def of_standardised(self, rows: np.ndarray) -> np.ndarray:
        logits = logits_of(rows, **self.parameters)
        return softmax(logits) if logits.shape[1] > 1 else squash(logits[:, 0])

    def require_sound(self) -> None:
        features, children, steps = (self.parameters[name] for name in ("features", "children", "steps"))
        trees, splits = features.shape
        shapes = self.parameters["thresholds"].shape, children.shape, steps.shape
        if shapes != ((trees, splits), (trees, splits, 2), (trees, splits + 1, len(self.parameters["intercepts"]))):
            raise InputError("its trees are damaged.")
        goes_down = (children > np.arange(splits)[:, None]) & (children < splits)
        is_leaf = (children < 0) & (children >= -1 - splits)
        are_whole = all(array.dtype.kind == "i" for array in (features, children, steps))
        is_in_range = features.min() >= 0 and features.max() < len(self.mean) and np.abs(steps).max() < 128
        if not (are_whole and is_in_range and (goes_down | is_leaf).all()):
            raise InputError("its trees are damaged.")

    @property
    def unscaled_thresholds(self) -> np.ndarray:
        """The thresholds for features that are not standardised."""
        features = self.parameters["features"]
        return self.parameters["thresholds"] * self.scale[features] + self.mean[features]

    @property
    def intercept_steps(self) -> np.ndarray:
        """The intercepts in units of `LEAF_STEP`."""
        return np.rint(self.parameters["intercepts"] / LEAF_STEP).astype(np.int64)

    def source(self) -> str:
        return self.source_with(single_limits(self.unscaled_thresholds), "float", f"{LEAF_STEP}f")

    def source_with(self, limits: np.ndarray, limit_type: str, per_step: str) -> str:
        """The C with these limits in place of the thresholds. `per_step` turns a sum of steps into a score."""
        tables = {name: self.parameters[name] for name in ("features", "children", "steps")}
        return filled_in(
            _SOURCE,
            limits=limits,
            intercepts=self.intercept_steps,
            feature_type="uint8_t" if len(self.mean) <= 256 else "uint16_t",
            limit_type=limit_type,
            per_step=per_step,
            **tables,
        )

    def in_integers(self, inputs: Sequence[Input]) -> IntegerModel:
        return _IntegerBoosted(self, inputs)

    @classmethod
    def least_size(cls, shape: Shape) -> Size:
        """Every tree has room for all its leaves."""
        per_split = (1 if shape.features <= 256 else 2) + (2 if shape.is_standardised else 4) + 2
        per_tree = (GROWTH.leaves - 1) * per_split + GROWTH.leaves * shape.outputs
        pieces = {"boosted": 1, "input of trees": shape.features, "sum of trees": shape.outputs}
        pieces["logistic"] = int(shape.outputs == 1)
        return Size(pieces, GROWTH.rounds * per_tree + 2 * shape.outputs)

    @classmethod
    def work(cls, costs: Mapping[str, float], outputs: int) -> Work:
        """It does not depend on the number of features. A profile without trees has only a weight to go by."""
        per_split = costs.get("split", 3 * costs["weight"])
        per_leaf = costs.get("tree", 0) + outputs * costs.get("leaf", costs["weight"])
        return Work(0, GROWTH.rounds * (USUAL_DEPTH * per_split + per_leaf))


class _IntegerBoosted(IntegerModel):
    def __init__(self, model: Boosted, inputs: Sequence[Input]) -> None:
        self._model = model
        features, thresholds = model.parameters["features"], model.unscaled_thresholds
        limits = [integer_limit(value, inputs[at]) for at, value in zip(features.flat, thresholds.flat, strict=True)]
        self._limits = np.reshape(limits, features.shape)
        self._is_narrow = all(feature.most <= MOST_IN_16_BITS for feature in inputs)
        if self._is_narrow:
            self._limits = np.minimum(self._limits, MOST_IN_16_BITS)
        self._factor = round(model.per_logit * LEAF_STEP * 2**_FACTOR_BITS)
        self.error = max(feature.error / scale for feature, scale in zip(inputs, model.scale, strict=True))

    def scores(self, inputs: np.ndarray) -> np.ndarray:
        logits = logits_of(inputs, **self._model.parameters | {"thresholds": self._limits})
        scaled = np.rint(logits / LEAF_STEP).astype(np.int64) * self._factor
        return np.sign(scaled) * (np.abs(scaled) >> _FACTOR_BITS)

    def source(self) -> str:
        limit_type = "int16_t" if self._is_narrow else "int32_t"
        common = math.gcd(self._factor, 2**_FACTOR_BITS)
        return self._model.source_with(
            self._limits, limit_type, f"{self._factor // common} / {2**_FACTOR_BITS // common}"
        )

    def guarantee(self) -> str:
        return f"Rounding moves no feature by more than {self.error:.2g} of its standard deviation"


def _boosted_trees(_: Fitting) -> Any:
    from gafade.models.boosted_estimator import BoostedTrees

    return BoostedTrees(GROWTH)


def _boosted_regression(_: Fitting) -> Any:
    from gafade.models.boosted_estimator import BoostedRegression

    return BoostedRegression(GROWTH)


TREES = Classifier(_boosted_trees, Boosted, regressor=_boosted_regression)
