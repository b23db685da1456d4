"""Where to cut a classifier's logits, so that no more than so many negative rows are flagged."""

import numpy as np

from gafade.selection.metrics import mean_score, total_counts
from gafade.selection.problem import Units

MOST_LOGIT = 15.0  # A probability closer to 1 than this cannot be compared in single precision.


def flagged(logits: np.ndarray, unit: np.ndarray, cut: float, units: int) -> np.ndarray:
    """How many of each unit's rows are over the cut."""
    return np.bincount(unit[logits > cut], minlength=units)


def fitted_cut(logits: np.ndarray, unit: np.ndarray, units: Units, is_limited: np.ndarray, allowed: int) -> float:
    """The cut for cross-validated logits at which at most `allowed` rows of the limited units are flagged.

    Where the usual cut of 0 flags more, it rises just far enough. Otherwise it falls as far as that finds more
    positives without lowering the F-score. A cut lies midway between the rows that it must separate.
    """
    logits = np.clip(logits, -MOST_LOGIT - 1, MOST_LOGIT + 1)
    limited = np.sort(logits[is_limited[unit]])
    floor = limited[-allowed - 1] if len(limited) > allowed else -MOST_LOGIT
    highest = np.full(len(units), -np.inf)
    np.maximum.at(highest, unit, logits)
    positives = np.unique(highest[units.label & (highest > floor)])
    if floor > 0:
        return float(min((floor + min([*positives[:1], floor + 2])) / 2, MOST_LOGIT))

    def score(cut: float) -> float:
        return float(mean_score(total_counts(units, flagged(logits, unit, cut, len(units)))))

    usual = score(0)
    for missed in positives[positives <= 0]:
        below = max(logits[logits < missed].max(initial=floor), floor, missed - 2, -MOST_LOGIT)
        if below < missed and score(cut := float(below + missed) / 2) >= usual:
            return cut
    return 0.0
