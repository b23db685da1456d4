"""Numbers in sentences."""

import math
from collections.abc import Sequence


def count(number: int, noun: str) -> str:
    """A number with its noun in the right form."""
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun[:-1] + 'ie' if noun[-1] == 'y' else noun}s"


def amount(value: float, figures: int = 3) -> str:
    """A cost, to about so many figures."""
    for size, word in ((1e9, " billion"), (1e6, " million")):
        if value >= size:
            return f"{value / size:.{figures}g}{word}"
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def interval(bounds: Sequence[float], between: str = " to ") -> str:
    """An interval rounded outwards, so that rounding cannot make it look certain."""
    low, high = (round(1000 * bound, 6) for bound in bounds)
    return f"{math.floor(low) / 1000:.3f}{between}{math.ceil(high) / 1000:.3f}"


def told_apart(values: Sequence[float], decimals: int) -> list[str]:
    """Numbers with at least so many decimals, and with enough that different ones do not look the same."""
    while decimals < 17 and len({f"{value:.{decimals}f}" for value in values}) < len(set(values)):
        decimals += 1
    return [f"{value:,.{decimals}f}" for value in values]


def low_pass_note(rate_hz: float) -> str:
    """What a rate below the recordings' own asks of a device."""
    return (
        f"The scores assume a low-pass filter before sampling at {rate_hz:g} Hz. The sensor or your own code must "
        "filter: the exported code does not, and no cost includes it"
    )
