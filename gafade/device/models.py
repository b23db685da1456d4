"""Fitted classifiers as plain numbers, so that a detector is stored without a pickle and runs without scikit-learn."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gafade.errors import InputError
from gafade.selection.scorers.classifiers import squash
from gafade.selection.scorers.folded import softmax

LEAF = -1


@dataclass(frozen=True, eq=False)
class Model:
    """Standardises features by `mean` and `scale`, then applies a classifier whose `kind` names its `parameters`.

    linear: weights, intercept. trees: trees, each with a list by node of feature, threshold, left, right and
    probability. neighbours: points, labels, k. With numbered classes, each weight, intercept, probability and label
    is a list with a number for every class.
    """

    kind: str
    mean: np.ndarray
    scale: np.ndarray
    parameters: dict[str, Any]

    @classmethod
    def of(cls, pipeline: Any, has_classes: bool = False) -> "Model":
        """Take the numbers out of what `Learner.fit` returned. With `has_classes`, it must have seen them all."""
        scaler, classifier = pipeline[0], pipeline[-1]
        if (classes := len(classifier.classes_)) < 2:
            certain = 50.0 if classifier.classes_[0] else -50.0
            kind, parameters = "linear", {"weights": np.zeros(len(scaler.mean_)), "intercept": certain}
        elif hasattr(classifier, "coef_"):
            both = np.column_stack([classifier.coef_, classifier.intercept_]).T
            both = np.pad(both, ((0, 0), (classes - both.shape[1], 0))) if has_classes else both[:, 0]
            kind, parameters = "linear", {"weights": both[:-1], "intercept": both[-1]}
        elif hasattr(classifier, "n_neighbors"):
            points, labels = classifier.training_rows_
            labels = np.eye(classes, dtype=int)[labels.astype(int)] if has_classes else labels
            kind, parameters = "neighbours", {"points": points, "labels": labels, "k": classifier.n_neighbors}
        else:
            trees = getattr(classifier, "estimators_", [classifier])
            kind, parameters = "trees", {"trees": [_tree(tree.tree_, has_classes) for tree in trees]}
        return cls(kind, scaler.mean_, scaler.scale_, parameters)

    @classmethod
    def from_dict(cls, content: dict[str, Any], features: int) -> "Model":
        """Read what `to_dict` wrote, checking that it can score this many features."""
        parameters = _arrays(content["parameters"])
        model = cls(content["kind"], np.array(content["mean"], float), np.array(content["scale"], float), parameters)
        sizes = {len(model.mean), len(model.scale), len(parameters.get("weights", model.mean))}
        if model.kind not in _SCORERS or sizes != {features} or not (model.scale > 0).all():
            raise InputError(f"its classifier does not fit its {features} features.")
        for tree in parameters.get("trees", []):
            nodes, splits = np.arange(len(tree["left"])), tree["left"] != LEAF
            children = np.stack([tree["left"], tree["right"]])[:, splits]
            used = tree["feature"][splits]
            if ((children <= nodes[splits]) | (children >= len(nodes)) | (used < 0) | (used >= features)).any():
                raise InputError("its decision tree is damaged.")
        if not np.isfinite(model.probabilities(model.mean[None])).all():
            raise InputError("its classifier holds a number that is not finite.")
        return model

    def to_dict(self) -> dict[str, Any]:
        """Plain lists and numbers."""
        return _lists({"kind": self.kind, "mean": self.mean, "scale": self.scale, "parameters": self.parameters})

    def probabilities(self, values: np.ndarray) -> np.ndarray:
        """Each row's probability of the positive class, or of every class. It does not depend on the other rows."""
        return _SCORERS[self.kind]((values - self.mean) / self.scale, **self.parameters)

    def unscaled_weights(self) -> tuple[np.ndarray, float]:
        """A linear model's weights and intercept for features that are not standardised."""
        weights = self.parameters["weights"] / self.scale
        return weights, float(self.parameters["intercept"] - weights @ self.mean)

    def unscaled_tree(self) -> list[tuple[int, float, int, int]]:
        """A single tree's nodes as (feature, threshold, left, right). A leaf has its probability as its threshold."""
        if self.kind != "trees" or len(self.parameters["trees"]) != 1:
            kind = "a forest" if self.kind == "trees" else "nearest neighbours"
            raise InputError(f"A detector with {kind} cannot be exported. Select with `classifier='lr'`, svm or cart.")
        tree = self.parameters["trees"][0]
        nodes = zip(*(tree[key] for key in ("feature", "threshold", "left", "right", "probability")), strict=True)
        return [
            (-1, probability, LEAF, LEAF)
            if left == LEAF
            else (int(at), threshold * self.scale[at] + self.mean[at], int(left), int(right))
            for at, threshold, left, right, probability in nodes
        ]


def _tree(tree: Any, has_classes: bool) -> dict[str, np.ndarray]:
    shares = tree.value[:, 0] / tree.value[:, 0].sum(axis=1, keepdims=True)
    return {
        "feature": tree.feature,
        "threshold": tree.threshold,
        "left": tree.children_left,
        "right": tree.children_right,
        "probability": shares if has_classes else shares[:, 1],
    }


def _linear(rows: np.ndarray, weights: np.ndarray, intercept: float | np.ndarray) -> np.ndarray:
    terms = (np.multiply.outer(column, weight) for column, weight in zip(rows.T, weights, strict=True))
    logits = sum(terms, np.full((len(rows), *weights.shape[1:]), intercept))
    return softmax(logits) if weights.ndim > 1 else squash(logits)


def _trees(rows: np.ndarray, trees: list[dict[str, np.ndarray]]) -> np.ndarray:
    rows = rows.astype(np.float32)  # As scikit-learn does before it compares.
    votes = np.zeros((len(rows), *trees[0]["probability"].shape[1:]))
    for tree in trees:
        node = np.zeros(len(rows), int)
        while len(moving := np.flatnonzero(tree["left"][node] != LEAF)):
            at = node[moving]
            goes_left = rows[moving, tree["feature"][at]] <= tree["threshold"][at]
            node[moving] = np.where(goes_left, tree["left"][at], tree["right"][at])
        votes += tree["probability"][node]
    return votes / len(trees)


def _neighbours(rows: np.ndarray, points: np.ndarray, labels: np.ndarray, k: int) -> np.ndarray:
    nearest = (np.argsort(((points - row) ** 2).sum(axis=1), kind="stable")[:k] for row in rows)
    return np.array([labels[each].mean(axis=0) for each in nearest])


_SCORERS: dict[str, Any] = {"linear": _linear, "trees": _trees, "neighbours": _neighbours}


def _lists(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _lists(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_lists(item) for item in value]
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def _arrays(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _arrays(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_arrays(item) for item in value] if isinstance(value[0], dict) else np.array(value)
    return value
