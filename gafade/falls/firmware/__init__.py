"""The detector in integer arithmetic and as C, and what that takes on a microcontroller."""
