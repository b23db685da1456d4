"""One reading of a ready table, and the usual names of the columns that are not measurements."""

from dataclasses import dataclass, field

from gafade.files.reading import FileReading
from gafade.options.declare import declared
from gafade.options.reading import Positives, Subjects, Text

ROLES = {
    "subject": ("subject", "subject_id", "participant", "participant_id", "person", "user", "user_id"),
    "recording": ("recording", "recording_id", "trial", "trial_id"),
    "label": ("label", "is_fall", "fall", "class", "labels", "classes"),
    "activity": ("activity", "activity_id"),
    "placement": ("placement", "position", "location", "sensor"),
}


@declared
class TableOptions(Positives, Subjects, Text):
    """The options for reading that a ready table has. The others are about samples, clocks or folders."""


@dataclass
class TableReading(FileReading):
    """A reading with those options."""

    is_of_features = True
    options: TableOptions = field(default_factory=TableOptions)
