"""A vote of the nearest training rows. It has no C, since it would have to hold them all."""

from typing import Any

import numpy as np

from gafade.models.base import Classifier, Fitting, Model

NEIGHBOURS = 3


class Neighbours(Model):
    """Its parameters are the training `points`, their `labels` and `k`. With classes, the labels are one-hot."""

    kind, title = "neighbours", "nearest neighbours"

    @classmethod
    def parameters_of(cls, estimator: Any, has_classes: bool) -> dict[str, Any]:
        points, labels = estimator.training_rows_
        if has_classes:
            labels = np.eye(len(estimator.classes_), dtype=int)[labels.astype(int)]
        return {"points": points, "labels": labels, "k": estimator.n_neighbors}

    def of_standardised(self, rows: np.ndarray) -> np.ndarray:
        points, labels, k = (self.parameters[name] for name in ("points", "labels", "k"))
        votes = []
        for row in rows:
            nearest = np.argsort(((points - row) ** 2).sum(axis=1), kind="stable")[:k]
            votes.append(labels[nearest].mean(axis=0))
        return np.array(votes)


def _nearest_neighbours(fitting: Fitting) -> Any:
    from sklearn.neighbors import KNeighborsClassifier

    return KNeighborsClassifier(min(NEIGHBOURS, fitting.rows))


def _mean_of_neighbours(fitting: Fitting) -> Any:
    from sklearn.neighbors import KNeighborsRegressor

    return KNeighborsRegressor(min(NEIGHBOURS, fitting.rows))


KNN = Classifier(
    _nearest_neighbours,
    Neighbours,
    unpriced_work="goes through all its training rows",
    regressor=_mean_of_neighbours,
    is_graded=False,
    has_code=False,
)
