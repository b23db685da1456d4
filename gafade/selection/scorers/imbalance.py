"""Ways to train when positives are rare (after Silva, PhD thesis, University of Porto, 2020).

Each takes an unfitted classifier and standardised training rows, and returns a fitted classifier.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from gafade.selection.problem.metrics import f_score

_PAIRS = 20_000
_CASCADE_ROUNDS = 50


def _plain(classifier: Any, rows: np.ndarray, labels: np.ndarray, _: int = 0) -> Any:
    classifier.fit(rows, labels).training_rows_ = rows, labels  # Nearest neighbours are stored as these.
    return classifier


def _class_weights(classifier: Any, rows: np.ndarray, labels: np.ndarray, _: int) -> Any:
    return _plain(classifier.set_params(class_weight="balanced"), rows, labels)


def _smote(classifier: Any, rows: np.ndarray, labels: np.ndarray, seed: int) -> Any:
    """Chawla et al., JAIR 16, 2002. A single example has no neighbour to move towards, and is left alone."""
    from imblearn.over_sampling import SMOTE

    classes, counts = np.unique(labels, return_counts=True)
    grows = (counts > 1) & (counts < counts.max())
    if grows.any():
        sizes = dict.fromkeys(classes[grows].tolist(), int(counts.max()))
        smote = SMOTE(sampling_strategy=sizes, k_neighbors=int(min(5, counts[grows].min() - 1)), random_state=seed)
        rows, labels = smote.fit_resample(rows, labels)
    return _plain(classifier, rows, labels)


def _balance_cascade(classifier: Any, rows: np.ndarray, labels: np.ndarray, seed: int) -> Any:
    """Fit to as many negatives as positives, drop those that it gets right from the pool, and repeat.

    The model with the best area under the ROC curve on all training rows is kept.
    """
    from sklearn.base import clone
    from sklearn.metrics import roc_auc_score

    rng = np.random.default_rng(seed)
    positives = np.flatnonzero(labels)
    pool = np.flatnonzero(~labels)
    best, best_area = None, -1.0
    for _ in range(_CASCADE_ROUNDS):
        drawn = rng.choice(pool, min(max(len(positives), 2), len(pool)), replace=False)
        used = np.concatenate([positives, drawn])
        model = _plain(clone(classifier), rows[used], labels[used])
        if hasattr(model, "coef_"):
            merit = model.decision_function(rows)
        else:
            merit = model.predict_proba(rows)[:, 1]
        area = roc_auc_score(labels, merit)
        if area > best_area:
            best, best_area = model, area
        pool = np.setdiff1d(pool, drawn[~model.predict(rows[drawn])])
        if len(pool) < max(len(positives), 2):
            break
    return best


def _pairwise_ranking(classifier: Any, rows: np.ndarray, labels: np.ndarray, seed: int) -> Any:
    """Fit a linear model to differences of a positive and a negative, then cut its score at the best training F."""
    rng = np.random.default_rng(seed)
    pairs = min(_PAIRS, int(labels.sum()) * int((~labels).sum()))
    differences = rng.choice(rows[labels], pairs) - rng.choice(rows[~labels], pairs)
    classifier.set_params(fit_intercept=False).fit(np.vstack([differences, -differences]), np.arange(2 * pairs) < pairs)
    classifier.intercept_ = np.array([-best_threshold(rows @ classifier.coef_[0], labels, f_score)])
    return classifier


def with_classes_swapped(classifier: Any) -> Any:
    """A fitted classifier of two classes that makes the same decisions, with the positive class first."""
    from sklearn.base import clone

    if hasattr(classifier, "coef_"):
        classifier.coef_, classifier.intercept_ = -classifier.coef_, -classifier.intercept_
        return classifier
    rows, labels = classifier.training_rows_
    return _plain(clone(classifier), rows, ~labels)


def best_threshold(scores: np.ndarray, labels: np.ndarray, merit: Callable[..., np.ndarray]) -> float:
    """The cut, midway between two scores, above which flagging gives the highest `merit(tp, fp, fn)`."""
    order = np.argsort(-scores, kind="stable")
    falling, tp = scores[order], np.cumsum(labels[order])
    cuts = np.flatnonzero(falling[:-1] > falling[1:])
    if not len(cuts):
        return float(falling[0])
    best = cuts[merit(tp[cuts], cuts + 1 - tp[cuts], tp[-1] - tp[cuts]).argmax()]
    above, below = falling[best], falling[best + 1]
    return float((above + below) / 2 if np.isfinite(below) else np.nextafter(above, below))


TWO_CLASS_BALANCES = ("cascade", "ranking")
BALANCES: dict[str, Callable[[Any, np.ndarray, np.ndarray, int], Any]] = {
    "none": _plain,
    "weights": _class_weights,
    "smote": _smote,
    "cascade": _balance_cascade,
    "ranking": _pairwise_ranking,
}
