"""Held-out scores of a quantity."""

from typing import Any

import numpy as np

from gafade.selection.held_out.intervals import pooled_scores
from gafade.selection.problem.metrics import counts_by_group, mean_absolute_error
from gafade.selection.problem.rows import Units


def scores_of_quantity(units: Units, predicted: np.ndarray) -> dict[str, Any]:
    """The pooled R² and mean absolute error, and each group's error. One group's values may hardly vary."""
    sums = counts_by_group(units, predicted)[:, 0] if units.group_names else np.empty(0)
    return pooled_scores(units, predicted) | {
        "mae_of_the_mean": float(np.abs(units.label - units.label.mean()).mean()),
        "by_subject": [
            {"subject": name, "rows": int(of_group[0]), "mae": float(mean_absolute_error(of_group))}
            for name, of_group in zip(units.group_names, sums, strict=True)
        ],
    }
