"""Numbers that probably stand for a missing value."""

import re

import numpy as np

_USUAL = re.compile(r"-?9{2,}(\.9+)?|-9|-?(777|888)\d?|32767|-3276[78]|65535")
_FEWEST_OTHERS, _CLEAR_STEPS = 5, 3


def missing_code(values: np.ndarray) -> float | None:
    """A column's lowest or highest value, if it stands apart from the others, and is of a kind that codes are.

    That is a value such as -999 or 9999, or a negative whole number that repeats where no other value is negative.
    """
    distinct, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    if len(distinct) < 3:
        return None
    for code, others, times in ((distinct[0], distinct[1:], counts[0]), (distinct[-1], distinct[:-1], counts[-1])):
        gap, is_usual = np.abs(others - code).min(), _USUAL.fullmatch(f"{code:.12g}")
        is_only_negative = code < 0 <= others[0] and code % 1 == 0 and len(others) >= _FEWEST_OTHERS
        if is_usual and gap > np.ptp(others) and (times > 1 or code != 99):
            return float(code)
        if is_only_negative and (is_usual or times > 1) and gap > _CLEAR_STEPS * np.median(np.diff(others)):
            return float(code)
    return None
