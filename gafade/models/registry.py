"""The classifiers on offer. Their modules import scikit-learn on use, so that workers start a second sooner."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gafade.errors import InputError
from gafade.models import boosted, linear, neighbours, tree
from gafade.models.base import Classifier, Model

CLASSIFIERS: dict[str, Classifier] = {
    "lr": linear.LOGISTIC_REGRESSION,
    "cart": tree.CART,
    "knn": neighbours.KNN,
    "svm": linear.SVM,
    "trees": boosted.TREES,
    "forest": tree.FOREST,
}
_CERTAIN_LOGIT = 50.0


def model_of(classifier: str, pipeline: Any, has_classes: bool = False) -> Model:
    """Take the numbers out of a fitted scaler and estimator. With `has_classes`, it must have seen them all."""
    scaler, estimator = pipeline[0], pipeline[-1]
    if len(estimator.classes_) < 2:
        intercept = _CERTAIN_LOGIT if estimator.classes_[0] else -_CERTAIN_LOGIT
        constant = {"weights": np.zeros(len(scaler.mean_)), "intercept": intercept}
        return linear.Linear(scaler.mean_, scaler.scale_, constant)
    kind = CLASSIFIERS[classifier].kind
    return kind(scaler.mean_, scaler.scale_, kind.parameters_of(estimator, has_classes))


def stored_model(content: Mapping[str, Any], features: int) -> Model:
    """Read what a model's `to_dict` wrote."""
    for classifier in CLASSIFIERS.values():
        if classifier.kind.kind == content["kind"]:
            return classifier.kind.from_dict(content, features)
    raise InputError(f"its classifier is of the unknown kind {content['kind']!r}.")
