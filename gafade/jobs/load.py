"""The job `load`: from files to recordings."""

from gafade.activities.classes import read_activities
from gafade.falls.reading.load import read_falls
from gafade.options.calls import LoadCall
from gafade.options.declare import filled, takes
from gafade.recordings.model import Dataset
from gafade.recordings.raw import ReadOptions


@takes(LoadCall)
def load(call: LoadCall) -> Dataset:
    """Read recordings from a file, a folder, a zip or a DataFrame onto one uniform clock, in g.

    A `Dataset` is narrowed instead. The result's `guesses`, `faults` and `warnings` tell what was inferred, what was
    left out or flagged, and what may mislead a score. For activities give any `window_s`: labels are then kept as
    they are written, and none has to mean a fall. Copies of a recording are kept: `select` leaves them out.
    """
    read = read_activities if call.window_s else read_falls
    return read(call.data, filled(ReadOptions, vars(call)), call.progress)
