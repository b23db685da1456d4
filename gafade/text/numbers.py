"""Numbers in sentences."""

import math
from collections.abc import Mapping, Sequence

_UNITS = {"hz": "Hz", "g": "g", "s": "s"}


def count(number: int, noun: str) -> str:
    """A number with its noun in the right form."""
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun[:-1] + 'ie' if noun[-1] == 'y' else noun}s"


def amount(value: float, figures: int = 3) -> str:
    """A cost, to about so many figures."""
    for size, word in ((1e9, " billion"), (1e6, " million")):
        if value >= size:
            return f"{value / size:.{figures}g}{word}"
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def about(value: float) -> str:
    """An estimate, to three figures.

    >>> about(123456), about(5.39127)
    ('123,000', '5.39')
    """
    return amount(float(f"{value:.3g}"))


def percent(share: float) -> str:
    """A share of a cost. A small one keeps two figures.

    >>> percent(0.06612), percent(0.00043)
    ('6.6%', '0.043%')
    """
    return f"{100 * share:.2g}%" if 0 < share < 0.01 else f"{share:.1%}"


def difference(value: float, bounds: Sequence[float]) -> str:
    """A difference of scores, with its paired interval.

    >>> difference(-0.0081, [-0.0204, 0.0041])
    '-0.008 (95% interval -0.021 to 0.005)'
    """
    return f"{value:+z.3f} (95% interval {interval(bounds)})"


def interval(bounds: Sequence[float], between: str = " to ") -> str:
    """An interval rounded outwards, so that rounding cannot make it look certain."""
    low, high = (round(1000 * bound, 6) for bound in bounds)
    return f"{math.floor(low) / 1000:.3f}{between}{math.ceil(high) / 1000:.3f}"


def told_apart(values: Sequence[float], decimals: int) -> list[str]:
    """Numbers with at least so many decimals, and with enough that different ones do not look the same."""
    while decimals < 17 and len({f"{value:.{decimals}f}" for value in values}) < len(set(values)):
        decimals += 1
    return [f"{value:,.{decimals}f}" for value in values]


def traits_text(traits: Mapping[str, float]) -> str:
    """What was searched beside a mask, for reading.

    >>> traits_text({"rate_hz": 12.5, "window_s": 3.0})
    '12.5 Hz, 3 s'
    """
    units = {name: _UNITS.get(name.rpartition("_")[2]) for name in traits}
    return ", ".join(f"{value:g} {units[name]}" for name, value in traits.items() if units[name])


def low_pass_note(rate_hz: float) -> str:
    """What a rate below the recordings' own asks of a device."""
    return (
        f"The scores assume a low-pass filter before sampling at {rate_hz:g} Hz. The sensor or your own code must "
        "filter: the exported code does not, and no cost includes it"
    )
