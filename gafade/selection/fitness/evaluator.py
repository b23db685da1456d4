"""Scoring masks for one search: their fitness, and what the real classifier makes of those on the front."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from gafade.selection import tuning
from gafade.selection.fitness.copies import copies_in
from gafade.selection.fitness.guide import Guide, guide_of
from gafade.selection.fitness.likelihood import Likelihood, blind_loss
from gafade.selection.fitness.sizing import Sizing, gain_by_noise, sizing
from gafade.selection.fitness.view import View
from gafade.selection.fitness.worth import WINDOW_PENALTIES, default_point
from gafade.selection.problem.front import Point, Score
from gafade.selection.problem.space import Mask, Space


@dataclass(frozen=True, eq=False)
class Evaluator:
    """`score` is the real classifier's, by cross-validation. `view` gives the training rows of some columns.

    Given the units' `labels`, the classifier is linear, and a mask's fitness is the share of the loss of guessing that
    it removes. Otherwise it follows the real soft score. Where the rows depend on the mask, `table_of` numbers them.
    `variants` counts the searches whose masks meet on one front, since more candidates bring more luck.
    """

    space: Space
    score: Callable[[Mask], Score]
    view: Callable[[Sequence[int], Mask], View] | None = None
    labels: np.ndarray | None = None
    table_of: Callable[[Mask], int] = lambda _: 0
    variants: int = 1
    _models: dict[int, Likelihood] = field(default_factory=dict)

    @cached_property
    def distinct(self) -> Space:
        """The space without masks that hold a column and a multiple of it."""
        if self.view is None:
            return self.space
        return replace(self.space, copies=copies_in(self._whole))

    @cached_property
    def guide(self) -> Guide:
        """What rankings of the training rows say."""
        if self.view is None:
            return Guide()
        by_sensor = []
        if self.space.whole[1] > 1:
            by_sensor = [self.view(columns, tuple(columns)) for columns in self.space.columns_by_sensor.values()]
        sets = (self.view(columns, tuple(columns)) for columns in self._best_sensor_sets())
        return guide_of(self._whole, by_sensor, self.distinct, None if self.labels is None else self._c, sets)

    def _best_sensor_sets(self) -> Iterator[list[int]]:
        """The columns of the best two sensors, three and so on, short of all. Only a closed form fits these quickly."""
        rest = list(self.space.columns_by_sensor.values())
        taken = list[int]()
        if len(rest) < 3 or not self.is_discriminant or not self._whole.can_rank:
            return
        model = self._model(tuple(rest[0]))
        for before in range(min(len(rest) - 1, tuning.MOST_SENSORS_RANKED)):
            best = min(rest, key=lambda columns: model.fit(model.view.places([*taken, *columns])).loss)
            rest.remove(best)
            taken = sorted([*taken, *best])
            if before:
                yield taken

    def fitness(self, mask: Mask) -> Score:
        """What a guided search sees. With a linear classifier, the fitness stands in for the score as well."""
        if self.labels is None:
            real = self.score(mask)
            return real._replace(soft=2 * real.soft - 1)  # Guessing scores about a half.
        model = self._model(mask)
        places = model.view.places(mask)
        loss = model.fit(places).loss
        loss += 0 if self.is_discriminant else tuning.noise_gain(self._c, loss) * len(places)
        loss += (tuning.PICKING_NATS + math.log(self.variants)) * self._c * (1 - 1 / len(mask))
        if self.labels.dtype == bool:  # A positive without a row is missed, whatever the mask.
            loss += tuning.MISSED_NATS * (self._positives - int(model.view.target.sum()))
        # Rounding keeps the last bits of arithmetic, which differ between processors, from steering a search.
        fitness = round(1 - loss / self._blind_loss, 5)
        return Score(fitness, fitness)

    @cached_property
    def is_discriminant(self) -> bool:
        """Whether the fitness is that of discriminant analysis."""
        return self.labels is not None and self._whole.is_discriminant

    @property
    def stands_in_for_score(self) -> bool:
        """Whether even the published preset sees the fitness, since the real classifier is too slow for it."""
        return self.is_discriminant

    def sizing(self, points: Sequence[Point]) -> Sizing:
        """Sizes are tested up to the one that the default rule would take, since it needs to know no more.

        A real soft score has a charge for each feature instead.
        """
        if self.labels is None or not self._whole.can_rank:
            return Sizing()
        cost, sensors = self.space.whole
        luck = round(self._c * math.log(len(self.space.sensor_of) / sensors) / self._blind_loss, 5)
        largest = len(default_point(points, cost, Sizing(sensor_luck=luck)).mask)
        sizes = sizing(self._whole, self.space, self._c, largest)._replace(sensor_luck=luck)
        if sensors == 1 or not self._whole.rows_are_alike:
            return sizes
        mask = default_point(points, cost, sizes, WINDOW_PENALTIES).mask
        return sizes._replace(feature_luck=round(tuning.NOISE_SHARE * gain_by_noise(self._whole, mask, self._c), 7))

    @property
    def finalists_per_band(self) -> int:
        """How many masks of about one cost get a more exact fitness after the search; 0 if the fitness is exact."""
        return 0

    def as_finalist(self, point: Point) -> Point:
        """A point with that more exact fitness."""
        return point

    def confirmed(self, point: Point) -> Point:
        """A point with the real classifier's score and recall. It keeps its fitness."""
        if self.labels is None:
            return point
        real = self.score(point.mask)
        return point._replace(score=real.value, recall=real.recall)

    @cached_property
    def _whole(self) -> View:
        assert self.view is not None
        every = tuple(range(len(self.space.sensor_of)))
        return self.view(every, every)

    @cached_property
    def _c(self) -> float:
        view = self._whole
        if view.can_rank:
            return tuning.search_c(len(view.target), view.merits)
        return 1.0

    @cached_property
    def _positives(self) -> int:
        return 0 if self.labels is None else int(self.labels.sum())

    @cached_property
    def _blind_loss(self) -> float:
        assert self.labels is not None
        return blind_loss(self.labels if self.labels.dtype == bool else self._whole.target)  # See `MISSED_NATS`.

    def _model(self, mask: Mask) -> Likelihood:
        table = self.table_of(mask)
        if table not in self._models:
            self._models[table] = Likelihood(self.view_of(mask), self._c)
        return self._models[table]

    def view_of(self, mask: Mask) -> View:
        """All columns, in the rows that a mask is scored on."""
        assert self.view is not None
        if self.table_of(mask):
            return self.view(range(len(self.space.sensor_of)), mask)
        return self._whole
