"""Where to cut a classifier's logits, so that a limit on false alarms and one on recall hold together."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from gafade.selection.problem.metrics import mean_score, total_counts
from gafade.selection.problem.rows import Units

MOST_LOGIT = 15.0  # A probability closer to 1 than this cannot be compared in single precision.


def flagged(logits: np.ndarray, unit: np.ndarray, cut: float, units: int) -> np.ndarray:
    """How many of each unit's rows are over the cut."""
    return np.bincount(unit[logits > cut], minlength=units)


class OperatingPoints(Protocol):
    """What moving the decision threshold does on the training rows. Limits are false alarms per 24 hours."""

    def recall(self, cut: float) -> float: ...

    def highest_recall(self, limit: float) -> float: ...

    def lowest_limit(self, recall: float) -> float: ...

    def cut(self, limit: float, recall: float = 0.0) -> float: ...


def allowed_alarms(limit: float, hours: float) -> int:
    """The most alarms in some hours that meet a limit. A cut that leaves k gives about k + 1 in as many new hours."""
    return max(math.floor(limit * hours / 24 + 1e-9) - 1, 0)


def limit_met_by(alarms: int, hours: float) -> float:
    """The strictest limit that allows so many alarms."""
    if not alarms:
        return 0
    return 24 * (alarms + 1) / hours if hours else math.inf


@dataclass(frozen=True, eq=False)
class CrossValidated:
    """A mask's cross-validated `logits` on the training rows, and each row's `unit`.

    A flagged row of a unit that `is_rated` is a false alarm, and those units last so many `hours`.
    """

    logits: np.ndarray
    unit: np.ndarray
    units: Units
    is_rated: np.ndarray
    hours: float

    def recall(self, cut: float) -> float:
        """The share of the positives that a cut finds."""
        return float((self._peaks > cut).sum() / max(len(self._peaks), 1))

    def highest_recall(self, limit: float) -> float:
        """The most that any cut finds within a limit; -inf if no cut holds it."""
        floor = self._floor(limit)
        if floor <= MOST_LOGIT:
            return self.recall(floor)
        return -math.inf

    def lowest_limit(self, recall: float) -> float:
        """The strictest limit that a cut with this recall meets; inf if no cut has that recall."""
        peak = self._last_needed(recall)
        if peak <= -MOST_LOGIT:
            return math.inf
        alarms = int((self._alarms > MOST_LOGIT if peak > MOST_LOGIT else self._alarms >= peak).sum())
        return limit_met_by(alarms, self.hours)

    def cut(self, limit: float, recall: float = 0.0) -> float:
        """The cut for a limit, lowered as far as the recall needs if the limit leaves room for that.

        Where the usual cut of 0 has too many alarms, it rises just far enough. Otherwise it falls as far as that finds
        more positives without lowering the F-score. A cut lies midway between the rows that it must separate.
        """
        floor = self._floor(limit)
        peaks = np.unique(self._peaks[self._peaks > floor])
        if floor > 0:
            cut = min((floor + min([*peaks[:1], floor + 2])) / 2, MOST_LOGIT)
        else:
            usual = self._f_score(0)
            lower = (self._just_below(peak, floor) for peak in peaks[peaks <= 0])
            cut = next((candidate for candidate in lower if self._f_score(candidate) >= usual), 0.0)
        if self.recall(cut) < recall <= self.highest_recall(limit):
            return self._just_below(self._last_needed(recall), floor)
        return float(cut)

    @cached_property
    def _clipped(self) -> np.ndarray:
        return np.clip(self.logits, -MOST_LOGIT - 1, MOST_LOGIT + 1)

    @cached_property
    def _alarms(self) -> np.ndarray:
        return np.sort(self._clipped[self.is_rated[self.unit]])

    @cached_property
    def _peaks(self) -> np.ndarray:
        """Each positive unit's highest logit, in falling order."""
        highest = np.full(len(self.units), -np.inf)
        np.maximum.at(highest, self.unit, self._clipped)
        return np.sort(highest[self.units.label])[::-1]

    def _floor(self, limit: float) -> float:
        """The lowest cut within a limit."""
        allowed = allowed_alarms(limit, self.hours)
        if len(self._alarms) > allowed:
            return max(float(self._alarms[-allowed - 1]), -MOST_LOGIT)
        return -MOST_LOGIT

    def _last_needed(self, recall: float) -> float:
        """The logit of the weakest positive that a recall needs."""
        needed = int(np.searchsorted(np.arange(len(self._peaks) + 1) / max(len(self._peaks), 1), recall))
        return float([math.inf, *self._peaks, -math.inf][needed])

    def _just_below(self, peak: float, floor: float) -> float:
        below = max(self._clipped[self._clipped < peak].max(initial=floor), peak - 2)
        return float(min((below + peak) / 2, MOST_LOGIT))

    def _f_score(self, cut: float) -> float:
        return float(mean_score(total_counts(self.units, flagged(self._clipped, self.unit, cut, len(self.units)))))
