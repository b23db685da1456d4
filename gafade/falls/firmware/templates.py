"""The names in a fall detector's C."""

from gafade.device.firmware import Code

CODE = Code(str(__package__), "A fall detector", "fall_detector", "fall_alarm", "alarm", "_falls")
