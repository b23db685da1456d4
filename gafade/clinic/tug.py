"""The Timed Up and Go: stand up, walk 3 m, turn, walk back, turn and sit down.

The two turns are found first, from the rotation about the vertical. The test then runs from the last time at rest
before them to the first after them. No step uses an axis of the sensor, so it may be on the trunk or the thigh, turned
any way.
"""

from dataclasses import dataclass

import numpy as np

from gafade.clinic.measures import magnitude_measures, steps_in
from gafade.clinic.motion import RATE_HZ, Motion, angles_from, samples, smoothed
from gafade.clinic.phases import NotFound, Phase, runs_of

PHASES = ("stand", "walk", "turn", "walk_back", "turn_back", "sit")
_SHORTEST_S = 3.0
_TURNING_RAD_S = np.radians(10)
_LEAST_TURNS = np.radians([120, 75])  # People start to sit before the second turn is complete.
_MOST_TURN = np.radians(270)
_HESITATION_S = 1.5
_TURN_EDGES = (0.09, 0.88)
_REST_SHARE, _REST_S = 0.2, 0.3
_ONSET_SHARE = 0.11
_TRANSITION_S = 3.0
_LEAST_TILT = np.radians(10)
_LONGEST_PAUSE_S = 10.0
_UPRIGHT_SHARE = 0.15
_SHORTEST_WALK_S = 0.4
_OVER_WALKING, _SAME_SEAT = 1.5, np.radians(35)
_STANDING, _SITTING = "standing up before the first turn", "sitting down after the second turn"


@dataclass(frozen=True)
class _Turn:
    start: int
    stop: int
    angle: float


def phases_of(motion: Motion) -> tuple[Phase, ...]:
    """The six phases, which follow each other without a gap."""
    if len(motion) < samples(_SHORTEST_S):
        raise NotFound(f"it lasts only {len(motion) / RATE_HZ:.1f} s")
    first, second = (_trimmed(motion, turn) for turn in _two_turns(motion))
    upright = motion.up[first.start : second.start].mean(axis=0)
    usual = float(np.median(motion.speed[first.start : second.stop]))
    before, after = np.arange(first.start), np.arange(len(motion) - 1, second.stop - 1, -1)
    start = _leaving_rest(motion, before, usual, _STANDING)
    stop = 1 + _leaving_rest(motion, after, usual, _SITTING)
    stood = _upright_at(motion, start, first.start, upright)
    bounds = (start, stood, first.start, first.stop, second.start, second.stop)
    phases = tuple(map(Phase, PHASES, bounds, (*bounds[1:], stop)))
    if any(each.stop - each.start < samples(_SHORTEST_WALK_S if "walk" in each.name else 0.1) for each in phases):
        raise NotFound("there is no walk between standing up, the turns and sitting down")
    _require_chair(motion, phases, upright)
    return phases


def measures_of(motion: Motion, phases: tuple[Phase, ...]) -> dict[str, float]:
    """The test's times, and the thesis's features of each phase."""
    walks, turn = [each for each in phases if "walk" in each.name], phases[2]
    found = {
        "duration_s": (phases[-1].stop - phases[0].start) / RATE_HZ,
        "start_at_s": phases[0].start / RATE_HZ,
        "turn_at_s": (turn.start + turn.stop) / 2 / RATE_HZ,
        "steps": steps_in(motion, Phase("", phases[1].start, phases[4].stop)),
        "cadence_hz": sum(steps_in(motion, each) for each in walks)
        / sum(each.stop - each.start for each in walks)
        * RATE_HZ,
    }
    for phase in phases:
        own = magnitude_measures(motion, phase) | {"steps": steps_in(motion, phase)}
        if "turn" in phase.name:
            own["peak_deg_s"] = np.degrees(np.abs(smoothed(motion.yaw_rate, 0.2)[phase.start : phase.stop]).max())
        found |= {f"{phase.name}.{name}": value for name, value in own.items()}
    return found


def _turns(motion: Motion) -> list[_Turn]:
    """Each stretch of rotation in one direction. Two that a hesitation divides are joined, unless they are too much."""
    rate, lobes = smoothed(motion.yaw_rate, 0.4), []
    for sign in (1, -1):
        for start, stop in runs_of(sign * rate > _TURNING_RAD_S):
            lobes += _split(motion, np.abs(rate), start, stop)
    turns: list[_Turn] = []
    for lobe in sorted((each for each in lobes if abs(each.angle) > np.radians(30)), key=lambda each: each.start):
        last = turns[-1] if turns else None
        is_near = last and lobe.start - last.stop < samples(_HESITATION_S) and last.angle * lobe.angle > 0
        if last and is_near and abs(last.angle + lobe.angle) < np.radians(225):
            turns[-1] = _Turn(last.start, lobe.stop, last.angle + lobe.angle)
        else:
            turns.append(lobe)
    return turns


def _split(motion: Motion, rate: np.ndarray, start: int, stop: int) -> list[_Turn]:
    """A person who walks in a curve joins both turns into one stretch. It is cut where the rotation is slowest."""
    turned = motion.heading[start:stop] - motion.heading[start]
    inner = np.flatnonzero((np.abs(turned) > np.pi / 2) & (np.abs(turned[-1] - turned) > np.pi / 2))
    if abs(turned[-1]) > _MOST_TURN and len(inner):
        cut = start + int(inner[rate[start + inner].argmin()])
        if rate[cut] < 0.5 * min(rate[start:cut].max(), rate[cut:stop].max()):
            return [*_split(motion, rate, start, cut), *_split(motion, rate, cut, stop)]
    return [_Turn(start, stop, float(turned[-1]))]


def _two_turns(motion: Motion) -> tuple[_Turn, _Turn]:
    turns = [each for each in _turns(motion) if abs(each.angle) > _LEAST_TURNS[1]]
    whole = [each for each in turns if abs(each.angle) > _LEAST_TURNS[0]]
    if len(whole) > 2:
        raise NotFound(f"it has {len(whole)} turns, and one test has two. Cut the recording to one test")
    if not whole:
        raise NotFound(f"it has no turn of over {np.degrees(_LEAST_TURNS[0]):.0f}°")
    if not (later := whole[1:] or [each for each in turns if each.start >= whole[0].stop]):
        raise NotFound("it has only one turn")
    if max(abs(whole[0].angle), abs(later[0].angle)) > _MOST_TURN + np.pi / 4:
        raise NotFound("it has a turn of far more than 180°. Check the gyroscope's unit")
    return whole[0], later[0]


def _trimmed(motion: Motion, turn: _Turn) -> _Turn:
    """From where a small share of the turn is done to where most of it is."""
    done = (smoothed(motion.heading, 0.15)[turn.start : turn.stop] - motion.heading[turn.start]) / turn.angle
    middle = int((done >= 0.5).argmax())
    start = max(np.flatnonzero(done[:middle] <= _TURN_EDGES[0]), default=0)
    stop = min(np.flatnonzero(done[middle:] >= _TURN_EDGES[1]), default=len(done) - middle) + middle
    return _Turn(turn.start + int(start), turn.start + int(stop), turn.angle)


def _leaving_rest(motion: Motion, order: np.ndarray, usual_speed: float, what: str) -> int:
    """The sample at which the person leaves the chair, going through `order` towards the turn.

    Backwards in time, that is where sitting down ends. Standing still is rest too, but less tilt follows it.
    """
    speed, up = motion.speed[order], motion.up[order]
    rests = [
        (start, stop)
        for start, stop in runs_of(speed < _REST_SHARE * usual_speed)
        if stop - start >= samples(_REST_S) or not start
    ]
    if len(order) and (not rests or rests[0][0]) and speed[: samples(0.2)].min() < 0.6 * usual_speed:
        rests.insert(0, (0, 1 + int(speed[: samples(0.2)].argmin())))  # The recording is cut close to the test.
    rests = [each for each in rests if each[1] < len(order) and each[1] > rests[-1][0] - samples(_LONGEST_PAUSE_S)]
    tilts = [
        angles_from(up[stop : stop + samples(_TRANSITION_S)], up[max(start, stop - samples(0.5))]).max()
        for start, stop in rests
    ]
    if max(tilts, default=0) < _LEAST_TILT:
        raise NotFound(f"it shows no {what}")
    enough = max(0.6 * max(tilts), _LEAST_TILT)
    start, stop = [each for each, tilt in zip(rests, tilts, strict=True) if tilt >= enough][-1]
    rising = speed[start : stop + samples(1)]
    level = _ONSET_SHARE * rising.max()
    quiet = np.flatnonzero(rising[: rising.argmax()] <= level)
    return int(order[start + (quiet[-1] if len(quiet) else rising[: stop - start].argmin())])


def _require_chair(motion: Motion, phases: tuple[Phase, ...], upright: np.ndarray) -> None:
    """A recording that starts or ends in the middle of the test must not pass for a quick one."""
    posture = smoothed(motion.xyz, 0.3, edges="reflect")
    away, (stand, *_, walk_back, _, sit) = angles_from(posture, upright), phases
    level = max(_LEAST_TILT, _OVER_WALKING * np.percentile(away[walk_back.start : walk_back.stop], 90))
    for phase, what in ((stand, _STANDING), (sit, _SITTING)):
        if away[phase.start : phase.stop].max() < level:
            raise NotFound(f"it shows no {what}")
    seats = posture[[stand.start, sit.stop - 1]]
    if angles_from(seats[:1], seats[1])[0] > _SAME_SEAT:
        if away[stand.start] < away[sit.stop - 1] and stand.start < samples(_REST_S):
            raise NotFound("it starts in the middle of standing up")
        if away[stand.start] > away[sit.stop - 1] and len(motion) - sit.stop < samples(_REST_S):
            raise NotFound("it ends in the middle of sitting down")


def _upright_at(motion: Motion, start: int, limit: int, upright: np.ndarray) -> int:
    """Where the posture has come near that of walking: from the seat for a thigh, and from leaning for a trunk."""
    away = angles_from(motion.up[start:limit], upright)
    furthest = int(away[: samples(_TRANSITION_S)].argmax())
    rest = away[furthest:]
    level = np.median(rest[len(rest) // 2 :]) + _UPRIGHT_SHARE * away[furthest]
    return start + furthest + int((rest <= level).argmax())
