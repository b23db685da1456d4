"""Measures of the centre of pressure in quiet standing."""

from dataclasses import dataclass, replace

import numpy as np

from gafade.clinic.phases import NotFound, runs_of

_CHI_SQUARED_95 = 5.991  # With two degrees of freedom.
_SHORTEST_S = 5.0
_LEAST_WEIGHT_N = 100
_SETTLING_S = 1.0
_LONGEST_GAP_S = 0.25
_WIDEST_SWAY_CM = 50


@dataclass(frozen=True, eq=False)
class Stance:
    """One recording of a force plate: `xy_cm` of shape (n, 2), NaN where it is missing, and the vertical force."""

    subject: str
    name: str
    time_s: np.ndarray
    xy_cm: np.ndarray
    weight_n: np.ndarray | None = None

    def part(self, kept: np.ndarray) -> "Stance":
        """Some of its samples."""
        return replace(self, time_s=self.time_s[kept], xy_cm=self.xy_cm[kept], weight_n=None)


def standing(stance: Stance) -> np.ndarray:
    """The numbers of the samples to measure: the longest stay on the plate, less a second for stepping on or off."""
    if not np.isfinite(stance.xy_cm).any(axis=0).all():
        raise NotFound("a column of its centre of pressure is empty")
    start_s, stop_s = -np.inf, np.inf
    if stance.weight_n is not None:
        known = np.flatnonzero(np.isfinite(stance.weight_n) & np.isfinite(stance.time_s))
        weight, time_s = np.abs(stance.weight_n[known]), stance.time_s[known]
        loaded = weight[weight > _LEAST_WEIGHT_N]
        if not len(loaded):
            raise NotFound(f"nobody stands on the plate: its vertical force stays under {_LEAST_WEIGHT_N} N")
        start, stop = max(runs_of(weight > 0.7 * np.median(loaded)), key=lambda run: run[1] - run[0])
        start_s = time_s[start] + _SETTLING_S if start else start_s
        stop_s = time_s[stop - 1] - _SETTLING_S if stop < len(weight) else stop_s
    kept = np.flatnonzero(
        np.isfinite(stance.xy_cm).all(axis=1) & (stance.time_s >= start_s) & (stance.time_s <= stop_s)
    )
    time_s, xy = stance.time_s[kept], stance.xy_cm[kept]
    if len(kept) < 2 or time_s[-1] - time_s[0] < _SHORTEST_S:
        raise NotFound(f"it has under {_SHORTEST_S:g} s of standing")
    if (gap_s := np.diff(time_s).max()) > _LONGEST_GAP_S:
        raise NotFound(f"it has a gap of {gap_s:.2f} s, across which the path is unknown")
    if not np.ptp(xy, axis=0).all():
        raise NotFound("its centre of pressure does not move")
    if (width := np.ptp(xy, axis=0).max()) > _WIDEST_SWAY_CM:
        raise NotFound(f"its centre of pressure moves by {width:.0f} cm, which is no quiet stance. Check the unit")
    return kept


def measures_of(stance: Stance) -> dict[str, float]:
    """The thesis's seventeen measures, the duration and the mean velocity. Sway is the distance from the mean."""
    xy, duration_s = stance.xy_cm, float(stance.time_s[-1] - stance.time_s[0])
    steps, sway = np.diff(xy, axis=0), np.linalg.norm(xy - xy.mean(axis=0), axis=1)
    path_cm = np.linalg.norm(steps, axis=1).sum()
    found = {
        "duration_s": duration_s,
        "velocity_cm_s": path_cm / duration_s,
        "area_cm2": np.pi * _CHI_SQUARED_95 * np.sqrt(max(np.linalg.det(np.cov(xy.T)), 0)),
        "path_cm": path_cm,
        "sway_std_cm": sway.std(),
        "sway_max_cm": sway.max(),
        "sway_min_cm": sway.min(),
    }
    for letter, values, moves in zip("xy", xy.T, steps.T, strict=True):
        own = {"mean": values.mean(), "std": values.std(), "rms": np.sqrt(np.mean(values**2))}
        own |= {"max": values.max(), "min": values.min()}
        found |= {f"{letter}_{name}_cm": value for name, value in own.items()}
        found[f"{letter}_velocity_cm_s"] = np.abs(moves).sum() / duration_s
    return {name: float(value) for name, value in found.items()}
