"""The area under the ROC curve, with its interval."""

import numpy as np

from gafade.selection.held_out.intervals import widened_percentiles
from gafade.selection.problem.rows import Units

_DRAWS = 500


def roc_auc(units: Units, scores: np.ndarray) -> tuple[float, list[float]]:
    """The chance that a positive scores above a negative, with ties as a half, and a 95% bootstrap over groups."""
    rank = np.unique(scores, return_inverse=True)[1]
    rng = np.random.default_rng(0)
    groups, group = np.unique(units.group, return_inverse=True)

    def area(weights: np.ndarray) -> float:
        positives, negatives = (np.bincount(rank, weights * is_member) for is_member in (units.label, ~units.label))
        pairs = positives.sum() * negatives.sum()
        if pairs:
            return float(positives @ (np.cumsum(negatives) - negatives / 2) / pairs)
        return np.nan

    drawn = np.array(
        [
            area(np.bincount(rng.integers(0, len(groups), len(groups)), minlength=len(groups))[group])
            for _ in range(_DRAWS)
        ]
    )
    return area(np.ones(len(scores))), widened_percentiles(drawn[~np.isnan(drawn)], len(groups)).tolist()
