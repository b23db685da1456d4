"""What a run found out about its data, with the default choice of each outer fold."""

from typing import TypedDict

# A label is suspect where the held-out model gives it less probability than this.
SUSPECT_PROBABILITY = 0.05


class Suspect(TypedDict):
    """A labelled stretch of a recording that the held-out model confidently `called` something else.

    `probability` is what the model gives to the `label`; a fall without an event has none. The stretch holds so many
    of the held-out `errors`.
    """

    recording: str
    subject: str
    start_s: float
    stop_s: float
    label: str
    called: str
    probability: float | None
    errors: int


class LearningCurve(TypedDict):
    """The held-out `scores` with rising mean numbers of training `subjects`, and the `gain` of the last doubling."""

    subjects: list[float]
    scores: list[float]
    gain: float
    gain_interval: list[float]


class Findings(TypedDict):
    """They need rows that a run folder lacks, so they stay as they are when another point is chosen."""

    suspects: list[Suspect]
    learning_curve: LearningCurve | None
