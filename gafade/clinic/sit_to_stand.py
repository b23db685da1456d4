"""The 30-second sit-to-stand test: how often a person rises from a chair, and how briskly.

The vertical velocity gives the cycles, since a trunk leans forward both to rise and to sit. Where the sensor does not
clearly rise, as near the knee, the zero crossings of the gyroscope give them, as in the thesis.
"""

from dataclasses import dataclass

import numpy as np

from gafade.clinic.measures import magnitude_measures
from gafade.clinic.motion import GRAVITY_M_S2, RATE_HZ, Motion, samples, smoothed
from gafade.clinic.phases import NotFound, Phase, runs_of

TEST_S = 30.0
_SHORTEST_S = 25.0
_LEAST_RISE_M, _CLEAR_RISE_M, _MOST_RISE_M = 0.12, 0.2, 1.0  # Walking moves the body by about 0.05 m.
_THIGH, _LEAST_SWING, _LEAST_LEAN = np.radians(55), np.radians(15), np.radians(10)
_EDGE_SHARE = 0.1
_SHORTEST_MOVE_S, _LONGEST_MOVE_S = 0.3, 6.0
_STEPS_G, _STEPS_OVER_SLOW = 0.06, 2.0
_REGULAR, _IN_STEP = 0.35, 0.6


@dataclass(frozen=True)
class _Move:
    start: int
    stop: int
    size: float  # Positive for a rise.


def phases_of(motion: Motion) -> tuple[Phase, ...]:
    """Each rise that is half done within 30 s of the first one's start, and each sitting down between them."""
    if len(motion) < samples(_SHORTEST_S):
        raise NotFound(f"it lasts only {len(motion) / RATE_HZ:.1f} s, and the test takes {TEST_S:g} s")
    if np.ptp(motion.heading) > np.radians(120) + np.radians(1) * len(motion) / RATE_HZ:
        raise NotFound("the person turns round in it")
    if not (moves := moves_of(motion)):
        raise NotFound("it shows no rising from a chair")
    if len(moves) < 3:
        raise NotFound("it shows only one rise, which is no cycle")
    limit = moves[0].start + samples(TEST_S)
    return tuple(each for each in moves if (each.start + each.stop) / 2 <= limit)


def moves_of(motion: Motion) -> list[Phase]:
    """Rises and sitting down in turn, from the first rise on."""
    slow = smoothed(motion.magnitude_m_s2, 0.15)
    if np.std(motion.magnitude_m_s2 - slow) > max(_STEPS_G * GRAVITY_M_S2, _STEPS_OVER_SLOW * slow.std()):
        return []  # These are steps or jumps.
    velocity, pitch_rate = motion.vertical_velocity, _pitch_rate(motion)
    lifts = [each for each in _moves(velocity, _LEAST_RISE_M) if _lean(motion, each) > _LEAST_LEAN]
    by_height, by_angle = _alternating(lifts), _swings(pitch_rate)
    height_m, periods = _usual_size(by_height), np.diff([each.start for each in by_angle[::2]])
    # A thigh turns in step with its rise. A trunk swings twice as often.
    is_in_step = abs(velocity @ pitch_rate) > _IN_STEP * np.linalg.norm(velocity) * np.linalg.norm(pitch_rate)
    is_clear = height_m > _CLEAR_RISE_M and not is_in_step and 3 * len(lifts) >= len(by_angle)
    if 0 < height_m <= _MOST_RISE_M and (is_clear or _usual_size(by_angle) < _THIGH):
        moves = by_height
    elif _usual_size(by_angle) >= _THIGH or (len(periods) > 1 and periods.std() < _REGULAR * periods.mean()):
        moves = by_angle
    else:
        return []
    if not _SHORTEST_MOVE_S <= np.median([each.stop - each.start for each in moves]) / RATE_HZ <= _LONGEST_MOVE_S:
        return []
    return [Phase("rise" if each.size > 0 else "sit", each.start, each.stop) for each in moves]


def measures_of(motion: Motion, phases: tuple[Phase, ...]) -> dict[str, float]:
    """The cycles, their times and power, and the thesis's features of the whole test."""
    rises, sits = ([each for each in phases if each.name == name] for name in ("rise", "sit"))
    periods = np.diff([each.start for each in rises]) / RATE_HZ
    rise_s, sit_s = (np.array([each.stop - each.start for each in own]) / RATE_HZ for own in (rises, sits))
    heights = np.array([motion.vertical_velocity[each.start : each.stop].sum() for each in rises]) / RATE_HZ
    has_height = _LEAST_RISE_M < np.median(heights) <= _MOST_RISE_M
    return {
        "cycles": len(rises),
        "cycle_s": periods.mean() if len(periods) else np.nan,
        "cycle_variation": periods.std() / periods.mean() if len(periods) > 1 else np.nan,
        "rise_s": rise_s.mean(),
        "sit_s": sit_s.mean() if sits else np.nan,
        "rise_m": heights.mean() if has_height else np.nan,
        "power_w_per_kg": (GRAVITY_M_S2 * heights / rise_s).mean() if has_height else np.nan,
        **magnitude_measures(motion, Phase("", phases[0].start, phases[-1].stop)),
    }


def _usual_size(moves: list[_Move]) -> float:
    return float(np.median([abs(each.size) for each in moves])) if moves else 0.0


def _lean(motion: Motion, move: _Move) -> float:
    """How far the sensor turns about horizontal axes, from half a second before a move to half a second after it."""
    own = slice(max(move.start - samples(0.5), 0), move.stop + samples(0.5))
    tilting = motion.rates[own] - motion.yaw_rate[own, None] * motion.up[own]
    return float(np.linalg.norm(np.ptp(np.cumsum(tilting, axis=0), axis=0)) / RATE_HZ)


def _moves(rate: np.ndarray, least: float) -> list[_Move]:
    """The stretches between zero crossings over which a rate adds up to enough, without their slow ends."""
    moves = []
    for sign in (1, -1):
        for start, stop in runs_of(sign * rate > 0):
            own = sign * rate[start:stop]
            fast = start + np.flatnonzero(own > _EDGE_SHARE * own.max())
            size = float(rate[fast[0] : fast[-1] + 1].sum() / RATE_HZ)
            if abs(size) > least and own.max() > least / 1.5:
                moves.append(_Move(int(fast[0]), int(fast[-1]) + 1, size))
    return sorted(moves, key=lambda each: each.start)


def _large(moves: list[_Move]) -> list[_Move]:
    """Those over half the usual size, which leaves out a failed attempt."""
    usual = np.percentile([abs(each.size) for each in moves], 75) if moves else 0.0
    return [each for each in moves if abs(each.size) > usual / 2]


def _alternating(moves: list[_Move]) -> list[_Move]:
    """From the first rise on, the largest of each run of moves in one direction."""
    kept: list[_Move] = []
    for move in _large(moves):
        if kept and kept[-1].size * move.size > 0:
            kept[-1] = max(kept[-1], move, key=lambda each: abs(each.size))
        elif kept or move.size > 0:
            kept.append(move)
    return kept


def _pitch_rate(motion: Motion) -> np.ndarray:
    """The rotation about the main axis, in rad/s."""
    return smoothed(motion.rates @ np.linalg.eigh(motion.rates.T @ motion.rates)[1][:, -1], 0.06)


def _swings(pitch_rate: np.ndarray) -> list[_Move]:
    """The person starts seated, so the first large swing is a rise."""
    moves = _moves(pitch_rate, _LEAST_SWING)
    sign = next((np.sign(each.size) for each in _large(moves)), 1)
    return _alternating([_Move(each.start, each.stop, sign * each.size) for each in moves])
