"""Estimating a run's memory before the work."""

from contextlib import suppress
from pathlib import Path

import psutil

from gafade.errors import InputError

# Measured: a search takes its fold's rows from the table of features, and its scorer copies those in double precision.
_COPIES_PER_SEARCH = 3
_CONTAINER = Path("/sys/fs/cgroup")


def free_bytes() -> int:
    """The memory that this process can still take, within the limits of the machine, its container and `ulimit`."""
    process = psutil.Process()
    amounts = [psutil.virtual_memory().available]
    with suppress(OSError, ValueError):  # There is no container, or its limit is "max".
        amounts.append(int((_CONTAINER / "memory.max").read_text()) - process.memory_info().rss)
    if psutil.LINUX:
        limit, _ = process.rlimit(psutil.RLIMIT_AS)
        if limit != psutil.RLIM_INFINITY:
            amounts.append(limit - process.memory_info().vms)
    return max(min(amounts), 0)


def require_memory(size: str, table_bytes: int, searches: int, advice: str, is_computed: bool = False) -> None:
    """Refuse a run that has no room for its table of features and for so many `searches` at a time."""
    free = free_bytes()
    if is_computed:
        free += table_bytes
    needed = table_bytes * (1 + _COPIES_PER_SEARCH * searches)
    if needed <= free:
        return
    if table_bytes * (1 + _COPIES_PER_SEARCH) <= free:
        advice = f"`jobs=1` is enough to make it fit. {advice}"
    raise InputError(f"{size} need about {needed / 1e9:.1f} GB of memory, and {free / 1e9:.1f} GB are free. {advice}")
