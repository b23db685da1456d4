"""The job `load`: from files to recordings."""

from gafade.detectors.task import recording_task
from gafade.options.calls import LoadCall
from gafade.options.declare import filled, takes
from gafade.recordings.model import Dataset
from gafade.recordings.raw import ReadOptions
from gafade.task.registry import task_name_for


@takes(LoadCall)
def load(call: LoadCall) -> Dataset:
    """Read recordings from a file, a folder, a zip or a DataFrame onto one uniform clock, in g.

    A `Dataset` is narrowed instead. The result's `guesses`, `faults` and `warnings` tell what was inferred, what was
    left out or flagged, and what may mislead a score. For activities give any `window_s`: labels are then kept as
    they are written, and none has to mean a fall. Copies of a recording are kept: `select` leaves them out.
    """
    return recording_task(task_name_for(call)).read(call.data, filled(ReadOptions, vars(call)), call.progress)
