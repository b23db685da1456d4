"""Python's garbage collector, in the processes that are our own."""

import atexit
import gc


def collect_garbage_seldom() -> None:
    """By default it goes through the libraries' many objects again and again, which slows importing and compiling."""
    gc.set_threshold(100_000, 20, 20)
    atexit.register(gc.freeze)  # Nor need it go through them when the process ends.
