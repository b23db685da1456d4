"""What a run on activities adds to summary.json about time: its windows, its decider, its delay and its events."""

import numpy as np

from gafade.activities.deciding.streams import MaskStreams
from gafade.activities.deciding.thresholds import StreamLogits, is_rated, tuning_of
from gafade.activities.deciding.timing import change_scores
from gafade.activities.event_scores import add_latency
from gafade.activities.left_out import unknown_scores
from gafade.activities.requirements import buffer_s, least_delay_s
from gafade.activities.scores import add_minutes
from gafade.activities.variants import WindowVariant
from gafade.detectors.alarms import alarm_limit_warnings
from gafade.task.record import Record
from gafade.task.summary import Chosen, HeldOut, Summary

_SCRIPTED = (
    "`smooth_s='order'` has learned which class follows which. If the subjects followed a script, the held-out ones "
    "followed it too, and the score is too good for daily life. Compare it with `smooth_s='auto'`."
)
_MANY_EARLY_SHARE = 0.1


def add_time(record: Record[WindowVariant], summary: Summary) -> None:
    """Add all of that, with its warnings."""
    held_out, settings, units = summary["held_out"], record.settings, record.problem.units
    _add_to_chosen(record, summary["chosen"])
    if held_out:
        if settings.background:
            _add_events(record, held_out)
        else:
            _add_changes(record, held_out)
        if settings.has_filter:
            picks = zip(record.folds(), record.picks, strict=True)
            held_out["filter_strengths"] = [tuning_of(fold, pick.point).strength for fold, pick in picks]
        if settings.unknown:
            held_out["unknown"] = unknown_scores(record)
        summary["warnings"] += _held_out_warnings(held_out, settings.max_delay_s)
    if settings.smooth_s == "order":
        summary["warnings"].append(_SCRIPTED)
    hours = float(units.hours[is_rated(units)].sum())
    summary["warnings"] += alarm_limit_warnings(record.policy.max_false_alarms, units, hours, held_out)


def _add_to_chosen(record: Record[WindowVariant], chosen: Chosen) -> None:
    window, settings = record.variant_of(record.point).window, record.settings
    tuning = tuning_of(record.main, record.point, record.choice.cut)
    chosen["window_s"], chosen["step_s"] = window.seconds, window.step_s
    chosen["smooth_s"], chosen["buffer_s"] = settings.averaging_s, buffer_s(window, record.hardware)
    chosen["filter_strength"] = tuning.strength
    if settings.decides_over_time:
        chosen["delay_s"] = round(tuning.delay_s, 3)
    else:
        chosen["delay_s"] = least_delay_s(window, settings, record.hardware)
    if settings.background:
        chosen["windows_in_a_row"], chosen["event_bias"] = int(tuning.in_a_row), tuning.bias


def _add_changes(record: Record[WindowVariant], held_out: HeldOut) -> None:
    units, parts = record.problem.units, []
    add_minutes(held_out, 60 * float(units.hours[0]))
    if record.problem.tables[0].stream is None:  # Format version 3 did not keep the order of the windows.
        return
    for fold, pick in zip(record.folds(), record.picks, strict=True):
        streams = MaskStreams(record.problem, pick.point.mask, record.settings)
        parts.append((streams.order, streams.stream, np.isin(np.arange(len(units)), fold.tested)))
    held_out.update(change_scores(units, record.fold_choices(record.policy)[1], parts))  # type: ignore[typeddict-item]


def _add_events(record: Record[WindowVariant], held_out: HeldOut) -> None:
    assert isinstance(record.logits, StreamLogits)
    units, parts = record.problem.units, []
    for fold, pick in zip(record.folds(), record.picks, strict=True):
        streams, decider, logits = record.logits.replay(fold, pick)
        assert decider.events
        reports = decider.events.reports(streams.labels(decider, logits), streams.order, units)
        parts.append((reports.within(np.isin(np.arange(len(units)), fold.tested)), streams.stream))
    add_latency(held_out, units, parts)


def _held_out_warnings(held_out: HeldOut, limit_s: float | None) -> list[str]:
    warnings = []
    delay_s = held_out.get("latency_s") or held_out.get("delay_s")
    if limit_s and delay_s and delay_s > limit_s:
        warnings.append(f"The held-out delay is {delay_s:.3g} s, over the limit of {limit_s:g} s.")
    early = held_out.get("early_hits")
    if early and early > _MANY_EARLY_SHARE * held_out["tp"]:
        warnings.append(
            f"{early:,} of the {held_out['tp']:,} hits were reported before their event began, by a run that lasted "
            f"into it. Runs cover {held_out['covered_background_share']:.0%} of the background. If only the moment of "
            "a report counts for you, the score is too high."
        )
    return warnings
