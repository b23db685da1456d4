"""Reading recordings for fall detection."""

from dataclasses import replace
from typing import Any

from gafade.errors import InputError, listing
from gafade.falls.reading.cautions import with_warnings
from gafade.falls.reading.labels import OR_ACTIVITIES, FallLabels
from gafade.recordings.complete import require_labels_and_subjects
from gafade.recordings.load import read_dataset
from gafade.recordings.model import Dataset
from gafade.recordings.raw import ReadOptions


def for_falls(options: ReadOptions) -> ReadOptions:
    """The options with a labelling that knows falls."""
    is_set = isinstance(options.labelling, FallLabels)
    return options if is_set else replace(options, labelling=FallLabels(options.fall_labels))


def read_falls(data: Any, options: ReadOptions, progress: bool = False) -> Dataset:
    """Read or narrow a data set, with its falls marked and with the warnings that they call for."""
    return with_warnings(read_dataset(data, for_falls(options), progress))


def require_fall_labels(dataset: Dataset, needs_falls: bool = True, needs_subjects: bool = True) -> None:
    """Refuse recordings whose labels do not say which are falls."""
    advice = f"If a column names activities, `fall_labels` says which are falls. {OR_ACTIVITIES}"
    require_labels_and_subjects(dataset, needs_subjects, advice)
    if needs_falls and dataset.labels and not dataset.falls:
        raise InputError(
            f"{dataset.source}: has no falls in the data that is used. Its labels are {listing(dataset.labels, 40)}. "
            f"Check `fall_labels`, `subjects` and `placements`. {OR_ACTIVITIES}"
        )
