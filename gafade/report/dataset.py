"""What `gafade inspect` shows."""

from collections import Counter
from pathlib import Path
from typing import Any

from gafade.activities.summary_lines import window_lines
from gafade.errors import listing
from gafade.recordings.clock import nominal_rates_hz
from gafade.recordings.losses import passed_over_sentences
from gafade.recordings.model import Dataset
from gafade.recordings.sensors import GYROSCOPE, instrument_of
from gafade.report.text import table, titled
from gafade.report.unused import MOST_NAMED, described_unused, unused_lines
from gafade.task.prepared import stored_notes
from gafade.text.numbers import count
from gafade.text.options import with_flags

_FAULTS_SHOWN = 3


def describe(dataset: Dataset) -> dict[str, Any]:
    """What a dataset holds, as plain values."""

    def tally(recordings: list[Any]) -> dict[str, int]:
        return {"recordings": len(recordings), "falls": sum(recording.falls for recording in recordings)}

    recordings, placements = list(dataset.recordings), dataset.placements
    complete = [recording for recording in recordings if len(recording.signals) == len(placements)]
    notes = stored_notes(dataset.faults, dataset.guesses)
    lacking = [
        {"kind": "missing placement", "recording": recording.name, "placement": name, "detail": "no such stream"}
        for recording in recordings
        for name in placements
        if name not in recording.signals
    ]
    return {
        "source": dataset.source,
        "format": dataset.format,
        **tally(recordings),
        "subjects": len(dataset.subjects),
        "hours": dataset.hours,
        "rate_hz": dataset.rate_hz,
        "with_all_placements": tally(complete),
        "placements": {
            name: {
                **tally([recording for recording in recordings if name in recording.signals]),
                "source_rate_hz": dataset.source_rates_hz.get(name, dataset.rate_hz),
                "source_rates_hz": _rates(dataset, name),
                _mean_key(name): round(dataset.mean_magnitude_g(name), 4),
            }
            for name in placements
        },
        "by_subject": {name: tally([each for each in recordings if each.subject == name]) for name in dataset.subjects},
        "by_label": _by_label(dataset),
        "guesses": notes["guesses"],
        "faults": [*notes["faults"], *lacking],
        "passed_over": dict(dataset.passed_over),
        "not_used": described_unused(dataset.unused),
        "warnings": list(map(with_flags, dataset.warnings)),
    }


def _by_label(dataset: Dataset) -> dict[str, dict[str, Any]]:
    """In how many recordings each label occurs as it is written, and whether it means a fall."""
    times = Counter(
        pair
        for recording in dataset.recordings
        for pair in {(each.label, each.is_fall) for each in recording.activities}
    )
    return {
        label: {"recordings": times[label, is_fall], "is_fall": is_fall} for label, is_fall in sorted(times) if label
    }


def _mean_key(sensor: str) -> str:
    return "mean_magnitude_rad_s" if instrument_of(sensor) == GYROSCOPE else "mean_magnitude_g"


def _rates(dataset: Dataset, placement: str) -> list[float]:
    """The different rates at which a placement was recorded."""
    measured = [each.as_recorded[placement].rate_hz for each in dataset.recordings if placement in each.as_recorded]
    return sorted(set(nominal_rates_hz(measured))) or [dataset.rate_hz]


def draft_listing(columns: dict[str, list[str]], path: Path) -> str:
    """What a drafted manifest holds, and what to do next."""
    facts = {"Wrote": [f"{path}, with {count(len(columns['file']), 'file')}"]}
    for role in ("subject", "placement", "label"):
        counted = sorted(Counter(text or "empty" for text in columns[role]).items())
        facts[f"{role.capitalize()}s"] = [listing((f"{text} ({times})" for text, times in counted), 12)]
    facts["Next"] = [
        "Correct it: each label must be fall or adl, and the files of one trial need one recording name.",
        "An empty cell is taken from the file's own columns. Then give the manifest in place of the data.",
    ]
    return titled(facts)


def data_listing(found: dict[str, Any]) -> str:
    """The result of `describe`, for reading."""
    has_falls = "classes" not in found
    told_below = passed_over_sentences(found["passed_over"])

    def size(part: dict[str, Any]) -> str:
        return count(part["recordings"], "recording") + f", {count(part['falls'], 'fall')}" * has_falls

    facts = {
        "Source": [f"{found['source']} ({found['format']})"],
        "Holds": [
            f"{size(found)}, {count(found['subjects'], 'subject')}, {found['hours']:.3g} hours, "
            f"resampled to {found['rate_hz']:g} Hz",
            f"With every placement: {size(found['with_all_placements'])}",
        ],
        "Guessed": [guess for guess in found["guesses"] if guess not in told_below] or ["nothing"],
        "Not used": [*passed_over_sentences(found["passed_over"], MOST_NAMED), *unused_lines(found["not_used"])]
        or ["nothing"],
    }
    placements = [
        (
            name,
            each["recordings"],
            *[each["falls"]] * has_falls,
            listing((f"{rate:g}" for rate in each["source_rates_hz"]), 4),
            f"{each[_mean_key(name)]:.3f}" + " rad/s" * (instrument_of(name) == GYROSCOPE),
        )
        for name, each in found["placements"].items()
    ]
    subjects = [
        (name or "(no name)", each["recordings"], *[each["falls"]] * has_falls)
        for name, each in found["by_subject"].items()
    ]
    parts = [
        titled(facts),
        table(("placement", "recordings", *["falls"] * has_falls, "rate (Hz)", "mean magnitude (g)"), placements),
        table(("subject", "recordings", *["falls"] * has_falls), subjects),
        *(_label_listing(found["by_label"]) if has_falls else _class_listing(found)),
        _fault_listing(found["faults"]),
    ]
    return "\n\n".join([*parts, *([titled({"Warnings": found["warnings"]})] if found["warnings"] else [])])


def _label_listing(by_label: dict[str, dict[str, Any]]) -> list[str]:
    rows = [(label, "yes" if each["is_fall"] else "no", each["recordings"]) for label, each in by_label.items()]
    return [table(("label", "a fall", "recordings"), rows, left=(0, 1))] if rows else []


def _class_listing(found: dict[str, Any]) -> list[str]:
    """A label that is at the middle of no window is listed too."""
    classes = {label: {"windows": 0, "minutes": 0, "subjects": 0} for label in found["by_label"]} | found["classes"]
    rows = [(name, each["windows"], f"{each['minutes']:.1f}", each["subjects"]) for name, each in classes.items()]
    return [table(("class", "windows", "minutes", "subjects"), rows), "\n".join(window_lines(found["windows"]))]


def _fault_listing(faults: list[dict[str, str]]) -> str:
    groups = {}
    for kind in sorted({fault["kind"] for fault in faults}):
        own = [fault for fault in faults if fault["kind"] == kind]
        where = Counter(fault["placement"] or "file" for fault in own)
        shown = own if kind == "damaged" else own[:_FAULTS_SHOWN]
        groups[kind.capitalize()] = [
            f"{len(own)}: " + ", ".join(f"{name} {times}" for name, times in where.most_common()),
            *(f"  {fault['recording']} {fault['placement']}".rstrip() + f": {fault['detail']}" for fault in shown),
            *([f"  and {len(own) - len(shown)} more; --json lists them"] if len(own) > len(shown) else []),
        ]
    return titled(groups) if groups else "No faults found."
