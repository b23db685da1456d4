"""The keys of a run's summary. Those that are not required belong to one task, or to a run with hardware.

For a quantity, each key that ends in `f_score` ends in `r2` instead.
"""

from collections.abc import Mapping
from typing import Any, NotRequired, TypedDict

from gafade.task.findings import LearningCurve, Suspect

Interval = list[float]
Rows = list[dict[str, Any]]


class Chosen(TypedDict):
    """The chosen point of the front."""

    row: int
    features: list[str]
    placements: list[str]
    cost: float
    cost_unit: str
    cost_share: float
    cost_per: str
    cost_per_hour: float | None
    search_f_score: float
    search_recall: float
    classifier: str
    trial: dict[str, Any] | None
    c: float | None
    rule: dict[str, Any]
    max_false_alarms: float | None
    search_recall_at_threshold: float | None
    decision_threshold: float | None
    # Recordings.
    rate_hz: NotRequired[float]
    flash_bytes: NotRequired[int]
    ram_bytes: NotRequired[int]
    memory_for: NotRequired[str]
    needs_low_pass: NotRequired[list[str]]
    cost_share_per_hour: NotRequired[float | None]
    # Falls.
    threshold_g: NotRequired[float]
    falls_triggered: NotRequired[int]
    events_per_hour: NotRequired[float]
    cost_per_event: NotRequired[float]
    cost_share_at_same_rate: NotRequired[float | None]
    cost_per_hour_at_lowest_rate: NotRequired[float | None]
    # Activities.
    window_s: NotRequired[float]
    step_s: NotRequired[float]
    smooth_s: NotRequired[float]
    delay_s: NotRequired[float]
    buffer_s: NotRequired[float]
    filter_strength: NotRequired[float]
    windows_in_a_row: NotRequired[int]
    event_bias: NotRequired[float]
    # Hardware.
    current_ua: NotRequired[float]
    battery_days: NotRequired[float]
    battery_note: NotRequired[str]
    devices: NotRequired[Rows]


class HeldOut(TypedDict, total=False):
    """The scores on held-out subjects, and what the outer folds chose."""

    f_score: float
    precision: float
    recall: float
    f_score_interval: Interval
    precision_interval: Interval
    recall_interval: Interval
    accuracy: float
    mean_f_score: float | None
    sd_f_score: float | None
    by_subject: Rows
    folds: int
    mean_cost: float
    mean_sensors: float
    placements_picked: dict[str, int]
    classifiers_picked: dict[str, int]
    folds_alike: dict[str, int]
    rates_picked: Rows
    battery_days_range: Interval
    # One positive class.
    tp: int
    fp: int
    fn: int
    false_alarms: int
    false_alarms_per_hour: float | None
    daily_hours: float
    daily_life: dict[str, Any] | None
    every_alarm_counts: bool
    subjects_with_falls: int
    by_activity: Rows
    by_dataset: Rows
    roc_auc: float
    roc_auc_interval: Interval
    # A quantity.
    r2: float
    r2_interval: Interval
    mae: float
    mae_interval: Interval
    mae_of_the_mean: float
    # Classes.
    classes: list[str]
    by_class: Rows
    confusion_matrix: list[list[int]]
    # Activities.
    filter_strengths: list[float]
    delay_s: float | None
    slow_delay_s: float | None
    changes: int
    changes_shown: int
    changes_per_hour: float
    true_changes_per_hour: float
    unknown: dict[str, Any]
    # Events. They have the counts of one positive class, and `by_class`.
    events: list[str]
    hours: float
    latency_s: float | None
    slow_latency_s: float | None
    early_hits: int
    covered_background_share: float


class AllFeatures(TypedDict):
    """The point of all candidate features."""

    features: int
    cost: float
    sensors: int
    search_f_score: float
    held_out_f_score: float | None
    current_ua: NotRequired[float]
    battery_days: NotRequired[float]


class Alternative(TypedDict):
    """Another row of the front, with its number of `features`, and its held-out score less that of the chosen one."""

    reason: str
    row: int
    placements: list[str]
    features: int
    setup: dict[str, float]
    cost: float
    difference: float
    difference_interval: Interval
    battery_days: NotRequired[float]


class Summary(TypedDict):
    """The content of summary.json. A run of an earlier release has the keys that it stored."""

    gafade_version: str
    complete: bool
    evaluations: int
    chosen: Chosen
    held_out: HeldOut | None
    alternatives: list[Alternative]
    stress_tests: Rows | None
    suspects: list[Suspect]
    learning_curve: LearningCurve | None
    all_features: AllFeatures
    comparison: NotRequired[Rows]
    warnings: list[str]
    next_steps: list[str]
    settings: dict[str, Any]
    data: dict[str, Any]


def headline_of(scores: Mapping[str, Any]) -> tuple[float, Interval]:
    """The F-score of some scores or, for a quantity, their R². Then its interval."""
    key = "r2" if "r2" in scores else "f_score"
    return scores[key], scores[f"{key}_interval"]
