"""A weighted sum of the features for each output: logistic regression, the linear SVM and ridge regression."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from gafade.errors import InputError
from gafade.models.base import Classifier, Fitting, Input, IntegerModel, Model, Shape, Size
from gafade.models.c_text import filled_in, number
from gafade.numerics.fixed_point import MOST_IN_16_BITS, ONE, multiplier, weigh
from gafade.numerics.probabilities import softmax, squash

WIDEST = 500  # The most columns for solvers that factor a Hessian.
_TOO_LARGE = "The classifier's weights are too large for the integer code. Select with a smaller `c`."

_IN_TABLES = """
/* A weighted sum for each output, with the standardisation folded into the weights. */
static void gf_scores(const gf_value *features, gf_score *scores)
{
    static const gf_score intercepts[GF_OUTPUTS] GF_TABLE = {{ intercepts | initialiser }};
    static const {{ weight_type }} weights[GF_OUTPUTS][GF_FEATURES] GF_TABLE = {
{% for row in weights %}
        {{ row | initialiser }},
{% endfor %}
    };
    int output, at;
    for (output = 0; output < GF_OUTPUTS; output++) {
{% if shift is none %}
        float sum;
        GF_READ(sum, intercepts[output]);
{% else %}
        int64_t sum = 0;
{% endif %}
        for (at = 0; at < GF_FEATURES; at++) {
            {{ weight_type }} weight;
            GF_READ(weight, weights[output][at]);
            sum += features[at] * weight;
        }
{% if shift is none %}
        scores[output] = sum;
{% else %}
        GF_READ(scores[output], intercepts[output]);
        scores[output] += gf_shrink(sum, {{ shift }});
{% endif %}
    }
}
"""
_IN_TERMS = """
/* A weighted sum, with the standardisation folded into the weights. */
static void gf_scores(const gf_value *features, gf_score *scores)
{
    gf_score sum = {{ intercept }};
{% for term in terms %}
    sum += {{ term }};
{% endfor %}
    scores[0] = sum;
}
"""


class Linear(Model):
    """Its parameters are `weights` and `intercept`. With classes, each has a last axis for the classes.

    One output has few weights, which are quickest as constants in the code. Those of classes are smaller in a table.
    """

    kind, title = "linear", "a linear model"

    @classmethod
    def parameters_of(cls, estimator: Any, has_classes: bool) -> dict[str, Any]:
        weights, intercept = estimator.coef_.T, estimator.intercept_
        if not has_classes:
            return {"weights": weights[:, 0], "intercept": intercept[0]}
        if len(intercept) == 1:  # Of two classes, scikit-learn has only the second one's lead.
            weights = np.pad(weights, ((0, 0), (1, 0)))
            intercept = np.pad(intercept, (1, 0))
        return {"weights": weights, "intercept": intercept}

    @classmethod
    def regression_parameters_of(cls, estimator: Any, centre: float, spread: float) -> dict[str, Any]:
        return {"weights": estimator.coef_ / spread, "intercept": (estimator.intercept_ - centre) / spread}

    def of_standardised(self, rows: np.ndarray) -> np.ndarray:
        weights = self.parameters["weights"]
        logits = np.full((len(rows), *weights.shape[1:]), self.parameters["intercept"], float)
        for column, weight in zip(rows.T, weights, strict=True):  # A matrix product may sum in any order.
            logits += np.multiply.outer(column, weight)
        return softmax(logits) if weights.ndim > 1 else squash(logits)

    def require_sound(self) -> None:
        if len(self.parameters["weights"]) != len(self.mean):
            raise InputError(f"its classifier does not fit its {len(self.mean)} features.")

    @property
    def is_small(self) -> bool:
        return True

    @property
    def needs_standard_inputs(self) -> bool:
        return self.outputs > 1

    def unscaled(self, origins: np.ndarray | float = 0.0) -> tuple[np.ndarray, np.ndarray]:
        """The weights, of shape (outputs, features), and the intercepts, for features less their `origins`."""
        weights = np.atleast_2d(self.parameters["weights"].T) / self.scale
        return weights, self.parameters["intercept"] - weights @ (self.mean - origins)

    def source(self) -> str:
        weights, intercepts = self.unscaled()
        if self.outputs > 1:
            return filled_in(_IN_TABLES, weights=weights, intercepts=intercepts, weight_type="float", shift=None)
        terms = [f"{number(weight)} * features[{at}]" for at, weight in enumerate(weights[0])]
        return filled_in(_IN_TERMS, intercept=number(intercepts[0]), terms=terms)

    def in_integers(self, inputs: Sequence[Input]) -> IntegerModel:
        if self.needs_standard_inputs:
            return _NarrowSums(self, inputs)
        return _WideSum(self, inputs)

    @classmethod
    def least_size(cls, shape: Shape) -> Size:
        advice = "a lower `max_features`"
        if shape.outputs == 1:
            kernels = _WideSum.kernels if shape.is_integer else ()
            return Size({"logistic": 1, "term": shape.features}, 0, kernels, advice=advice)
        kernels = _NarrowSums.kernels if shape.is_integer else ()
        table_bytes = shape.outputs * (4 + (2 if shape.is_integer else 4) * shape.features)
        return Size({"sums": 1, "input of sums": shape.features}, table_bytes, kernels, True, advice)


class _WideSum(IntegerModel):
    """One sum in 64 bits. Each weight is a multiplier and a shift, so inputs may have any scale.

    `error` is the most that rounding can move the logit.
    """

    kernels = ("weigh",)

    def __init__(self, model: Linear, inputs: Sequence[Input]) -> None:
        scales, mosts, sizes, errors, offsets = np.array(inputs).T
        [weights], [intercept] = model.unscaled(offsets)
        self._factors = [multiplier(factor) for factor in weights * scales * ONE]
        self._intercept = round(intercept * ONE)
        reach = abs(intercept) + np.abs(weights) @ (mosts * scales)
        if reach * ONE >= 2**62 or any(shift < 0 for _, shift in self._factors):
            raise InputError(_TOO_LARGE)
        self.error = float(np.abs(weights) @ (errors + (sizes + errors) * 2.0**-29) + (len(inputs) + 2) / ONE)

    def scores(self, inputs: np.ndarray) -> np.ndarray:
        terms = [weigh(column, *factor) for column, factor in zip(inputs.T, self._factors, strict=True)]
        return self._intercept + np.sum(terms, axis=0)[:, None]

    def source(self) -> str:
        terms = [f"gf_weigh(features[{at}], {factor}, {shift})" for at, (factor, shift) in enumerate(self._factors)]
        return filled_in(_IN_TERMS, intercept=self._intercept, terms=terms)

    def guarantee(self) -> str:
        return f"Rounding moves the score by at most {self.error:.2g}, and a probability by {self.error / 4:.2g}"


class _NarrowSums(IntegerModel):
    """A sum for each class, with inputs and weights of 16 bits and one shift for all."""

    kernels = ("shrink",)

    def __init__(self, model: Linear, inputs: Sequence[Input]) -> None:
        scales, _, _, _, offsets = np.array(inputs).T
        weights, intercepts = model.unscaled(offsets)
        weights = (weights - weights.mean(axis=0)) * scales * model.per_logit  # Only differences between classes count.
        intercepts = (intercepts - intercepts.mean()) * model.per_logit
        self._shift = min(math.floor(math.log2(MOST_IN_16_BITS / max(np.abs(weights).max(), 1e-9))), 30)
        reach = (MOST_IN_16_BITS * np.abs(weights).sum(axis=1) + np.abs(intercepts)).max()
        if self._shift < 0 or reach >= 2**29:
            raise InputError(_TOO_LARGE)
        self._weights = np.rint(weights * 2**self._shift).astype(np.int64)
        self._intercepts = np.rint(intercepts).astype(np.int64)

    def scores(self, inputs: np.ndarray) -> np.ndarray:
        sums = inputs @ self._weights.T
        return np.sign(sums) * (np.abs(sums) >> self._shift) + self._intercepts

    def source(self) -> str:
        numbers = {"weights": self._weights, "intercepts": self._intercepts, "shift": self._shift}
        return filled_in(_IN_TABLES, weight_type="int16_t", **numbers)


def _logistic_regression(fitting: Fitting) -> Any:
    from sklearn.linear_model import LogisticRegression

    if fitting.classes > 2 or fitting.columns > WIDEST:  # The Hessian is too large to factor.
        return LogisticRegression(C=fitting.c, solver="newton-cg", tol=1e-7, max_iter=200)
    return LogisticRegression(C=fitting.c, solver="newton-cholesky", tol=1e-10, max_iter=200)


def _ridge(fitting: Fitting) -> Any:
    from sklearn.linear_model import Ridge

    return Ridge(alpha=1 / fitting.c)


def _linear_svm(fitting: Fitting) -> Any:
    from sklearn.svm import LinearSVC

    return LinearSVC(C=fitting.c, dual=False, random_state=fitting.seed)


LOGISTIC_REGRESSION = Classifier(_logistic_regression, Linear, has_penalty=True, regressor=_ridge)
SVM = Classifier(_linear_svm, Linear, has_penalty=True)
