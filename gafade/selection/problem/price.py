"""The price of a mask."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy import sparse


@dataclass(frozen=True)
class Price:
    """Each column needs some steps; a mask pays once for every step that any of its columns needs.

    Every mask pays the `overhead` too. It does not steer the search, which is thus the same with and without it.
    """

    needs: tuple[frozenset[int], ...]
    step_costs: tuple[float, ...]
    overhead: float = field(default=0.0, kw_only=True)

    @classmethod
    def by_column(cls, costs: Sequence[float]) -> "Price":
        """A price where columns share nothing."""
        return cls(tuple(frozenset([column]) for column in range(len(costs))), tuple(map(float, costs)))

    def with_shared(self, sensor_of: Sequence[int], costs: Sequence[float]) -> "Price":
        """The price with a cost for each sensor, which a mask pays once."""
        if not any(costs):
            return self
        needs = (steps | {len(self.step_costs) + sensor} for steps, sensor in zip(self.needs, sensor_of, strict=True))
        return Price(tuple(needs), (*self.step_costs, *map(float, costs)), overhead=self.overhead)

    def __call__(self, mask: Iterable[int]) -> float:
        steps: set[int] = set().union(*[self.needs[column] for column in mask])
        # An exact sum does not depend on the order of a set, and rounding lets 0.1 + 0.2 meet a limit of 0.3.
        return float(f"{math.fsum([self.overhead, *(self.step_costs[step] for step in steps)]):.10g}")

    def own_part(self, mask: Iterable[int], price: float) -> float:
        """The cost by which a search tells masks apart: their price, unless nearly all of that is the same for all."""
        return price - self.overhead

    def incidence(self, columns: Sequence[int]) -> tuple[sparse.csr_array, np.ndarray]:
        """Which steps each of some columns needs, and the costs of those steps."""
        used, steps = np.unique([step for column in columns for step in self.needs[column]], return_inverse=True)
        bounds = np.cumsum([0, *(len(self.needs[column]) for column in columns)])
        needs = sparse.csr_array((np.ones(len(steps)), steps, bounds), (len(columns), len(used)))
        return needs, np.array(self.step_costs)[used.astype(int)]

    @property
    def of_all(self) -> float:
        """The cost of every column together."""
        return self(range(len(self.needs)))

    @property
    def terms(self) -> tuple[float, ...]:
        """Every number that a price depends on."""
        return (*self.step_costs, self.overhead) if self.overhead else self.step_costs


@dataclass(frozen=True)
class VariedPrice(Price):
    """The prices of a problem's variants, whose columns are numbered on from one variant to the next."""

    prices: tuple[Price, ...]

    def __call__(self, mask: Iterable[int]) -> float:
        columns, width = list(mask), len(self.prices[0].needs)
        if columns:
            return self.prices[columns[0] // width]([column % width for column in columns])
        return 0.0

    @property
    def terms(self) -> tuple[float, ...]:
        """Every number that a price depends on."""
        return tuple(term for price in self.prices for term in price.terms)
