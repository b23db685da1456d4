"""Where a suspect label lies."""

import numpy as np

from gafade.task.findings import Suspect
from gafade.task.units import CountedUnits


def suspect_at(
    units: CountedUnits, stretch: np.ndarray, *, label: str, called: str, probability: float | None, errors: int
) -> Suspect:
    """`stretch` numbers some consecutive units of one recording."""
    assert units.recording is not None
    assert units.time_s is not None
    first, last = stretch[0], stretch[-1]
    return {
        "recording": str(units.recording[first]),
        "subject": units.group_names[units.group[first]] if units.group_names else "",
        "start_s": round(float(units.time_s[first] - 1800 * units.hours[first]), 1) + 0.0,
        "stop_s": round(float(units.time_s[last] + 1800 * units.hours[last]), 1),
        "label": label,
        "called": called,
        "probability": probability,
        "errors": errors,
    }
