"""DEAP's fitness and individual for a scored mask. They are plain classes, since DEAP's `creator` is global state."""

from deap import base

from gafade.selection.problem.space import Mask

_SMALL = 10


class FrontFitness(base.Fitness):
    """The score is maximised. The cost and the sensor count are minimised."""

    weights = (1.0, -1.0, -1.0)

    def __init__(self, score: float, cost: float, sensors: int) -> None:
        self.wvalues = score, -cost, -sensors  # Faster than DEAP's constructor, which checks its class each time.

    def dominates(self, other: base.Fitness, obj: object = None) -> bool:
        """No worse on any objective, and better on one. DEAP's loop is written out, since fronts call this so often."""
        ours, theirs = self.wvalues, other.wvalues
        return ours[0] >= theirs[0] and ours[1] >= theirs[1] and ours[2] >= theirs[2] and ours != theirs


class SingleFitness(base.Fitness):
    """One number, maximised."""

    weights = (1.0,)


class Individual:
    """A mask with its fitness, and the number of children that it has had."""

    __slots__ = ("bulk", "children", "fitness", "mask")

    def __init__(self, mask: Mask, fitness: base.Fitness) -> None:
        self.mask, self.fitness, self.children = mask, fitness, 0
        self.bulk = max(len(mask) / _SMALL, 1) ** 2  # A large mask is slow to score, and gains little from one move.

    @property
    def promise(self) -> float:
        """High for a mask with few children, few sensors and little bulk, for tournaments on a front."""
        return (self.children + 1) * self.fitness.wvalues[2] * self.bulk

    def __deepcopy__(self, _: object) -> "Individual":
        return self  # DEAP copies what it puts on a front, and the count of children must stay with the mask.
