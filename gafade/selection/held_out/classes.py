"""Held-out scores with several classes."""

from typing import Any

import numpy as np

from gafade.selection.held_out.intervals import pooled_scores
from gafade.selection.problem.metrics import NO_CLASS, class_scores, counts_by_group, is_wrong, mean_score, total_counts
from gafade.selection.problem.rows import Units


def scores_of_classes(units: Units, predicted: np.ndarray) -> dict[str, Any]:
    """Pooled scores as means over the classes, the confusion matrix, and the scores of each class and each group.

    A unit that got no class is a miss of its own class, and is not in the matrix.
    """
    names, classes = units.class_names, len(units.class_names)
    cells = (units.label * classes + predicted)[predicted != NO_CLASS]
    confusion = np.bincount(cells, minlength=classes**2).reshape(classes, classes)
    of_class = np.bincount(units.label, minlength=classes)
    scores = class_scores(total_counts(units, predicted))
    if units.group_names:
        by_group = mean_score(counts_by_group(units, predicted))
    else:
        by_group = np.empty(0)
    rows = np.bincount(units.group)
    errors = np.bincount(units.group, is_wrong(units, predicted))
    return pooled_scores(units, predicted) | {
        "mean_f_score": float(by_group.mean()) if len(by_group) else None,
        "sd_f_score": float(by_group.std(ddof=1)) if len(by_group) > 1 else None,
        "classes": list(names),
        "confusion_matrix": confusion.tolist(),
        "by_class": [
            {"class": name, "rows": int(of_class[at]), "errors": int(of_class[at] - confusion[at, at])}
            | {score: float(values[at]) for score, values in scores.items()}
            for at, name in enumerate(names)
        ],
        "by_subject": [
            {"subject": name, "rows": int(rows[at]), "errors": int(errors[at]), "f_score": float(by_group[at])}
            for at, name in enumerate(units.group_names)
        ],
    }
