"""From a front to a mask and a decision threshold. Every limit and preference of the user is applied here.

The limits on a mask's size, sensors, cost and memory that `select` is given also bound its search: see `Space`.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple

from gafade.errors import InputError
from gafade.selection.choice.cut import OperatingPoints
from gafade.selection.fitness.sizing import Sizing
from gafade.selection.fitness.worth import (
    USUAL_PENALTIES,
    ChoicePenalties,
    FitnessWeights,
    default_point,
    weighted_fitness,
)
from gafade.selection.problem.front import Point
from gafade.selection.problem.memory import Memory

# Where limits cannot all be met, the earlier ones come first.
MEMORY_LIMITS = ("max_flash_bytes", "max_ram_bytes")
LIMITS = ("max_sensors", "max_cost", "max_features", *MEMORY_LIMITS, "max_false_alarms", "min_recall")
_OF_THE_MASK = LIMITS[:3]


@dataclass(frozen=True, eq=False)
class Candidates:
    """All that a policy may look at: one search's front, and what that search's own rows say of it.

    `whole` is the cost and the sensor count of all features. A run of an earlier release has the point that its default
    rule `preferred`. `cross_validated` is needed only for a limit on false alarms, and `memory_of` only for one on
    memory. The default rule sets each cost against the `reference_cost`, or else against that of all features.
    """

    front: Sequence[Point]
    whole: tuple[float, int]
    sizing: Sizing = field(default_factory=Sizing)
    preferred: Point | None = None
    cross_validated: Callable[[Point], OperatingPoints] | None = None
    reference_cost: float | None = None
    memory_of: Callable[[Point], Memory] | None = None

    def outputs(self, point: Point) -> OperatingPoints:
        """A point's cross-validated outputs."""
        assert self.cross_validated is not None
        return self.cross_validated(point)


class Choice(NamedTuple):
    """A point, the logit over which it flags a row, and whether the two meet every limit on the training rows."""

    point: Point
    cut: float = 0.0
    meets_limits: bool = True


@dataclass(frozen=True)
class Policy:
    """The limits that a choice must meet, and how to choose among the points that meet them.

    By default it takes `default_point` at its `prices`. With a `tolerance` it takes the fewest sensors, then the lowest
    cost, among points whose score is that near the best. With `weights` it takes the published fitness.
    `max_false_alarms` is per 24 hours, and moves the decision threshold; `min_recall` then holds at that threshold.
    """

    tolerance: float | None = None
    weights: FitnessWeights | None = None
    max_sensors: int | None = None
    max_cost: float | None = None
    max_features: int | None = None
    max_false_alarms: float | None = None
    min_recall: float | None = None
    is_budget: bool = False
    prices: ChoicePenalties = USUAL_PENALTIES
    max_flash_bytes: int | None = None
    max_ram_bytes: int | None = None

    def __post_init__(self) -> None:
        if self.tolerance is not None and not 0 <= self.tolerance < math.inf:
            raise InputError(f"`tolerance` must be 0 or more, not {self.tolerance:g}.")
        if self.min_recall is not None and not 0 <= self.min_recall <= 1:
            raise InputError(f"`min_recall` is a share from 0 to 1, as in 0.95, not {self.min_recall:g}.")
        if self.weights is not None and (
            len(self.weights) != 3 or not all(0 <= weight < math.inf for weight in self.weights) or not self.weights[0]
        ):
            raise InputError("Give three numbers, as in `weights=(1, 0.5, 0.5)`: the first above 0, and none negative.")
        for name, limit in self.limits.items():
            if math.isnan(limit):
                raise InputError(f"`{name}` must be a number.")

    @cached_property
    def limits(self) -> dict[str, float]:
        """The limits that are set."""
        return {name: getattr(self, name) for name in LIMITS if getattr(self, name) is not None}

    @property
    def limits_memory(self) -> bool:
        """Whether it has a limit on flash or on RAM."""
        return not self.limits.keys().isdisjoint(MEMORY_LIMITS)

    def over_memory(self, memory: Memory) -> dict[str, float]:
        """The bytes by which some memory is over each limit that it breaks."""
        sizes = dict(zip(MEMORY_LIMITS, memory, strict=True))
        return {name: sizes[name] - limit for name, limit in self.limits.items() if sizes.get(name, -math.inf) > limit}

    def for_budget(self, cost: float, sensors: int) -> "Policy":
        """The policy that takes the fittest mask within a budget, which on a row's own front is that row.

        A row's features and sensors were picked with every subject's labels, so only its budget may reach a fold.
        """
        return Policy(max_sensors=sensors, max_cost=cost, max_false_alarms=self.max_false_alarms, is_budget=True)

    def choose(self, candidates: Candidates) -> Choice:
        """The chosen point and its threshold. Where no point meets the limits, the nearest does."""
        points = self._nearest(candidates.front, candidates, _OF_THE_MASK)
        # Outputs take a fit for each point, so the others are looked at only if the usual choice misses a limit.
        point = self._preferred(points, candidates)
        if not self._meets(point, candidates):
            point = self._preferred(self._nearest(points, candidates, LIMITS), candidates)
        limit = self.max_false_alarms
        if limit is None:
            cut = 0.0
        else:
            cut = candidates.outputs(point).cut(limit, self.min_recall or 0)
        return Choice(point, cut, self._meets(point, candidates))

    def conflict(self, candidates: Candidates, subject: str = "No mask on the front meets") -> str | None:
        """The fewest limits that no point meets together, and what can be had instead; None if a point meets all."""
        if self.choose(candidates).meets_limits:
            return None
        subsets = (names for size in range(len(LIMITS)) for names in combinations(self.limits, size + 1))
        names = next(names for names in subsets if not self._only(names)._meeting(candidates))
        conflicting, eased = self._only(names), []
        for name in names:
            others = conflicting._only([other for other in names if other != name])._meeting(candidates)
            best = (max if name == "min_recall" else min)(
                conflicting._reached(name, point, candidates) for point in others
            )
            eased += [f"`{name}={_rounded_outwards(name, best)}`"] if math.isfinite(best) else []
        asked = " and ".join(f"`{name}={limit:.10g}`" for name, limit in conflicting.limits.items())
        if len(names) == 1:
            return f"{subject} {asked}. The nearest that can be had is {eased[0]}."
        return f"{subject} {asked} together. Ease one of them: {' or '.join(eased)} can be had."

    def _only(self, names: Sequence[str]) -> "Policy":
        lifted: dict[str, Any] = {name: None for name in LIMITS if name not in names}
        return replace(self, **lifted)

    def _meeting(self, candidates: Candidates) -> list[Point]:
        return [point for point in candidates.front if self._meets(point, candidates)]

    def _nearest(self, points: Sequence[Point], candidates: Candidates, names: Sequence[str]) -> list[Point]:
        for name in (name for name in names if name in self.limits):
            gaps = [self._gap(name, point, candidates) for point in points]
            least = min(gaps)
            points = [point for point, gap in zip(points, gaps, strict=True) if gap == least]
        return list(points)

    def _meets(self, point: Point, candidates: Candidates) -> bool:
        return not any(self._gap(name, point, candidates) for name in self.limits)

    def _gap(self, name: str, point: Point, candidates: Candidates) -> float:
        """How far a point is from a limit; zero when it meets it."""
        # The threshold holds the limit on false alarms first, and the recall is what is left.
        reached = (self._only([name]) if name == "max_false_alarms" else self)._reached(name, point, candidates)
        return max(self.limits[name] - reached if name == "min_recall" else reached - self.limits[name], 0)

    def _reached(self, name: str, point: Point, candidates: Candidates) -> float:
        """The strictest value of one limit that a point meets while the others hold."""
        if name == "max_false_alarms":
            return candidates.outputs(point).lowest_limit(self.min_recall or 0)
        if name == "min_recall":
            limit = self.max_false_alarms
            if limit is None:
                return point.recall
            return candidates.outputs(point).highest_recall(limit)
        if name in MEMORY_LIMITS:
            assert candidates.memory_of is not None
            return candidates.memory_of(point)[MEMORY_LIMITS.index(name)]
        if name == "max_sensors":
            return point.sensors
        return point.cost if name == "max_cost" else len(point.mask)

    def _preferred(self, points: Sequence[Point], candidates: Candidates) -> Point:
        weights = self.weights
        if weights is not None:
            return max(points, key=lambda point: weighted_fitness(point, weights, candidates.whole))
        if self.is_budget:
            return max(points, key=lambda point: point.fitness)
        if self.tolerance is None:
            if candidates.preferred and candidates.preferred in points:
                return candidates.preferred
            reference_cost = candidates.reference_cost or candidates.whole[0]
            return default_point(points, reference_cost, candidates.sizing, self.prices)
        enough = max(point.score for point in points) - self.tolerance - 1e-12
        return min((point for point in points if point.score >= enough), key=lambda point: (point.sensors, point.cost))


def require_row(row: int, rows: int, limits: Mapping[str, object]) -> None:
    """Refuse a row that a front lacks, or that comes with limits."""
    if any(limit is not None for limit in limits.values()):
        raise InputError("Choose either by `row` or by limits, not both.")
    if not 0 <= row < rows:
        raise InputError(f"The front has rows 0 to {rows - 1}, so there is no row {row}.")


def _rounded_outwards(name: str, value: float) -> str:
    """A limit in few digits, which is still met when it is typed in."""
    if name == "min_recall":
        digits, way = (3, ROUND_FLOOR)
    else:
        digits = 3 if name == "max_false_alarms" else 10
        way = ROUND_CEILING
    return f"{float(Context(digits, way).create_decimal(repr(float(value)))):.10g}"


Offer = Candidates  # Its name in pickles of gafade 0.3.0.
