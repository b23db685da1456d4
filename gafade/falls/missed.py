"""Why some falls complete no event, and which settings would make them complete one."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import astuple, dataclass, replace

import numpy as np

from gafade.errors import listing
from gafade.falls.counting import counted_parts, part_at
from gafade.falls.segmentation import Trigger, find_events
from gafade.recordings.model import Dataset, Recording
from gafade.recordings.quality import magnitude
from gafade.recordings.sensors import trigger_of

# Below these, any movement would start an event, and a stage would be too short to describe.
_LOWEST_THRESHOLD_G, _SHORTEST_STAGE_S = 1.1, 0.2

_BELOW_REST_G = 0.8
_FEW = 0.05
_STAGES = ("pre_s", "impact_s", "post_s")
_Fall = tuple[int, int]  # The number of a recording, and that of its counted part.


@dataclass(frozen=True)
class _Peak:
    """A fall's highest sample, with the number of samples `before` it, and `after` it counting itself."""

    recording: str
    height_g: float
    before: int
    after: int


def missed_fall_warnings(
    dataset: Dataset, sensors: Iterable[str], trigger: Trigger, with_advice: bool = True
) -> list[str]:
    """The causes, and a fix that was tried, wherever these sensors' triggers give some falls no event.

    Placements that miss the same falls for the same causes share a warning.
    """
    alike: dict[tuple[frozenset[_Fall], str], dict[str, list[_Peak]]] = {}
    for placement in dict.fromkeys(map(trigger_of, sensors)):
        missed = _missed(dataset, [placement], trigger)
        if missed:
            peaks = [_peak_of(dataset.recordings[recording], part, placement) for recording, part in sorted(missed)]
            alike.setdefault((missed, " ".join(_causes(peaks, trigger, dataset.rate_hz))), {})[placement] = peaks
    warnings = []
    for (missed, causes), by_placement in alike.items():
        peaks = [peak for of_placement in by_placement.values() for peak in of_placement]
        if len(dataset.recordings[0].signals) > 1:
            place = f" at the {' or '.join(by_placement)}"
        else:
            place = ""
        verb = "completes" if len(missed) == 1 else "complete"
        names = listing(dict.fromkeys(peak.recording for peak in peaks), 3)
        if with_advice:
            advice = _advice(dataset, list(by_placement), trigger, peaks, missed)
        else:
            advice = ""
        warnings.append(
            f"{len(missed):,} of {dataset.falls:,} falls {verb} no event{place} ({names}). {causes}{advice}"
        )
    return warnings


def _missed(dataset: Dataset, placements: Sequence[str], trigger: Trigger) -> frozenset[_Fall]:
    """The falls that lack an event at any of these placements."""
    missed: set[_Fall] = set()
    for number, recording in enumerate(dataset.recordings):
        for placement in placements if recording.falls else ():
            parts = counted_parts(recording)
            reached = set(part_at(parts, find_events(recording.signals[placement], trigger, dataset.rate_hz)).tolist())
            missed.update((number, at) for at, part in enumerate(parts) if part.is_fall and at not in reached)
    return frozenset(missed)


def _peak_of(recording: Recording, number: int, placement: str) -> _Peak:
    part = counted_parts(recording)[number]
    heights = magnitude(recording.signals[placement][part.start : part.stop])
    at = part.start + (int(heights.argmax()) if len(heights) else 0)
    return _Peak(recording.name, float(heights.max(initial=0)), at, len(recording) - at)


def _sorted_out(peaks: Sequence[_Peak], trigger: Trigger, rate_hz: float) -> tuple[list[_Peak], ...]:
    """The peaks that are too soft, too early and too late. One may be all three."""
    stages = trigger.stages(rate_hz)
    return (
        [peak for peak in peaks if np.float32(peak.height_g**2) <= trigger.threshold_squared],
        [peak for peak in peaks if peak.before < stages.pre],
        [peak for peak in peaks if peak.after < stages.impact + stages.post],
    )


def _causes(peaks: Sequence[_Peak], trigger: Trigger, rate_hz: float) -> list[str]:
    soft, early, late = _sorted_out(peaks, trigger, rate_hz)
    # The highest sample of a fall that never reaches the threshold may be anywhere, so its time says little.
    flat = {peak for peak in soft if peak.height_g <= _LOWEST_THRESHOLD_G}
    early, late = ([peak for peak in group if peak not in flat] for group in (early, late))
    explained, causes = {*soft, *early, *late}, []

    def subject(some_peaks: Sequence[_Peak]) -> str:
        if len(some_peaks) == 1:
            return "1 fall peaks"
        return f"{len(some_peaks):,} falls peak"

    if soft:
        low, high = (f"{pick(peak.height_g for peak in soft):.2f}" for pick in (min, max))
        heights = low if low == high else f"{low} to {high}"
        causes.append(f"Too soft: {subject(soft)} at {heights} g, and the threshold is {trigger.threshold_g:g} g.")
        if max(peak.height_g for peak in soft) < _BELOW_REST_G:
            causes.append("That is less than a sensor reads at rest, so check `units`.")
    if early:
        causes.append(
            f"Too early: {subject(early)} under {trigger.pre_s:g} s after the start of the recording, which leaves no "
            "room for the pre-impact stage."
        )
    if late:
        causes.append(
            f"Too late: {subject(late)} under {trigger.impact_s + trigger.post_s:g} s before the end of the recording, "
            "which leaves no room for the impact and post-impact stages."
        )
    others = [peak for peak in peaks if peak not in explained]
    if others:
        causes.append(
            f"{subject(others)} close to a higher peak outside the time that is labelled as the fall, and the event "
            "goes to that one. Check the labels' times."
        )
    return causes


def _advice(
    dataset: Dataset, placements: Sequence[str], trigger: Trigger, peaks: Sequence[_Peak], missed: frozenset[_Fall]
) -> str:
    """A sentence with the settings that give most of the missed falls an event, and take none from another fall."""
    fitted = _fitted(peaks, trigger, dataset.rate_hz)
    best, left = trigger, missed
    for tried in dict.fromkeys(
        [replace(fitted, threshold_g=trigger.threshold_g), replace(trigger, threshold_g=fitted.threshold_g), fitted]
    ):
        now = missed if tried == trigger else _missed(dataset, placements, tried)
        if now <= missed and len(now) < len(left):
            best, left = tried, now
    gained = len(missed) - len(left)
    if not gained:
        return ""
    settings = []
    if best.threshold_g != trigger.threshold_g:
        settings.append(f"`threshold_g={best.threshold_g:g}`")
    if astuple(best)[1:] != astuple(trigger)[1:]:
        settings.append(f"`stages_s=({best.pre_s:g}, {best.impact_s:g}, {best.post_s:g})`")
    if left:
        who = "1 more completes" if gained == 1 else f"{gained:,} more complete"
    else:
        who = "every fall completes"
    advice = f" With {' and '.join(settings)}, {who} an event."
    if gained < _FEW * dataset.falls:
        advice += " That changes all events for the sake of a few falls, and may lower the score."
    return advice


def _fitted(peaks: Sequence[_Peak], trigger: Trigger, rate_hz: float) -> Trigger:
    """The nearest settings, in round numbers, that leave room for all the peaks that any sensible settings can."""
    shortest = replace(trigger, **{name: min(getattr(trigger, name), _SHORTEST_STAGE_S) for name in _STAGES})
    lowest = replace(shortest, threshold_g=min(trigger.threshold_g, _LOWEST_THRESHOLD_G))
    hopeless = set().union(*_sorted_out(peaks, lowest, rate_hz))
    peaks = [peak for peak in peaks if peak not in hopeless]
    while any(causes := _sorted_out(peaks, trigger, rate_hz)):
        if causes[0]:
            name = "threshold_g"
        elif causes[1]:
            name = "pre_s"
        else:  # The longer of the two stages gives way.
            name = "impact_s" if trigger.impact_s > trigger.post_s else "post_s"
        next_tenth = (math.ceil(round(10 * getattr(trigger, name), 6)) - 1) / 10
        trigger = replace(trigger, **{name: max(next_tenth, getattr(lowest, name))})
    return trigger
