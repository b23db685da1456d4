"""The faults that only a live stream can have. They are reported at once, because the stream may never end."""

from collections.abc import Callable

from gafade.recordings.model import Fault
from gafade.recordings.raw import Reading

DIFFERENCE = "live difference"
STOPPED = "stopped sensor"
Tell = Callable[[Fault], None]


class Notes:
    """Records each kind of live fault once per stream, and passes it to `tell`."""

    def __init__(self, reading: Reading, tell: Tell) -> None:
        self.reading, self._tell = reading, tell
        self._told: set[tuple[str, ...]] = set()

    def differs(self, key: tuple[str, str], placement: str, cause: str) -> None:
        """Something came too late to be treated as `load` treats it."""
        self._note(key, Fault(DIFFERENCE, key[1], placement, f"{cause}. The same data in a file may give other alarms"))

    def stopped(self, key: tuple[str, str], placement: str, at_s: float) -> None:
        """A sensor is silent while another goes on."""
        detail = f"silent since {at_s:.1f} s; its last sample is held until it sends again"
        self._note(key, Fault(STOPPED, key[1], placement, detail))

    def waiting(self, key: tuple[str, str], placement: str) -> None:
        """A sensor has not started. This is not a fault yet, since its rows may follow those of the others."""
        fault = Fault("late sensor", key[1], placement, "has not started, and there are no alarms until it does")
        self._note(key, fault, record=False)

    def apart(self, key: tuple[str, str]) -> None:
        """The sensors do not overlap in time yet."""
        detail = "no alarms until the placements overlap in time. If they were started together, give `align='start'`"
        self._note(key, Fault("late sensor", key[1], "", detail), record=False)

    def _note(self, key: tuple[str, str], fault: Fault, record: bool = True) -> None:
        if (identity := (*key, fault.placement, fault.detail)) not in self._told:
            self._told.add(identity)
            if record:
                self.reading.faults.append(fault)
            self._tell(fault)
