"""What is known of a file before it is opened."""

from dataclasses import dataclass
from typing import NamedTuple

from gafade.recordings import signals
from gafade.recordings.raw import LabelChange
from gafade.recordings.sensors import GYROSCOPE, instrument_of, trigger_of


class Span(NamedTuple):
    """The label of a file's rows from `start` up to `stop`, counted from 0."""

    start: int
    stop: int
    label: str


@dataclass(frozen=True)
class Entry:
    """A file, and what its name, a layout or a manifest says of it. An empty text says nothing.

    Files with one `session` are one recording. The roles in `stated` come from the user, and so win over the file's
    own columns; the others give way to them. `label_text` is the label as written, even where its meaning is unknown.
    """

    path: str
    session: str
    subject: str = ""
    placement: str = ""
    signal: str = signals.UNSTATED
    label: LabelChange | None = None
    label_text: str = ""
    stated: frozenset[str] = frozenset()
    listed_at: str = ""  # Its place in a manifest, for messages.
    is_note: bool = False  # Named like a file of notes, which may well be empty.
    spans: tuple[Span, ...] = ()  # From a second file, in place of `label`.

    def __post_init__(self) -> None:
        if instrument_of(self.placement) == GYROSCOPE:  # A manifest or a layout may give the sensor's whole name.
            object.__setattr__(self, "placement", trigger_of(self.placement))
            object.__setattr__(self, "signal", signals.GYROSCOPE)
