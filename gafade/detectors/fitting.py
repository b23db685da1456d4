"""Making a detector fit its processor's memory, and saying why none does."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from gafade.cost.named import DEFAULT_PROFILE
from gafade.device.contents import Contents
from gafade.device.memory import Target, measured, memory_of
from gafade.errors import InputError
from gafade.hardware.buffer import BufferLayout
from gafade.hardware.device import Hardware
from gafade.hardware.named import with_known_layout
from gafade.selection.choice.policy import MEMORY_LIMITS, Policy
from gafade.selection.problem.memory import MemoryLimit
from gafade.task.profile import CYCLES, INTEGER, SHIPPED, Profile

_KINDS = {"max_flash_bytes": "flash", "max_ram_bytes": "RAM"}
_PARTS_NAMED = 3


def target_of(profile: Profile, hardware: Hardware | None) -> Target:
    """What a run prices: its profile's arithmetic, on its processor or else on the profile's own core."""
    if hardware:
        core = hardware.processor.core
    elif profile.name in SHIPPED:
        core = profile.name.removesuffix(CYCLES).removesuffix(INTEGER)
    else:
        core = DEFAULT_PROFILE
    return Target(core, profile.is_integer)


def buffer_of(hardware: Hardware | None) -> BufferLayout | None:
    """The layout of the bytes that the exported code takes, if any."""
    return with_known_layout(hardware).sensor.buffer if hardware else None


def as_priced(hardware: Hardware, target: Target) -> Hardware:
    """The parts with the arithmetic that a run prices, and with that code's work on the bytes of the buffer."""
    layout = hardware.sensor.buffer
    cycles = measured()[target.name]["unpacking_cycles"][layout.kind] if layout else 0.0
    return replace(hardware, is_integer=target.is_integer, unpacking_cycles=cycles)


def memory_limit(contents: Sequence[Contents], policy: Policy) -> MemoryLimit | None:
    """The limit on the masks of some variants; None if all features fit."""
    width = len(contents[0].extractor.features)
    limit = MemoryLimit(contents, width, policy.max_flash_bytes, policy.max_ram_bytes)
    return limit if any(policy.over_memory(of_variant(range(width))) for of_variant in contents) else None


def require_one_that_fits(contents: Sequence[Contents], kept: Sequence[int], policy: Policy) -> None:
    """Refuse limits that not even the smallest detector meets. It has the `kept` columns, or else only one."""
    masks = [kept] if kept else [[column] for column in range(len(contents[0].extractor.features))]
    smallest = [(of_variant, mask) for of_variant in reversed(contents) for mask in masks]
    if any(not policy.over_memory(of_variant(mask)) for of_variant, mask in smallest):
        return
    of_variant, mask = min(smallest, key=lambda entry: sum(policy.over_memory(entry[0](entry[1])).values()))
    over = policy.over_memory(of_variant(mask))
    limits = " and ".join(f"{getattr(policy, name):,} bytes of {_KINDS[name]} (`{name}`)" for name in over)
    raise InputError(f"No detector fits {limits}. {what_takes_it(of_variant, mask, over, 'The smallest')}")


def what_takes_it(contents: Contents, mask: Sequence[int], limits: Iterable[str], subject: str) -> str:
    """The largest parts of a detector in the memory of each of some limits, and the options that help."""
    parts, target = contents.parts(mask), contents.target
    sentences, advice = [], []
    for name in limits:
        kind = MEMORY_LIMITS.index(name)
        sizes = [(memory_of([part], target)[kind], part) for part in parts]
        largest = sorted((entry for entry in sizes if entry[0]), key=lambda entry: -entry[0])[:_PARTS_NAMED]
        listed = ", ".join(f"{size:,} for {part.title}" for size, part in largest)
        total = memory_of(parts, target)[kind]
        sentences.append(f"{subject} takes {total:,} bytes of {_KINDS[name]} {target.title}: {listed}.")
        is_only_feature = len(mask) == 1
        advice += [part.advice for _, part in largest if not (is_only_feature and "max_features" in part.advice)]
    if not target.is_integer:
        advice.append(f"integers, as with `cost='{target.core}{INTEGER}'`")
    options = "; or ".join(dict.fromkeys(filter(None, advice)))
    return " ".join([*sentences, f"It takes less with {options}." if options else "No option makes it smaller."])
