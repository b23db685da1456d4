"""The default preset: three objectives, non-dominated survival, and sparse masks."""

from random import Random

from deap import tools

from gafade.selection.front import Point
from gafade.selection.genome import Individual
from gafade.selection.space import Mask, Space
from gafade.selection.variation import Variation

_CROSSOVER = 0.2


class ParetoBreeder:
    """Breeds from the masks that nothing beats so far."""

    def __init__(self, space: Space, rng: Random, population: int) -> None:
        self._space, self._rng, self._starts = space, rng, population
        self._variation = Variation(space, rng)
        self._fronts = [tools.ParetoFront(similar=lambda *_: True) for _ in range(2)]
        self._told = 0

    def ask(self, repeats: int) -> list[Mask]:
        """One child. The more proposals in a row were already known, the further it strays from its parent."""
        if self._told < self._starts and repeats < 20:
            return [self._space.repair(self._variation.fresh(), self._rng)]
        if self._rng.random() < _CROSSOVER:
            child = self._variation.mutate(self._variation.cross(self._parent(), self._parent()), repeats // 8)
        else:
            child = self._variation.mutate(self._parent(), 1 + min(repeats // 8, 20))
        return [self._space.repair(child, self._rng)]

    def _parent(self) -> Mask:
        return self._rng.choice(self._rng.choice(self._fronts).items).point.mask

    def tell(self, point: Point) -> None:
        """Let a scored child take the place of the masks that it beats."""
        self._told += 1
        for front, score in zip(self._fronts, (point.score, point.smooth), strict=True):
            front.update([Individual(point, score, -point.cost, -point.sensors)])
