"""Writing a model's numbers as C."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from gafade.errors import InputError

_NUMBERS_PER_LINE = 10


def number(value: float) -> str:
    """A literal that reads back as the same single-precision number."""
    with np.errstate(over="ignore"):
        single = np.float32(value)
    if not np.isfinite(single):
        raise InputError(f"The detector holds {value:g}, which does not fit in single precision.")
    return f"{single if abs(single) > 1e-37 else 0.0!s}f"


def single_limits(thresholds: np.ndarray) -> np.ndarray:
    """Thresholds rounded down to single precision. Comparing a float with them then gives the same answer.

    >>> single_limits(np.array([0.1, 0.5])) <= [0.1, 0.5]
    array([ True,  True])
    """
    with np.errstate(over="ignore"):
        nearest = thresholds.astype(np.float32)
    return np.where(np.isfinite(nearest) & (nearest > thresholds), np.nextafter(nearest, -np.inf), nearest)


def initialiser(values: Iterable[Any]) -> str:
    """An array of whole or real numbers in braces.

    >>> initialiser(np.array([1, -2])), initialiser([0.5])
    ('{ 1, -2 }', '{ 0.5f }')
    """
    literals = [number(float(value)) if isinstance(value, float | np.floating) else str(value) for value in values]
    lines = [", ".join(literals[at : at + _NUMBERS_PER_LINE]) for at in range(0, len(literals), _NUMBERS_PER_LINE)]
    return "{ " + ",\n          ".join(lines) + " }"


def filled_in(template: str, **context: Any) -> str:
    """The text of a Jinja template, which may use `number` and `initialiser` as filters."""
    import jinja2  # A worker that only searches does not need it.

    environment = jinja2.Environment(trim_blocks=True, undefined=jinja2.StrictUndefined)
    environment.filters |= {"number": number, "initialiser": initialiser}
    return environment.from_string(template).render(context).strip()
