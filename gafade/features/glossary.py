"""Features in plain words."""

from gafade.features.catalogue import split_name

_WHEN = {"pre": " before the impact", "impact": " during the impact", "post": " after the impact", "event": ""}
_OF_AXIS = {"mean": "mean", "abs_mean": "mean absolute value", "std": "standard deviation", "range": "range"}
MEANINGS = {
    "mean": "mean magnitude",
    "variance": "variance of the magnitude",
    "max": "highest magnitude",
    "min": "lowest magnitude",
    "rms": "root mean square of the magnitude",
    "velocity": "integral of the magnitude",
    "energy": "sum of the squared magnitude",
    "sma": "signal magnitude area",
    "ema": "moving average of the magnitude",
    **{f"{axis}_{name}": f"{words} of the {axis} axis" for axis in "xyz" for name, words in _OF_AXIS.items()},
    "jerk": "mean change of the magnitude from sample to sample",
    "spread": "root of the summed variances of the axes",
    "angle_pre_impact": "turn of the body from before the impact to during it",
    "angle_impact_post": "turn of the body from the impact to after it",
    "angle_pre_post": "turn of the body from before the impact to after it",
    "distance_pre_post": "change of the mean acceleration from before the impact to after it",
}


def meaning(feature: str) -> str:
    """What a catalogue feature measures, or nothing for a feature that is not known."""
    stage, statistic = split_name(feature)[1].split(".")
    return MEANINGS[statistic] + _WHEN[stage] if statistic in MEANINGS else ""
