"""What a task makes of a call: a search that is ready to start."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from typing import Any

from gafade.errors import InputError
from gafade.selection.held_out.nested import NestedSearch
from gafade.selection.problem.memory import MemoryLimit
from gafade.selection.problem.price import Price
from gafade.selection.problem.rows import Problem
from gafade.selection.problem.space import Mask, Space, required_columns
from gafade.selection.scorers.classifiers import AUTO, TREES
from gafade.task.profile import Profile
from gafade.task.record import Record
from gafade.task.settings import Settings
from gafade.task.variant import Variant
from gafade.text.options import with_flags


@dataclass(frozen=True, eq=False)
class Prepared:
    """A search with the settings and costs behind it.

    `data` describes the source: it has the keys `source`, `format`, `recordings`, `subjects`, `rate_hz`, `placements`
    and `reading`, `falls` or `classes`, and those of `stored_notes`. `stress_tests` tries a finished run's points on
    changed data, while that data is still at hand.
    """

    nested: NestedSearch
    settings: Settings
    profile: Profile
    data: dict[str, Any]
    variants: tuple[Variant, ...] = ()
    stress_tests: Callable[[Record[Any]], Mapping[int, Any]] | None = None


def kept_columns(problem: Problem, settings: Settings) -> Mask:
    """The columns that every mask must have, as one variant numbers them."""
    names = problem.features[: problem.width]
    return required_columns([name for given in settings.keep for name in _parted(given, names)], names)


def nested_search(
    problem: Problem,
    price: Price,
    settings: Settings,
    memory: MemoryLimit | None = None,
    of_trees: tuple[Price, MemoryLimit | None] | None = None,
) -> NestedSearch:
    """The search of a priced problem. Features to keep are checked against the limits at its lowest rate.

    `of_trees` is for `auto`, if a mask has another price and another memory with them.
    """
    required = kept_columns(problem, settings)
    space = Space(
        problem.sensor_of,
        price,
        settings.max_sensors,
        settings.max_cost,
        tuple(len(problem.features) - problem.width + column for column in required),
        max_features=settings.max_features,
        min_features=settings.min_features,
        companions=problem.companions,
        memory=memory,
    )
    chooses_by_score = settings.tolerance is not None or bool(settings.policy.weights)
    nested = NestedSearch(
        problem,
        space,
        settings.search,
        settings.learner,
        settings.outer,
        settings.inner,
        settings.seed,
        chooses_by_score=chooses_by_score,
    )
    if settings.classifier == AUTO:
        price, memory = of_trees or (price, memory)
        with suppress(InputError):  # Trees may take more than the limits allow.
            return replace(nested, space_of_trees=replace(space, price=price, memory=memory))
    if settings.classifier == TREES:
        return nested.with_trees()
    return nested


def _parted(given: str | int, names: Sequence[str]) -> list[str | int]:
    """A list of features, cut at the commas that are not within a name."""
    if not isinstance(given, str) or given in names:
        return [given]
    pieces = given.split(",")
    lengths = [length for length in range(2, len(pieces) + 1) if ",".join(pieces[:length]).strip() in names]
    length = max(lengths, default=1)
    first = ",".join(pieces[:length]).strip()
    rest = ",".join(pieces[length:])
    if not rest.strip():
        return [first]
    return [first, *_parted(rest, names)]


def stored_notes(faults: Iterable[Any], guesses: Iterable[str], warnings: Iterable[str] = ()) -> dict[str, list[Any]]:
    """A reading's faults, guesses and warnings as JSON has them. Stored text names a setting by its flag."""
    return {
        "faults": [asdict(fault) | {"detail": with_flags(fault.detail)} for fault in faults],
        "guesses": list(map(with_flags, guesses)),
        "warnings": list(map(with_flags, warnings)),
    }
