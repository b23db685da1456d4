"""What a run counts, with all that it keeps of each."""

from dataclasses import dataclass, field

import numpy as np

from gafade.selection.problem.rows import Units

DAILY_LIFE = "daily life"


@dataclass(frozen=True, eq=False)
class CountedUnits(Units):
    """Labelled stretches of recordings, windows, or the rows of a table, each with its `hours` and its `kind`.

    `daily_life` marks the unlabelled recordings of ordinary life, if there are any. A unit that is no table's row
    has the name of its `recording`, and the `time_s` of its middle there.
    """

    hours: np.ndarray
    kind: np.ndarray
    daily_life: np.ndarray | None = field(default=None, kw_only=True)
    recording: np.ndarray | None = field(default=None, kw_only=True)
    time_s: np.ndarray | None = field(default=None, kw_only=True)

    @property
    def is_daily_life(self) -> np.ndarray:
        """Which units are recordings of ordinary life."""
        if self.daily_life is None:
            return np.zeros(len(self), bool)
        return self.daily_life
