"""A detector's C, for tests that hold either the detector or its integer twin."""

from gafade.detectors.task import recording_task
from gafade.jobs.trained import counts_per_unit_of


def firmware_of(either):
    detector = getattr(either, "detector", either)
    return recording_task(detector.task_name).firmware(detector, getattr(either, "counts_per_unit", None))


def c_sources(either):
    return firmware_of(either).sources()


def footprint(either, target):
    return firmware_of(either).footprint(target)


def in_counts(detector, counts_per_g, gyroscope_units):
    counts_per_unit = counts_per_unit_of(counts_per_g, gyroscope_units)
    return recording_task(detector.task_name).firmware(detector, counts_per_unit).integer
