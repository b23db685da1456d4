"""Scoring masks for one search: by the real classifier or a quick stand-in, and with doubt of lucky gains."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gafade.selection.front import Point, Score
from gafade.selection.guide import LARGEST, USUAL_SIZE, Guide, View, guide_of
from gafade.selection.scorers.discriminant import DiscriminantScorer
from gafade.selection.space import Mask, Space

_LARGEST_UNSCREENED = 60
_FEWEST_MASKS_TO_SCREEN = 256
_FOCUS = 0.6


@dataclass(frozen=True, eq=False)
class Judge:
    """`score` is the real classifier's, and `positives` how many units stand behind it.

    `view` gives the training rows of some columns; without it the search is blind. `screening_folds` are
    given where discriminant analysis can stand in for the classifier until the search is over. The guide's doubt
    suits only a score that runs from 0 to 1. `loss_to_all` is that of `sizing`, for these rows.
    """

    space: Space
    score: Callable[[Mask], Score]
    positives: int
    view: Callable[[Sequence[int]], View] | None = None
    screening_folds: np.ndarray | None = None
    is_linear: bool = True
    has_doubt: bool = True
    loss_to_all: Callable[[Mask, int], float] | None = None

    @cached_property
    def screens(self) -> bool:
        """Whether a stand-in scores the masks. With very few masks there is no need."""
        return self.screening_folds is not None and self.space.size >= _FEWEST_MASKS_TO_SCREEN

    @cached_property
    def guide(self) -> Guide:
        """What rankings of the training rows say."""
        if self.view is None:
            return Guide()
        space, columns = self.space, len(self.space.sensor_of)
        by_sensor = list(map(self.view, space.columns_by_sensor.values())) if space.whole[1] > 1 else []
        largest = LARGEST if self.screens else int(np.clip(columns // 4, USUAL_SIZE, _LARGEST_UNSCREENED))
        largest, dense = space.max_features or largest, 10 if self.screens else 4
        guide = guide_of(self.view(range(columns)), by_sensor, space, largest, dense, not self.is_linear)
        return replace(guide, focus=_FOCUS * self.screens, doubts=guide.doubts if self.has_doubt else ())

    def plain(self, mask: Mask) -> Score:
        """The score that the published preset sees."""
        return self._stand_in(mask) if self.screens_plain else self.score(mask)

    def fitness(self, mask: Mask) -> Score:
        """The score that a guided search sees, whose soft score less the doubt is the mask's fitness."""
        value, soft, recall = self._stand_in(mask)
        return Score(value, soft - round(self.guide.doubt(mask), 5), recall)

    @cached_property
    def screens_plain(self) -> bool:
        """Whether that preset gets the stand-in too: only with more classes than it was published for."""
        return self.screens and self.view is not None and len(np.unique(self.view([0]).target)) > 2

    @cached_property
    def _stand_in(self) -> Callable[[Mask], Score]:
        if self.view is None or self.screening_folds is None or not self.screens:
            return self.score
        whole = self.view(range(len(self.space.sensor_of)))
        return DiscriminantScorer(whole.values, whole.target, self.screening_folds, whole.owners)

    def confirmed(self, points: list[Point]) -> list[Point]:
        """The points with the real classifier's score and recall. They keep their fitness."""
        if not self.screens:
            return points
        scores = (self.score(point.mask) for point in points)
        return [
            point._replace(score=real.value, recall=real.recall) for point, real in zip(points, scores, strict=True)
        ]
