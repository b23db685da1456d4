"""A fall detector in integer arithmetic. It raises exactly the alarms of the exported integer code."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from gafade.device.deciders import integer_probabilities, least_integer_score
from gafade.device.in_counts import FEWEST_COUNTS_PER_G, InCounts
from gafade.errors import InputError
from gafade.falls.detector import Alarm, Detector
from gafade.falls.segmentation import find_events, find_events_in_counts
from gafade.features.fixed import MOST_COUNTS
from gafade.models.base import CERTAIN
from gafade.recordings.model import Recording
from gafade.recordings.sensors import ACCELEROMETER, Instrument

_EVENTS_PER_BATCH = 256


class IntegerDetector(InCounts):
    """A squared magnitude over `threshold` starts an event, and a score over `least_score` is a fall."""

    def __init__(self, detector: Detector, counts_per_unit: Mapping[Instrument, float]) -> None:
        self.detector = detector
        counts_per_g, threshold_g = counts_per_unit[ACCELEROMETER], detector.trigger.threshold_g
        if not FEWEST_COUNTS_PER_G <= counts_per_g < MOST_COUNTS / threshold_g:
            raise InputError(
                f"`counts_per_g` must be at least {FEWEST_COUNTS_PER_G}, and under {MOST_COUNTS / threshold_g:,.0f} "
                f"so that 16 bits can reach the threshold of {threshold_g:g} g. It is {counts_per_g:g}."
            )
        super().__init__(detector, counts_per_unit)
        self.threshold = math.floor((threshold_g * counts_per_g) ** 2)
        self.least_score = least_integer_score(detector.model, detector.decision_threshold)

    def alarms(self, counts: np.ndarray) -> list[Alarm]:
        """The alarms of a whole stream of shape (n, channels)."""
        stages, alarms = self.detector.stages, list[Alarm]()
        all_peaks = find_events_in_counts(counts[:, : ACCELEROMETER.width], self.threshold, stages)
        for first in range(0, len(all_peaks), _EVENTS_PER_BATCH):
            peaks = all_peaks[first : first + _EVENTS_PER_BATCH]
            scores = self.model.scores(self.inputs(stages.windows(counts, peaks)))[:, 0]
            is_fall = scores > self.least_score
            probabilities = integer_probabilities(self.detector.model, scores[is_fall]) / CERTAIN
            alarms += map(Alarm, peaks[is_fall].tolist(), probabilities.tolist())
        return alarms

    def detect(self, recording: Recording) -> list[Alarm]:
        """The alarms of a recording at the detector's rate."""
        return self.alarms(self.counts(recording.samples(self.detector.placements)))

    def differences(
        self, recordings: Sequence[Recording], in_floats: Sequence[list[Alarm]], in_integers: Sequence[list[Alarm]]
    ) -> dict[str, float]:
        """Compare each recording's alarms in floating point with those in integers.

        Rounding or clipping can make a neighbouring sample the highest. Such an alarm has `moved`, and is neither
        `lost` nor `gained`.
        """
        detector = self.detector
        totals = dict.fromkeys(("events", "alarms", "lost", "gained", "moved", "clipped"), 0)
        for recording, before, after in zip(recordings, in_floats, in_integers, strict=True):
            lost = {alarm.sample for alarm in before} - {alarm.sample for alarm in after}
            gained = {alarm.sample for alarm in after} - {alarm.sample for alarm in before}
            moved = sum(any(abs(one - other) < detector.stages.impact / 2 for other in gained) for one in lost)
            trigger_signal = recording.signals[detector.placements[0]]
            counts = self.counts(recording.samples(detector.placements))
            totals["events"] += len(find_events(trigger_signal, detector.trigger, detector.rate_hz))
            totals["alarms"] += len(before)
            totals["lost"] += len(lost) - moved
            totals["gained"] += len(gained) - moved
            totals["moved"] += moved
            totals["clipped"] += int(np.isin(counts, (-MOST_COUNTS, MOST_COUNTS - 1)).any(axis=1).sum())
        return {"counts_per_g": self.counts_per_unit[ACCELEROMETER], **totals}
