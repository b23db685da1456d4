"""The masks that a search may try."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Integral
from random import Random
from typing import Any

from gafade.errors import InputError, did_you_mean
from gafade.selection.problem.memory import MemoryLimit
from gafade.selection.problem.price import Price

Mask = tuple[int, ...]
_MOST_TO_FILL = 300  # Filling the last of a budget takes a price for each column that is left.


def limit_or_none(limit: Any) -> Any:
    """None for a limit of infinity, which is no limit."""
    return None if limit == math.inf else limit


def paid_sensors(used: set[int], companions: Sequence[int]) -> set[int]:
    """The sensors that a mask uses, and the companion that the first of them needs."""
    return used | {companions[min(used)]} if companions and used else used


def required_columns(keep: Any, names: Sequence[str]) -> Mask:
    """The columns that `keep` gives by name or by index."""
    required = set()
    for feature in [keep] if isinstance(keep, str) else () if keep is None else keep:
        is_index = isinstance(feature, Integral) and not isinstance(feature, bool) and 0 <= int(feature) < len(names)
        if not is_index and feature not in names:
            near = did_you_mean(str(feature), names)
            raise InputError(f"`keep` names {feature!r}, which is no column's name or index.{near}")
        required.add(int(feature) if is_index else names.index(feature))
    return tuple(sorted(required))


@dataclass(frozen=True)
class Space:
    """Columns with a sensor each, their price, and the limits. A mask is a sorted tuple of columns.

    Columns with the same number in `copies` are multiples of each other, and only one of them may join a mask.
    """

    sensor_of: tuple[int, ...]
    price: Price
    max_sensors: int | None = None
    max_cost: float | None = None
    required: Mask = ()
    max_features: int | None = None
    companions: tuple[int, ...] = ()
    copies: Mapping[int, int] = field(default_factory=dict, compare=False)
    min_features: int | None = None
    memory: MemoryLimit | None = None

    def __post_init__(self) -> None:
        if self.max_sensors is not None and self.max_sensors < 1:
            raise InputError(f"The limit on sensors must be at least 1, not {self.max_sensors}.")
        for name, size in (("min_features", self.min_features), ("max_features", self.max_features)):
            if size is not None and not (isinstance(size, Integral) and size >= 1):
                raise InputError(f"`{name}` takes a whole number from 1 up, not {size!r}.")
        if self.max_cost is not None and math.isnan(self.max_cost):
            raise InputError("The limit on cost must be a number.")
        if self.required and not self.allows(self.required):
            raise InputError(
                f"The {len(self.required)} features that must stay cost {self.price(self.required):g} on "
                f"{self.sensors(self.required)} sensor(s), which is over the limits. Raise them."
            )
        if not self.required and not self.columns_by_sensor and self.memory:
            raise InputError("No mask is within the limits on both cost and memory. Raise one of them.")
        if not self.required and not self.columns_by_sensor:
            cheapest = min(self.price([column]) for column in range(len(self.sensor_of)))
            raise InputError(
                f"No mask costs {self.max_cost:g} or less; the cheapest costs {cheapest:g}. Raise the limit."
            )
        if self.min_features and not any(self._filled((), candidates) for candidates in self._cheapest_first):
            raise InputError(
                f"`min_features={self.min_features}` is more than the limits allow of these {len(self.sensor_of)} "
                "features, of which copies count once. Lower it, or raise them."
            )

    @cached_property
    def _cheapest_first(self) -> list[list[int]]:
        """The optional columns by rising cost: all together, and with each sensor's own first."""
        every = sorted(
            (column for columns in self.columns_by_sensor.values() for column in columns),
            key=lambda at: self.price([at]),
        )
        return [
            every,
            *(sorted(every, key=lambda at: self.sensor_of[at] != sensor) for sensor in self.columns_by_sensor),
        ]

    @cached_property
    def columns_by_sensor(self) -> dict[int, list[int]]:
        """The optional columns that fit within the limits, by sensor."""
        columns: dict[int, list[int]] = {}
        for column, sensor in enumerate(self.sensor_of):
            if column not in self.required and self.allows((*self.required, column)):
                columns.setdefault(sensor, []).append(column)
        return columns

    @cached_property
    def whole(self) -> tuple[float, int]:
        """The cost and the sensor count of all columns."""
        return self.price(range(len(self.sensor_of))), len(set(self.sensor_of))

    @cached_property
    def most_optional(self) -> int:
        """How many columns a mask can have besides the required ones."""
        optional = sum(map(len, self.columns_by_sensor.values()))
        if self.max_features is None:
            return optional
        return min(optional, self.max_features - len(self.required))

    @cached_property
    def size(self) -> int:
        """How many masks there are at most. Counting stops at those of 40 columns, which no budget reaches."""
        optional = sum(map(len, self.columns_by_sensor.values()))
        return sum(math.comb(optional, size) for size in range(min(self.most_optional, 40) + 1)) - (not self.required)

    def sensors(self, mask: Iterable[int]) -> int:
        """How many sensors a mask needs."""
        return len(paid_sensors({self.sensor_of[column] for column in mask}, self.companions))

    def allows(self, mask: Sequence[int]) -> bool:
        """Whether a mask is within the limits."""
        return (
            (self.max_features is None or len(mask) <= self.max_features)
            and (self.max_sensors is None or self.sensors(mask) <= self.max_sensors)
            and (self.max_cost is None or self.price(mask) <= self.max_cost)
            and (self.memory is None or self.memory.allows(mask))
        )

    def without_copies(self, columns: Iterable[int]) -> list[int]:
        """The optional ones of some columns, without those that copy a required or an earlier one."""
        first = {self.copies.get(column, column): column for column in self.required}
        return [
            column
            for column in dict.fromkeys(columns)
            if column not in self.required and first.setdefault(self.copies.get(column, column), column) == column
        ]

    def first_allowed(self, ranking: Iterable[int]) -> list[int]:
        """The columns from the top of a ranking, skipping each that would break a limit."""
        columns = self.without_copies(ranking)
        fits = bisect_left(
            range(len(columns)), True, key=lambda at: not self.allows([*self.required, *columns[: at + 1]])
        )
        kept = columns[:fits]
        for column in columns[fits:]:
            if len(kept) >= min(_MOST_TO_FILL, self.most_optional):
                break
            if self.allows([*self.required, *kept, column]):
                kept.append(column)
        return kept

    def repair(self, columns: Iterable[int], rng: Random) -> Mask:
        """Add the required columns, and drop or add others at random until the limits hold. The result may be empty."""
        kept = sorted({*(self.without_copies(columns) if self.copies else columns), *self.required})
        if self.max_sensors is not None and self.sensors(kept) > self.max_sensors:
            kept_sensors = {self.sensor_of[column] for column in self.required}
            optional = sorted({self.sensor_of[column] for column in kept} - kept_sensors)
            kept_sensors.update(rng.sample(optional, self.max_sensors - len(kept_sensors)))
            kept = [column for column in kept if self.sensor_of[column] in kept_sensors]
        while kept and not self.allows(kept):
            kept.remove(rng.choice([column for column in kept if column not in self.required]))
        if len(kept) >= (self.min_features or 0):
            return tuple(kept)
        at_random = rng.sample(self._cheapest_first[0], len(self._cheapest_first[0]))
        return next(
            filter(None, (self._filled(kept, candidates) for candidates in (at_random, *self._cheapest_first))), ()
        )

    def completed(self, mask: Mask) -> Mask:
        """A mask with the required columns, and with enough of the cheapest others for `min_features`."""
        mask = tuple(sorted({*mask, *self.required}))
        if len(mask) >= (self.min_features or 0):
            return mask
        return next(
            filter(
                None, (self._filled(start, candidates) for start in (mask, ()) for candidates in self._cheapest_first)
            )
        )

    def _filled(self, mask: Sequence[int], candidates: Iterable[int]) -> Mask:
        """A mask with as many of the candidates as `min_features` needs; empty if they are too few."""
        kept = [*self.required, *self.without_copies(mask)]
        for column in self.without_copies([*mask, *candidates]):
            if len(kept) >= (self.min_features or 0):
                break
            if column not in kept and self.allows([*kept, column]):
                kept.append(column)
        if len(kept) >= (self.min_features or 0):
            return tuple(sorted(kept))
        return ()
