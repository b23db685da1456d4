"""What the C of a fall detector consists of."""

from collections.abc import Sequence

from gafade.device.contents import Contents
from gafade.device.memory import Part
from gafade.recordings.sensors import channel_names, with_trigger


class FallContents(Contents):
    """The state machine and a threshold."""

    samples_advice = "a lower `rate_hz` or shorter `stages_s`"
    wraps = True

    def sensors_read(self, sensors: Sequence[str]) -> Sequence[str]:
        return with_trigger(sensors)

    def parts_of_task(self, features: int, sensors: Sequence[str], channels: int) -> list[Part]:
        width = len(channel_names(sensors))
        pieces = {"falls": 1, "stored channel of falls": channels, "channel of falls": width}
        held_bytes = 0 if self.target.is_integer else 4 * width
        return [Part("the work on each sample", "", pieces, state_bytes=held_bytes)]
