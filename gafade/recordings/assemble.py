"""From what a reader found to a checked dataset on one clock."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from gafade.errors import InputError, listing
from gafade.options.reading import MAX_RATE_HZ
from gafade.recordings import clock
from gafade.recordings.cleaner import Cleaner
from gafade.recordings.fingerprints import Fingerprints, checksum, fingerprints
from gafade.recordings.guessing.gyroscopes import NAME_THE_AXES
from gafade.recordings.losses import passed_over_sentences
from gafade.recordings.model import Activity, AsRecorded, Dataset, Fault, Loss, Recording, by_priority
from gafade.recordings.raw import RawRecording, Reading, ReadOptions, Stream, placement_for
from gafade.recordings.sampling import sampled
from gafade.recordings.sensors import GYROSCOPE, gyroscope_of, instrument_of, trigger_of
from gafade.recordings.spans.listed import with_spans
from gafade.recordings.stamps import RateMeter
from gafade.text.names import UNNAMED

MAX_SAMPLES = 1_000_000_000
Either = TypeVar("Either", Recording, RawRecording)


def assemble(found: Iterable[RawRecording], reading: Reading, source: str, format_name: str) -> Dataset:
    """Keep the wanted subjects and placements, choose the rate, and check and resample every stream."""
    raws = sorted(_wanted(found, reading, source), key=lambda raw: (raw.subject, raw.name), reverse=True)
    rates = {raw: _stream_rates(raw, reading) for raw in raws}
    if marked := next(filter(_has_fall, raws), None):
        reading.options.labelling.check_positive(f"{source}, {marked.name}")
    by_placement = defaultdict(list)
    for measured in rates.values():
        for placement, rate in measured.items():
            by_placement[placement].append(rate)
    if not by_placement:
        raise nothing_usable(source, reading)
    source_rates = {name: clock.nominal_rate_hz(by_placement[name]) for name in by_priority(list(by_placement))}
    wanted_hz = reading.options.detector_rate_hz or reading.options.rate_hz
    rate_hz = wanted_hz or min(source_rates.values())
    if not 0.5 <= rate_hz <= MAX_RATE_HZ:
        raise InputError(f"{source}: its time stamps give a rate of {rate_hz:g} Hz. Check `time_unit`.")
    if (
        sum(len(raw.streams[name].values) * rate_hz / rates[raw][name] for raw in raws for name in rates[raw])
        > MAX_SAMPLES
    ):
        raise InputError(f"{source}: would hold over {MAX_SAMPLES:,} samples at {rate_hz:g} Hz. Lower `rate_hz`.")
    if max(source_rates.values()) > rate_hz * clock.SAME_RATE and not wanted_hz:
        reading.guess(f"working rate: {rate_hz:g} Hz, that of the slowest placement (`rate_hz`)")
    found_hz = {name: sorted(set(clock.nominal_rates_hz(by_placement[name]))) for name in source_rates}
    if mixed := [
        f"{name} at {listing((f'{each:g}' for each in own), 4)} Hz" for name, own in found_hz.items() if own[1:]
    ]:
        reading.guess(f"mixed rates, all resampled to {rate_hz:g} Hz: {'; '.join(mixed)} (`rate_hz`)")
    note_passed_over(reading)
    reading.options.labelling.note_set(reading)
    recordings = []
    while raws:  # Popping frees each raw recording as soon as it has been resampled.
        raw = raws.pop()
        if measured := rates.pop(raw):
            recordings.append(_on_clock(raw, measured, rate_hz, reading))
        else:
            reading.left_out[raw.name] = Loss.of("damaged", raw.label_changes)
    return Dataset(
        tuple(recordings), rate_hz, source, format_name, source_rates, tuple(reading.faults), tuple(reading.guesses),
        (), reading.passed_over, reading.left_out, tuple(sorted(reading.labels)), reading.unlabelled,
        dict(reading.unused),
    )  # fmt: skip


def nothing_usable(source: str, reading: Reading) -> InputError:
    """The error for a source of which every file was left out."""
    causes = [f"{fault.recording}: {fault.detail}" for fault in reading.faults if "left out: " in fault.detail]
    return InputError(f"{source}: holds no usable recording. {listing(causes, 2)}".strip())


def note_passed_over(reading: Reading) -> None:
    """Name the sound files that were not needed, by reason."""
    for sentence in passed_over_sentences(reading.passed_over):
        reading.guess(sentence)


def complete_recording(
    raw: RawRecording, placements: Sequence[str], rate_hz: float, reading: Reading
) -> Recording | None:
    """One recording's placements on one clock; None, and a fault, if it lacks any of them."""
    raw = replace(raw, streams={name: stream for name, stream in raw.streams.items() if name in placements})
    rates = _stream_rates(raw, reading)
    if missing := [name for name in placements if name not in rates]:
        reading.faults.append(Fault("missing placement", raw.name, ", ".join(missing), "recording left out"))
        return None
    return _on_clock(raw, rates, rate_hz, reading)


def select_subjects(recordings: Sequence[Either], options: ReadOptions, source: str) -> list[Either]:
    """The recordings of the wanted subjects."""
    kept = [recording for recording in recordings if options.wants(recording.subject)]
    if recordings and not kept:
        subjects = sorted({recording.subject for recording in recordings})
        raise options.no_subject_error(source, subjects)
    return kept


def renamed(by_placement: Mapping[str, Any], options: ReadOptions) -> dict[str, Any]:
    """The same values under the placements' new names."""
    found = {options.new_name(name, by_placement): each for name, each in by_placement.items()}
    if len(found) < len(by_placement):
        raise InputError(f"`rename` gives two of {listing(by_placement)} one name, and a recording has both.")
    return found


def require_gyroscope(present: Collection[str], options: ReadOptions, source: str) -> None:
    """Refuse data that lacks the gyroscopes that were asked for."""
    named = [name for name in options.placements if instrument_of(name) == GYROSCOPE]
    found = [name for name in options.sensors_among(present) or present if instrument_of(name) == GYROSCOPE]
    if options.reads_gyroscope and not (found and set(named) <= set(present)):
        lacking = [name for name in named if name not in present] or options.placements
        at = f" at {listing(map(trigger_of, lacking))}" if lacking else ""
        raise InputError(
            f"{source}: has no gyroscope{at}. In a table, name its columns gyro_x and so on, or give {NAME_THE_AXES}."
        )


def _wanted(found: Iterable[RawRecording], reading: Reading, source: str) -> list[RawRecording]:
    options = reading.options
    raws = select_subjects(list(found), options, source)
    if options.spans:
        raws = with_spans(raws, options.spans, reading)
    if options.rename:
        raws = [replace(raw, streams=renamed(raw.streams, options)) for raw in raws]
    if options.sole_placement and all(set(map(trigger_of, raw.streams)) == {UNNAMED} for raw in raws):
        sole = [options.sole_placement]
        raws = [
            replace(raw, streams={placement_for(name, sole): own for name, own in raw.streams.items()}) for raw in raws
        ]
    present = {name for raw in raws for name in raw.streams}
    wanted = options.sensors_among(present)
    if raws and set(options.placements) <= {*present, *map(gyroscope_of, present)}:
        require_gyroscope(present, options, source)
    if not wanted or not raws:
        return raws
    if unknown := [name for name in options.placements if name not in present]:
        raise InputError(
            f"{source}: has no placement {listing(unknown)}. It has {listing(by_priority([*present]))}. "
            "If only the name differs, give `rename`."
        )
    kept = []
    for raw in raws:
        if streams := {name: stream for name, stream in raw.streams.items() if name in wanted}:
            kept.append(replace(raw, streams=streams))
        else:
            missing = ", ".join(options.placements)
            reading.faults.append(Fault("missing placement", raw.name, missing, "recording left out"))
            reading.left_out[raw.name] = Loss.of("missing placement", raw.label_changes)
    return kept


def _has_fall(raw: RawRecording) -> bool:
    return any(change.is_fall for change in raw.label_changes)


def _stream_rates(raw: RawRecording, reading: Reading) -> dict[str, float]:
    rates = {}
    for placement, stream in raw.streams.items():
        try:
            rates[placement] = clock.stream_rate_hz(stream.time_s)
        except InputError as error:
            reading.faults.append(Fault("damaged", raw.name, placement, f"stream left out: {error}"))
    return rates


def _on_clock(raw: RawRecording, rates: dict[str, float], rate_hz: float, reading: Reading) -> Recording:
    cleaners = {name: _cleaner(name, raw, rates[name], rate_hz, reading.options) for name in by_priority(list(rates))}
    streams = {name: cleaner.push(raw.streams[name], last=True) for name, cleaner in cleaners.items()}
    origins = clock.origins({name: stream.time_s for name, stream in streams.items()}, reading.options.align, raw.name)
    duration_s = max(stream.time_s[-1] - origins[name] for name, stream in streams.items())
    streams = {name: clock.from_origin(stream, origins[name]) for name, stream in streams.items()}
    runs = clock.tick_runs([stream.time_s for stream in streams.values()], rate_hz)
    signals, unfiltered, hardware = {}, {}, reading.options.sampled_by
    for name, cleaner in cleaners.items():
        findings = cleaner.findings(origins[name], duration_s)
        reading.faults += [Fault(kind, raw.name, name, detail) for kind, detail in findings]
        signals[name] = np.concatenate(
            [sampled(streams[name], cleaner.rate_hz, *run, rate_hz, name, hardware) for run in runs]
        )
        if not hardware and clock.resampling(cleaner.rate_hz, rate_hz) == "filter":
            unfiltered[name] = np.concatenate(
                [clock.decimated(streams[name], cleaner.rate_hz, *run, rate_hz) for run in runs]
            )
    ticks = np.concatenate([np.arange(*run) for run in runs])
    cuts = np.flatnonzero(np.diff(ticks) > 1) + 1
    skips = tuple((int(at), float(ticks[at] - ticks[at - 1] - 1) / rate_hz) for at in cuts)
    activities = _activities(raw, ticks / rate_hz, min(origins.values()))
    as_recorded = {
        name: AsRecorded(rates[name], *cleaner.quality.range_g, _gaps_s(streams[name], rates[name], ticks, rate_hz))
        for name, cleaner in cleaners.items()
    }
    prints = {
        checksum(signals[name]): _fingerprints(raw.streams[name], origins[name], ticks, rate_hz) for name in signals
    }
    recording = Recording(raw.name, raw.subject, rate_hz, signals, activities, skips, as_recorded)
    recording = replace(recording, unfiltered=unfiltered, fingerprints=prints)
    return replace(recording, gravity_free_scale=raw.gravity_free_scale, is_window=raw.is_window)


def _fingerprints(stream: Stream, origin_s: float, ticks: np.ndarray, rate_hz: float) -> Fingerprints:
    """Those of a stream as it was written, with their times on the clock that has no silences."""
    hashes, times_s = fingerprints(stream.values, stream.time_s - origin_s)
    return Fingerprints(hashes, np.searchsorted(ticks, times_s * rate_hz - 0.5).clip(max=len(ticks) - 1) / rate_hz)


def _gaps_s(stream: Stream, source_hz: float, ticks: np.ndarray, rate_hz: float) -> tuple[tuple[float, float], ...]:
    """A stream's long pauses, with a late start and an early end, on the clock that has no silences."""
    time_s = np.concatenate([ticks[:1] / rate_hz, stream.time_s, ticks[-1:] / rate_hz])
    at = np.flatnonzero(np.diff(time_s) > clock.long_gap_s(source_hz) + 1e-6)
    before = np.searchsorted(ticks, time_s[at] * rate_hz + 1e-6, side="right") - 1
    after = np.searchsorted(ticks, time_s[at + 1] * rate_hz - 1e-6)
    return tuple(zip((before / rate_hz).tolist(), (after / rate_hz).tolist(), strict=True))


def _cleaner(sensor: str, raw: RawRecording, whole_rate_hz: float, rate_hz: float, options: ReadOptions) -> Cleaner:
    """Use the rate of the stream's head if the whole stream keeps it, because a live reader can only know that rate."""
    time_s = raw.streams[sensor].time_s
    rate_meter = RateMeter(time_s)
    rate_meter.add(time_s)
    source_rate_hz = rate_meter.rate_hz if rate_meter.holds(rate_hz) else whole_rate_hz
    return Cleaner(instrument_of(sensor), source_rate_hz, options.rescale, not raw.gravity_free_scale)


def _activities(raw: RawRecording, time_s: np.ndarray, origin: float) -> tuple[Activity, ...]:
    starts = [
        0,
        *(int(np.searchsorted(time_s, change.start_s - origin - 1e-6)) for change in raw.label_changes[1:]),
    ]
    activities = []
    for change, start, stop in zip(raw.label_changes, starts, [*starts[1:], len(time_s)], strict=False):
        fall_sample = None if change.fall_time_s is None else _fall_sample(raw, change.fall_time_s, time_s, origin)
        activities.append(Activity(start, stop, change.is_fall, change.name, fall_sample, change.label))
    # Spans that cover a whole recording leave no time without a label at its ends.
    return tuple(each for each in activities if each.start < each.stop or each.label or each.is_fall)


def _fall_sample(raw: RawRecording, fall_time_s: float, time_s: np.ndarray, origin: float) -> int:
    """The time counts from the file's first row, which lies before the first sample if it has an empty cell."""
    first_row_s = min([origin, *(skipped_s.min() for skipped_s in raw.skipped_s.values() if len(skipped_s))])
    file_time_s = time_s + (origin - first_row_s)
    if not 0 <= fall_time_s <= file_time_s[-1] + clock.LONG_GAP_S:
        raise InputError(
            f"{raw.name}: fall_time_s is {fall_time_s:g}, but the recording lasts {file_time_s[-1]:.1f} s. "
            "Give it in seconds from the first row."
        )
    return int(np.searchsorted(file_time_s, fall_time_s))
