"""Variation by small moves: on features, on the steps that features share, and on whole sensors."""

from collections import Counter, deque
from collections.abc import Sequence
from itertools import accumulate
from random import Random

from gafade.selection import tuning
from gafade.selection.problem.space import Mask, Space

_REMEMBERED = 200


class Variation:
    """Makes new sets of columns from old masks. The caller repairs them to fit the limits.

    New columns are drawn by their `weights`, or without any evenly.
    """

    def __init__(self, space: Space, rng: Random, weights: Sequence[float] = ()) -> None:
        self._rng, self._sensor_of, self._columns = rng, space.sensor_of, space.columns_by_sensor
        self._proven = deque[int](maxlen=_REMEMBERED)
        self._sensors = list(self._columns)
        self._place = {column: at for columns in self._columns.values() for at, column in enumerate(columns)}
        self._cumulative = {
            sensor: list(accumulate(weights[column] if weights else 1 for column in columns))
            for sensor, columns in self._columns.items()
        }
        self._moves = [self._add] * 5 + [self._drop] * 3 + [self._swap] * 10
        users = Counter(step for needs in space.price.needs for step in needs)
        self._shared = [frozenset(step for step in needs if users[step] > 1) for needs in space.price.needs]
        if len(set(self._shared)) > len(self._sensors):
            self._moves += [self._add_kin, self._drop_step, self._swap_step] * 3 + [self._add_free] * 3
        if len(self._sensors) > 1:
            self._moves += [self._add_sensor, self._drop_sensor, self._swap_sensor, self._swap_sensor]

    def fresh(self) -> list[int]:
        """A few features of one sensor."""
        if not self._sensors:
            return []
        columns = self._columns[self._rng.choice(self._sensors)]
        return self._rng.sample(columns, min(self._rng.randint(1, 5), len(columns)))

    def cross(self, first: Mask, second: Mask) -> list[int]:
        """What the parents share, and each other column with an even chance."""
        return [
            column for column in {*first, *second} if (column in first and column in second) or self._rng.random() < 0.5
        ]

    def mutate(self, columns: Sequence[int], moves: int) -> list[int]:
        """Apply some random moves."""
        mutant = [column for column in columns if column in self._place]
        for _ in range(moves):
            if mutant:
                mutant = self._rng.choice(self._moves)(mutant)
            else:
                mutant = self.fresh()
        return mutant

    def reward(self, mask: Mask) -> None:
        """Note the features of a mask that joined the front, to offer them to other masks."""
        self._proven.extend(self._place[column] for column in mask if column in self._place)

    def _newcomer(self, mask: list[int]) -> int:
        """A feature for one of the mask's sensors: one that did well recently, on whichever sensor, or a drawn one."""
        if self._proven and self._rng.random() < tuning.PROVEN_SHARE:
            columns = self._columns[self._sensor_of[self._rng.choice(mask)]]
            return columns[self._rng.choice(self._proven) % len(columns)]
        return self._sibling(mask)

    def _sibling(self, mask: list[int]) -> int:
        sensor = self._sensor_of[self._rng.choice(mask)]
        # A sensor with a single column has no sibling to offer.
        return self._drawn(sensor if len(self._columns[sensor]) > 1 else self._rng.choice(self._sensors))

    def _drawn(self, sensor: int) -> int:
        return self._rng.choices(self._columns[sensor], cum_weights=self._cumulative[sensor])[0]

    def _add(self, mask: list[int]) -> list[int]:
        return [*mask, self._newcomer(mask)]

    def _drop(self, mask: list[int]) -> list[int]:
        dropped = self._rng.choice(mask)
        return [column for column in mask if column != dropped]

    def _swap(self, mask: list[int]) -> list[int]:
        return [*self._drop(mask), self._newcomer(mask)]

    def _paid(self, mask: list[int]) -> frozenset[int]:
        return frozenset().union(*[self._shared[column] for column in mask])

    def _free(self, mask: list[int], sensor: int) -> list[int]:
        """The other columns of a sensor that need no shared step beyond the mask's."""
        paid = self._paid(mask)
        return [column for column in self._columns[sensor] if self._shared[column] <= paid and column not in mask]

    def _add_free(self, mask: list[int]) -> list[int]:
        free = self._free(mask, self._sensor_of[self._rng.choice(mask)])
        return [*mask, *self._rng.sample(free, min(self._rng.randint(1, 3), len(free)))]

    def _add_kin(self, mask: list[int]) -> list[int]:
        """A new feature with some of those that its steps make nearly free, since one alone may not be worth them."""
        new = self._newcomer(mask)
        bought = self._shared[new] - self._paid(mask)
        grown = [*mask, new]
        kin = [column for column in self._free(grown, self._sensor_of[new]) if self._shared[column] & bought]
        return [*grown, *self._rng.sample(kin, self._rng.randint(0, min(len(kin), 4)))]

    def _drop_step(self, mask: list[int]) -> list[int]:
        """Without a shared step, which is saved only when all its features go."""
        paid = sorted(self._paid(mask))
        if not paid:
            return self._drop(mask)
        step = self._rng.choice(paid)
        return [column for column in mask if step not in self._shared[column]]

    def _swap_step(self, mask: list[int]) -> list[int]:
        return self._add_kin(self._drop_step(mask) or self._drop(mask) or mask)

    def _add_sensor(self, mask: list[int]) -> list[int]:
        return [*mask, self._drawn(self._rng.choice(self._sensors))]

    def _drop_sensor(self, mask: list[int]) -> list[int]:
        dropped = self._sensor_of[self._rng.choice(mask)]
        return [column for column in mask if self._sensor_of[column] != dropped]

    def _swap_sensor(self, mask: list[int]) -> list[int]:
        """Move one sensor's features to another. Sensors usually list the same features in the same order."""
        old = self._sensor_of[self._rng.choice(mask)]
        new = self._columns[self._rng.choice(self._sensors)]
        return [new[self._place[column] % len(new)] if self._sensor_of[column] == old else column for column in mask]
