"""What is known of a file before it is opened."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from gafade.files.row_spans import RowSpan
from gafade.recordings import signals
from gafade.recordings.raw import LabelChange
from gafade.recordings.sensors import GYROSCOPE, instrument_of, trigger_of


class Companions(NamedTuple):
    """Files that make the table of this `name`. `axes` and `columns` have a path for each column that one gives."""

    name: str
    axes: Mapping[str, str]
    columns: Mapping[str, str]
    class_names: str

    @property
    def paths(self) -> list[str]:
        """All of the files."""
        return [*self.axes.values(), *self.columns.values(), *filter(None, [self.class_names])]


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
    spans: tuple[RowSpan, ...] = ()  # From a second file, in place of `label`.
    track: str = ""  # The path of a label track, in place of `label`.
    companions: Companions | None = None

    def __post_init__(self) -> None:
        if instrument_of(self.placement) == GYROSCOPE:  # A manifest or a layout may give the sensor's whole name.
            object.__setattr__(self, "placement", trigger_of(self.placement))
            object.__setattr__(self, "signal", signals.GYROSCOPE)
