"""The folds of one person's windows that were stored as rows. Each is a recording, but its neighbours are like it."""

import math

import numpy as np

from gafade.recordings.copies import components, overlaps
from gafade.recordings.model import Dataset
from gafade.selection.problem.folds import USUAL_FOLDS


def bouts_of(dataset: Dataset, fewest: int) -> np.ndarray:
    """A group for each recording. Rows of one label that follow each other, or that share any samples, have the same.

    A class with fewer than the `fewest` groups has them divided in the order of the rows, so that each fold gets some.
    """
    recordings = dataset.recordings
    texts = ["/".join(activity.label for activity in recording.activities) for recording in recordings]
    labels = np.unique(texts, return_inverse=True)[1]
    is_window = np.array([recording.is_window for recording in recordings])
    runs = np.cumsum([False, *((labels[1:] != labels[:-1]) | ~is_window[1:] | ~is_window[:-1])])
    shared = np.array([overlap[:2] for overlap in overlaps(recordings, shortest_s=0)], int).reshape(-1, 2)
    shared = shared[labels[shared[:, 0]] == labels[shared[:, 1]]]  # Otherwise a sliding window would chain all rows.
    is_shuffled = 2 * np.count_nonzero(runs[shared[:, 0]] != runs[shared[:, 1]]) > len(shared)
    if is_shuffled:
        runs = np.arange(len(recordings))
    bouts = components(len(recordings), runs[shared[:, 0]], runs[shared[:, 1]])[runs]
    parts = np.zeros(len(recordings), int)
    for label in range(labels.max() + 1):
        of_class = np.unique(bouts[labels == label])
        for bout in of_class if len(of_class) < fewest else ():
            rows = np.flatnonzero(bouts == bout)
            parts[rows] = np.arange(len(rows)) * math.ceil(USUAL_FOLDS / len(of_class)) // len(rows)
    return bouts * USUAL_FOLDS + parts
