"""Seeded random detectors of both tasks and every kind of model, trained on simulated values."""

from itertools import product

import numpy as np

from gafade.activities.costs import typical_windows
from gafade.activities.deciding.decider import Decider
from gafade.activities.deciding.events import EventRule
from gafade.activities.deciding.filter import ClassFilter
from gafade.activities.deciding.novelty import Novelty
from gafade.activities.detector import ActivityDetector
from gafade.activities.features import Window
from gafade.detectors.task import recording_task
from gafade.device.firmware import Firmware
from gafade.device.memory import Target
from gafade.device.streaming import Streaming
from gafade.falls.costs import typical_events
from gafade.falls.detector import Detector
from gafade.falls.problem import candidates
from gafade.falls.segmentation import Trigger
from gafade.features.extract import Extractor
from gafade.hardware.named import hardware_named
from gafade.models.base import Model
from gafade.recordings.sensors import ACCELEROMETER, GYROSCOPE, gyroscope_of, instrument_of, with_trigger
from gafade.selection.scorers.classifiers import Learner

KINDS = list(product(("falls", "activities"), ("lr", "svm", "cart", "trees")))
_PARTS = ("lis2dw12", "adxl362", "bmi270", "mpu6050")  # They have each kind of buffer.
_MOST_VALUES = 2400  # In the ring, so that the state fits an AVR's addresses.


def random_firmware(seed: int, target: Target) -> Firmware:
    """The kinds take turns by the seed. In floating point, a fall detector may have any feature."""
    rng = np.random.default_rng(seed)
    task, classifier = KINDS[seed % len(KINDS)]
    rate_hz = float(rng.choice([25, 25, 25, 50, 50, 100]))
    hardware = None
    if rng.random() < 0.5:
        hardware = hardware_named(f"{rng.choice(_PARTS)},nrf52840,1Ah")
    else:
        rate_hz = float(rng.choice([10, 12.5, 20, rate_hz, 2 * rate_hz]))
    sensors = list("abcde"[: rng.choice([1, 1, 1, 1, 2, 2, 3, 5])])
    if rng.random() < 0.25 and (hardware is None or hardware.sensor.counts_per_deg_s):
        sensors.insert(1, gyroscope_of("a"))
    sensors = sensors[: max(int(_MOST_VALUES / (12 * rate_hz)), 1)]
    if task == "falls":
        detector: Streaming = _of_falls(rng, sensors, rate_hz, classifier, not target.is_integer)
    else:
        detector = _of_activities(rng, sensors, rate_hz, classifier)
    scales = {ACCELEROMETER: float(rng.choice([256, 2048, 4098.4])), GYROSCOPE: 936.0}
    return recording_task(task).firmware(detector.on(hardware), scales if target.is_integer else None)


def _of_falls(
    rng: np.random.Generator, sensors: list[str], rate_hz: float, classifier: str, takes_any_feature: bool
) -> Detector:
    trigger = Trigger(1.6, *rng.choice([0.5, 1, 1.5], 3))
    feature_set = "all" if rng.random() < 0.5 and takes_any_feature else "standard"
    extractor = _some_of(rng, candidates(sensors, feature_set, trigger, rate_hz, for_transfer=True))
    model = _fitted(rng, extractor, typical_events(trigger.stages(rate_hz)), classifier, 0)[0]
    return Detector(with_trigger(list(extractor.features_by_sensor)), rate_hz, trigger, extractor.features, model)


def _of_activities(rng: np.random.Generator, sensors: list[str], rate_hz: float, classifier: str) -> ActivityDetector:
    window = Window.of(rng.choice([1, 2, 3, 4]), 0.5, rate_hz)
    names = [f"{sensor}.{name}" for sensor in sensors for name in window.features(instrument_of(sensor))]
    extractor = _some_of(rng, Extractor(names, window))
    classes = int(rng.choice([2, 3, 4, 6, 8, 12, 19]))
    model, values, labels = _fitted(rng, extractor, typical_windows(window), classifier, classes)
    class_filter = novelty = events = None
    if rng.random() < 0.6:
        successions = rng.integers(50, size=(classes, classes))
        class_filter = ClassFilter.learned(successions, np.bincount(labels), rng.random() < 0.3)
    if rng.random() < 0.25:
        novelty = Novelty(**vars(Novelty.of(values, labels)) | {"limit": 2.0})
    if class_filter and rng.random() < 0.35:
        events = EventRule(np.arange(classes) > 0, int(rng.integers(1, 4)))
    class_names = [f"{label}{'x' * rng.integers(20)}" for label in range(classes)]
    smooth_s = 2.0 if rng.random() < 0.2 else 0.0
    decider = Decider(class_filter, novelty, events)
    return ActivityDetector(window, extractor.features, class_names, model, smooth_s, decider=decider)


def _some_of(rng: np.random.Generator, extractor: Extractor) -> Extractor:
    """Small masks are as likely as large ones, on a log scale."""
    size = min(int(np.exp(rng.uniform(0, np.log(130)))), len(extractor.features))
    return extractor.only(sorted(rng.choice(len(extractor.features), size, replace=False)))


def _fitted(
    rng: np.random.Generator, extractor: Extractor, windows: np.ndarray, classifier: str, classes: int
) -> tuple[Model, np.ndarray, np.ndarray]:
    """A model, and its rows and labels. Without classes, it has one positive class."""
    rows = max(int(np.exp(rng.uniform(np.log(20), np.log(1500)))), 5 * classes)
    typical = extractor(dict.fromkeys(extractor.features_by_sensor, windows))
    spread = typical.std(axis=0) + 0.01 * np.abs(typical).mean(axis=0) + 0.001
    values = typical.mean(axis=0) + spread * rng.normal(size=(rows, len(spread)))
    ranks = np.argsort(np.argsort((values / spread).sum(axis=1) + rng.normal(size=rows)))
    labels = ranks * max(classes, 2) // rows
    return Learner(classifier, 0.2).model(values, labels if classes else labels > 0), values, labels
