"""Searching several variants of one problem at once, with most of the effort going to those that matter.

Each variant has the same features with other values and prices, and a search of its own. A variant's `tier` is a
costly property that it must earn, as a sensor must.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from gafade.selection.choice import fewest_sensors, preferred_point
from gafade.selection.front import Point, Score, pareto_front, soft_front
from gafade.selection.judge import Judge
from gafade.selection.space import Mask
from gafade.selection.verdict import Verdict, fitness_verdict

_OPENING_SHARE = 0.3
_ROUNDS = 7
_NOISE_PER_DOUBLING = 0.75
_LEAST_GAIN = 0.0015
Start = Callable[[int, Mapping[Mask, Score]], Iterator[Point]]


@dataclass(frozen=True, eq=False)
class Race:
    """`judges` has a judge for each variant that may be tried. Column c of variant v has the number v·`width` + c."""

    judges: Mapping[int, Judge]
    tiers: Sequence[float]
    width: int

    @property
    def positives(self) -> int:
        """How many units stand behind a score."""
        return next(iter(self.judges.values())).positives

    def variant_of(self, point: Point) -> int:
        """The variant of a point whose columns are numbered over all variants."""
        return point.mask[0] // self.width

    def moved(self, point: Point, variant: int) -> Point:
        """The point with its columns numbered for a variant. Those of variant 0 are any variant's own numbers."""
        return point._replace(mask=tuple(variant * self.width + column % self.width for column in point.mask))

    def started(self, start: Start, variant: int, known: Mapping[Mask, Score]) -> Iterator[Point]:
        """A variant's own search. `start` takes its number, and the scores that are known in its own numbers."""
        first = variant * self.width
        own = {
            tuple(column - first for column in mask): score
            for mask, score in known.items()
            if mask[0] // self.width == variant
        }
        return (self.moved(point, variant) for point in start(variant, own))

    def points(self, start: Start, budget: int, known: Mapping[Mask, Score], is_guided: bool) -> Iterator[Point]:
        """Yield distinct points until the budget is spent. The sequence depends on the searches and the scores alone.

        All variants get an opening. Each round then tries the leading masks on the other variants, and shares its
        evaluations among the variants of the front.
        """
        found: dict[Mask, Point] = {}
        searches = {
            variant: (point for point in self.started(start, variant, known) if point.mask not in found)
            for variant in self.judges
        }

        def taken(points: Iterator[Point], most: int) -> Iterator[Point]:
            for point in islice(points, min(most, budget - len(found))):
                found[point.mask] = point
                yield point

        for search in searches.values():
            yield from taken(search, max(int(_OPENING_SHARE * budget / len(searches)), 1))
        per_round = math.ceil((budget - len(found)) / _ROUNDS)
        while len(found) < budget and searches:
            leaders, front = self._leaders(list(found.values())), soft_front(found.values())
            yield from taken(self._elsewhere(leaders, found, known, is_guided), per_round // 4)
            # The likely choice and the fittest mask each get as much as all the rest of the front.
            on_front = [variant for variant in dict.fromkeys(map(self.variant_of, front)) if variant in searches]
            shares = dict.fromkeys(on_front or searches, 1 / len(on_front or searches))
            for variant in (variant for variant in map(self.variant_of, leaders) if variant in searches):
                shares[variant] = shares.get(variant, 0) + 1
            for variant, share in shares.items():
                before = len(found)
                yield from taken(searches[variant], math.ceil(per_round * share / sum(shares.values())))
                if len(found) == before:
                    del searches[variant]

    def _leaders(self, points: list[Point]) -> list[Point]:
        return [self._likely_choice(points), max(points, key=lambda point: point.soft)]

    def _elsewhere(
        self, leaders: Sequence[Point], found: Mapping[Mask, Point], known: Mapping[Mask, Score], is_guided: bool
    ) -> Iterator[Point]:
        for leader in leaders:
            own = self.moved(leader, 0).mask
            for variant in sorted(self.judges, key=self.tiers.__getitem__):
                judge, mask = self.judges[variant], self.moved(leader, variant).mask
                if mask not in found and judge.space.allows(own):
                    score = known.get(mask) or (judge.fitness if is_guided else judge.plain)(own)
                    yield self.moved(Point.of(own, score, judge.space), variant)

    def _by_variant(self, points: Sequence[Point]) -> dict[int, list[Point]]:
        groups: dict[int, list[Point]] = {}
        for point in points:
            groups.setdefault(self.variant_of(point), []).append(point)
        return dict(sorted(groups.items()))

    def _likely_choice(self, points: Sequence[Point]) -> Point:
        """On the fewest sensors, the usual choice in the best variant, where each doubling of the tier must be earned.

        Variants are compared by the mean of the soft and the plain score of their fittest masks. The soft score alone
        favours a variant with fewer rows, because a unit without rows is judged with certainty. Within a tier, a
        later variant that finds fewer positives must gain more than the noise.
        """
        sensors = fewest_sensors(points, self.positives)
        groups = self._by_variant([point for point in points if point.sensors <= sensors])
        fittest = {variant: max(own, key=lambda point: point.soft) for variant, own in groups.items()}
        merits = {variant: (point.soft + point.score) / 2 for variant, point in fittest.items()}
        noise = math.sqrt(max(1 - max(merits.values()), 0) / max(self.positives, 1))
        leaders: dict[float, int] = {}
        for variant, merit in merits.items():
            first = leaders.setdefault(self.tiers[variant], variant)
            needed = _LEAST_GAIN if fittest[variant].recall >= fittest[first].recall else max(noise, _LEAST_GAIN)
            if merit >= merits[first] + needed:
                leaders[self.tiers[variant]] = variant
        per_doubling = max(_NOISE_PER_DOUBLING * noise, _LEAST_GAIN)
        tier = max(leaders, key=lambda tier: merits[leaders[tier]] - per_doubling * math.log2(tier))
        return preferred_point(groups[leaders[tier]], self.positives)

    def verdict(self, points: list[Point], may_widen: bool) -> Verdict:
        """The front of all variants, with the choice that the winning variant's own verdict makes."""
        survivors = [point for own in self._by_variant(points).values() for point in soft_front(own)]
        variant = self.variant_of(likely := self._likely_choice(points))
        own = [self.moved(point, 0) for point in points if self.variant_of(point) == variant]
        judge = self.judges[variant]
        chosen = fitness_verdict(judge, [each for each in own if each.sensors <= likely.sensors], may_widen).preferred
        preferred = self.moved(chosen, variant) if chosen else likely
        fitness = preferred.fitness
        others = [each for each in survivors if not (each.fitness.dominates(fitness) or each.fitness == fitness)]
        return Verdict(pareto_front([preferred, *others]), preferred, [preferred, *others])
