"""The features in plain words."""

from gafade.features.layout import split_name
from gafade.recordings.sensors import ACCELEROMETER, GYROSCOPE, instrument_of

_AXES = ACCELEROMETER.channels
_WHEN = {"pre": " before the impact", "impact": " during the impact", "post": " after the impact", "event": ""}
_OF_AXIS = {"mean": "mean", "abs_mean": "mean absolute value", "std": "standard deviation", "range": "range"}
_SISFALL = {
    "c2": "highest magnitude across the {} axis",
    "c4": "greatest tilt from the {} axis",
    "c5": "standard deviation of the tilt from the {} axis",
    "c6": "product of the {} axis's means before and during the impact",
    "c7": "slope of the {} axis",
    "c8": "spread across the {} axis",
    "c11": "signal magnitude area across the {} axis",
    "c13": "integral of the magnitude across the {} axis",
    "c14": "size of the mean acceleration across the {} axis",
}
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
    **{f"{axis}_{name}": f"{words} of the {axis} axis" for axis in _AXES for name, words in _OF_AXIS.items()},
    "jerk": "mean change of the magnitude from sample to sample",
    "spread": "root of the summed variances of the axes",
    **{f"{axis}_start": f"mean of the {axis} axis before the fall begins" for axis in _AXES},
    "turn_impact": "turn of the body from before the fall to the impact",
    "turn_settled": "turn of the body from before the fall to the end of the impact",
    "turn_post": "turn of the body from before the fall to after the impact",
    "jolt": "how hard the sensor is shaken around the peak, as a logarithm",
    "crash_impact": "turn up to the impact, times the shaking around the peak",
    "crash_post": "turn up to after the impact, times the shaking around the peak",
    "crash_still": "turn up to the impact, times the shaking around the peak, over the movement afterwards",
    "severity": "turn times shaking, divided by the movement afterwards, as a logarithm",
    "c3": "root mean square of the axes' ranges",
    **{f"{name}_{axis}": words.format(axis) for axis in _AXES for name, words in _SISFALL.items()},
    "j1": "steepest change of the low-passed axes",
    "j2": "spread of the axes' Kalman estimates",
    "j3": "steepest change times the squared spread of the Kalman estimates",
    **{
        f"{key}{level}_{name}": f"{_OF_AXIS[name]} of the level-{level} {wavelet} details"
        for key, wavelet in (("haar", "Haar"), ("bior", "bior2.2"))
        for level in (1, 2)
        for name in ("abs_mean", "range")
    },
    "std": "standard deviation of the magnitude",
    "median": "median magnitude",
    "mad": "median absolute deviation of the magnitude",
    "iqr": "interquartile range of the magnitude",
    "skewness": "skewness of the magnitude",
    "kurtosis": "excess kurtosis of the magnitude",
    **{f"bin{at}": f"share of the magnitude in bin {at + 1} of 10" for at in range(10)},
    "period": "step period",
    "autocorrelation_kurtosis": "kurtosis of the autocorrelation",
    "wavelet_kurtosis": "kurtosis of the bior6.8 details",
    "angle_pre_impact": "turn of the body from before the impact to during it",
    "angle_impact_post": "turn of the body from the impact to after it",
    "angle_pre_post": "turn of the body from before the impact to after it",
    "distance_pre_post": "change of the mean acceleration from before the impact to after it",
}
_OF_GYROSCOPE = {
    "mean": "mean speed of turning",
    "max": "highest speed of turning",
    "rms": "root mean square of the speed of turning",
    "variance": "variance of the speed of turning",
    "turn": "angle turned",
    **{f"{axis}_mean": f"mean angular velocity about the {axis} axis" for axis in _AXES},
    **{f"{axis}_abs_mean": f"mean speed of turning about the {axis} axis" for axis in _AXES},
    "peak": "highest speed of turning around the peak",
    "tumble": "angle turned, times the highest speed of turning around the peak",
}


def meaning(feature: str) -> str:
    """What a catalogue feature measures, or nothing for a feature that is not known."""
    sensor, name = split_name(feature)
    stage, statistic = name.split(".")
    words = {ACCELEROMETER: MEANINGS, GYROSCOPE: _OF_GYROSCOPE}.get(instrument_of(sensor), {})
    return words[statistic] + _WHEN[stage] if statistic in words else ""
