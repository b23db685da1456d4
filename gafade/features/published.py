"""Statistics of a segment that published detectors use. Accelerations are in g and angles in radians."""

import math

from gafade.features.kernels import arithmetic, filters, signals, statistics, sums, wavelets
from gafade.features.segment import Segment, extent, mean, variance
from gafade.features.steps import Step

_LOW_PASS_HZ = 5.0
_KALMAN_RATE_HZ = 25.0
_KALMAN_GAIN = 0.019801


def sisfall(segment: Segment) -> dict[str, Step]:
    """C2 to C14 of Sucerquia, López and Vargas-Bonilla, Sensors 17(1):198, 2017, with sums for integrals.

    The paper has y vertical. Here the suffix names the axis v that is taken as vertical, and a and b are the others.
    With h = sqrt(a² + b²): c2 = max(h); c3 = the RMS of the axes' ranges; c4 = max(atan2(h, -v));
    c5 = std(atan(h / (√2·v))); c8 = sqrt(var(a) + var(b)); c11 = mean(|a| + |b|); c13 = sum(h) / rate;
    c14 = sqrt(mean(a)² + mean(b)²). c7 is the slope of the named axis from the first sample to the last, in g/s.
    C1, C9, C10 and C12 are max, spread, sma and velocity.
    """
    found = {"c3": arithmetic.scale(arithmetic.norm3(*map(extent, segment.axes)), 3**-0.5)}
    for at, letter in enumerate(segment.instrument.channels):
        vertical, (a, b) = segment.axes[at], segment.axes[:at] + segment.axes[at + 1 :]
        horizontal = statistics.plane_norms(a, b)
        rise = arithmetic.difference(statistics.element(vertical, segment.n - 1), statistics.element(vertical, 0))
        own = {
            "c2": sums.maximum(horizontal),
            "c4": sums.maximum(statistics.tilts(horizontal, vertical)),
            "c5": arithmetic.root(variance(statistics.slopes(horizontal, vertical))),
            "c7": arithmetic.scale(rise, segment.rate_hz / max(segment.n - 1, 1)),
            "c8": arithmetic.root(statistics.sum2(variance(a), variance(b))),
            "c11": arithmetic.scale(statistics.sum2(sums.absolute_total(a), sums.absolute_total(b)), 1 / segment.n),
            "c13": arithmetic.scale(sums.total(horizontal), 1 / segment.rate_hz),
            "c14": statistics.norm2(mean(a), mean(b)),
        }
        found |= {f"{name}_{letter}": step for name, step in own.items()}
    return found


def kalman(segment: Segment) -> dict[str, Step]:
    """Sucerquia's J1 to J3 (master's thesis, Universidad de Antioquia, 2016), filtered from the event's start.

    With f the axes after a fourth-order 5 Hz Butterworth low-pass: j1 = the highest RMS over axes of f's change in
    1/25 s; j2 = the RMS over axes of the standard deviation of f's Kalman estimate; j3 = j1·j2².
    """
    smooth = [_butterworth(axis, segment.rate_hz) for axis in segment.entire.axes]
    gain = 1 - (1 - _KALMAN_GAIN) ** (_KALMAN_RATE_HZ / segment.rate_hz)
    steepest = sums.maximum(signals.squares(*(segment.of(filters.changes(axis)) for axis in smooth)))
    j1 = arithmetic.scale(arithmetic.root(steepest), segment.rate_hz / _KALMAN_RATE_HZ / math.sqrt(3))
    j2_squared = arithmetic.scale(
        arithmetic.sum3(*(variance(segment.of(filters.tracked(axis, gain))) for axis in smooth)), 1 / 3
    )
    return {"j1": j1, "j2": arithmetic.root(j2_squared), "j3": arithmetic.product(j1, j2_squared)}


def _butterworth(signal: Step, rate_hz: float) -> Step:
    if rate_hz <= 2.2 * _LOW_PASS_HZ:  # There is almost no signal above the cut-off.
        return signal
    k = math.tan(math.pi * _LOW_PASS_HZ / rate_hz)
    for damping in (2 * math.cos(math.pi / 8), 2 * math.cos(3 * math.pi / 8)):
        norm = 1 / (1 + damping * k + k * k)
        signal = filters.low_pass(signal, k * k * norm, 2 * (k * k - 1) * norm, (1 - damping * k + k * k) * norm)
    return signal


def lifting(segment: Segment) -> dict[str, Step]:
    """Liang's lifting details of the magnitude (master's thesis, Suranaree University of Technology, 2017).

    For Haar and bior2.2 at levels 1 and 2: the details' mean absolute value, and their range.
    """
    found = {}
    for name, detail_of, approximation_of in (
        ("haar", wavelets.haar_detail, wavelets.haar_approximation),
        ("bior", wavelets.bior_detail, wavelets.bior_approximation),
    ):
        signal = segment.magnitude
        for level in (1, 2):
            detail = detail_of(signal)
            found[f"{name}{level}_abs_mean"] = arithmetic.scale(sums.absolute_total(detail), 1 / detail.length)
            found[f"{name}{level}_range"] = extent(detail)
            signal = approximation_of(signal, detail)
    return found


def distribution(segment: Segment) -> dict[str, Step]:
    """Silva's statistics of the magnitude (PhD thesis, University of Porto, 2020) that no other set has.

    std; median; mad = median(|m - median|); iqr; skewness; excess kurtosis; and the share of samples in each of ten
    equal bins from the minimum to the maximum.
    """
    signal = segment.magnitude
    ordered, centre, spread = statistics.ordered(signal), mean(signal), variance(signal)
    median = statistics.quantile(ordered, 0.5)
    histogram = statistics.histogram(signal, sums.minimum(signal), sums.maximum(signal))
    return {
        "std": arithmetic.root(spread),
        "median": median,
        "mad": statistics.quantile(statistics.ordered(statistics.deviations(signal, median)), 0.5),
        "iqr": arithmetic.difference(statistics.quantile(ordered, 0.75), statistics.quantile(ordered, 0.25)),
        "skewness": statistics.moment(signal, centre, spread, 3),
        "kurtosis": statistics.offset(statistics.moment(signal, centre, spread, 4), -3.0),
        **{f"bin{at}": statistics.element(histogram, at) for at in range(statistics.BINS)},
    }


def gait(segment: Segment) -> dict[str, Step]:
    """Sucerquia's walk-or-jog features, of the magnitude so that they need no vertical axis."""
    return gait_of(segment.magnitude, segment.rate_hz)


def gait_of(signal: Step, rate_hz: float) -> dict[str, Step]:
    """The walk-or-jog features of any signal.

    period, in s = twice the median gap between zero crossings of the autocorrelation after a 0.1 s moving average;
    autocorrelation_kurtosis = Pearson's kurtosis of that; wavelet_kurtosis = Pearson's kurtosis of the bior6.8
    details of level 3, or of level 5 from 100 Hz up.
    """
    smooth = filters.boxcar(signal, max(round(0.1 * rate_hz), 1))
    correlation = filters.autocorrelation(smooth, mean(smooth))
    for _ in range(2 if rate_hz < 100 else 4):
        signal = wavelets.bior68(signal, 0)
    detail = wavelets.bior68(signal, 1)
    return {
        "period": arithmetic.scale(filters.crossing_gap(correlation), 2 / rate_hz),
        "autocorrelation_kurtosis": filters.mirrored_kurtosis(correlation),
        "wavelet_kurtosis": statistics.moment(detail, mean(detail), variance(detail), 4),
    }
