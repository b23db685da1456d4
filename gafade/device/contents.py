"""What the C of a detector consists of, for any mask of some features. `memory.py` turns that into bytes."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import chain
from typing import Any, ClassVar, NamedTuple

from gafade.device.body import require_kernels, scratch_offsets
from gafade.device.buffers import samples_per_block
from gafade.device.calls import FLOAT_KERNELS, INTEGER_KERNELS, needed_kernels
from gafade.device.integer_body import SIGNAL_BYTES
from gafade.device.memory import Part, Target, memory_of
from gafade.features.extract import Extractor
from gafade.features.integer.features import USUAL_COUNTS, integer_features
from gafade.features.kernels.signals import VIEWS, cut
from gafade.features.steps import Step, in_order
from gafade.hardware.buffer import BufferLayout
from gafade.models.base import Model, Shape, Size
from gafade.recordings.sensors import Sensor
from gafade.selection.problem.memory import Memory

_SCALING_BYTES = 9  # Of the standardiser, for each feature.
# Beyond so many, an instruction cannot hold a place on the stack, or one in the ring, and the code grows faster.
_NEAR_FEATURES, _NEAR_VALUES, _SHORT_RING = 15, 60, 255


class _Node(NamedTuple):
    """One sensor's step. `inputs` numbers the nodes that it takes."""

    sensor: str
    step: Step
    inputs: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Contents(ABC):
    """A task adds its cutter and its decider. `buffer` is the layout of the bytes that the code takes, if any.

    `model` is a fitted one, or a kind, which is then as small as it can be. `samples_advice` names the task's
    options that shorten the ring. The ring `wraps` if a segment may run past its end.
    """

    extractor: Extractor
    target: Target
    model: Model | type[Model]
    outputs: int
    buffer: BufferLayout | None

    samples_advice: ClassVar[str]
    wraps: ClassVar[bool]

    @abstractmethod
    def parts_of_task(self, features: int, sensors: Sequence[str], channels: int) -> list[Part]:
        """The cutter and the decider, for some features that read so many of their sensors' channels."""

    def sensors_read(self, sensors: Sequence[str]) -> Sequence[str]:
        """The sensors in a sample, given those of the features."""
        return sensors

    @property
    def standardises(self) -> bool:
        """Whether the task needs standardised features in integers, whatever the model."""
        return False

    def __getstate__(self) -> dict[str, Any]:
        """A worker builds the graph again."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def __call__(self, mask: Sequence[int]) -> Memory:
        return memory_of(self.parts(mask), self.target)

    def parts(self, mask: Sequence[int]) -> list[Part]:
        """Those of the detector on a mask, whose columns are in order."""
        all_nodes, needs = self._graph
        numbers = dict.fromkeys(chain.from_iterable(needs[column] for column in mask))
        nodes = [all_nodes[number] for number in numbers]
        sensors = self.sensors_read(list(dict.fromkeys(node.sensor for node in nodes)))
        cuts = [node for node in nodes if node.step.kernel == cut]
        channels = len({(node.sensor, node.step.constants[0]) for node in cuts})
        size = self._model_size(len(mask))
        parts = [
            self._samples(channels, max(node.step.length for node in cuts)),
            self._signals(nodes),
            self._features(nodes, len(mask), channels, size.kernels),
            Part("the model", size.advice, size.pieces, size.table_bytes),
            *self.parts_of_task(len(mask), sensors, channels),
        ]
        return [*parts, self._unpacking(self.buffer, sensors)] if self.buffer else parts

    @cached_property
    def _graph(self) -> tuple[list[_Node], list[tuple[int, ...]]]:
        """All steps, and for each column the numbers of those that it needs, in the order of the code."""
        by_sensor = self.extractor.features_by_sensor
        if self.target.is_integer:  # Which kernels a feature needs does not depend on the sensor's scale.
            fixed = integer_features(self.extractor, USUAL_COUNTS)
            by_sensor = {sensor: {at: form.step for at, form in forms.items()} for sensor, forms in fixed.items()}
        nodes: list[_Node] = []
        needs = {}
        for sensor, results in by_sensor.items():
            numbers: dict[Step, int] = {}
            for step in in_order(results.values()):
                numbers[step] = len(nodes)
                nodes.append(_Node(sensor, step, tuple(numbers[earlier] for earlier in step.inputs)))
            for column, result in results.items():
                if not self.target.is_integer:
                    require_kernels(self.extractor.features[column], result)
                needs[column] = tuple(numbers[step] for step in in_order([result]))
        return nodes, [needs[column] for column in range(len(needs))]

    def _model_size(self, features: int) -> Size:
        is_integer = self.target.is_integer
        shape = Shape(features, self.outputs, is_integer, is_integer and self.standardises)
        size = self.model.size(shape) if isinstance(self.model, Model) else self.model.least_size(shape)
        if not (shape.is_standardised or (is_integer and size.standardises)):
            return size
        pieces, table_bytes = {**size.pieces, "standardiser": 1}, size.table_bytes + _SCALING_BYTES * features
        return size._replace(pieces=pieces, table_bytes=table_bytes, kernels=(*size.kernels, "weigh"))

    def _samples(self, channels: int, longest_segment: int) -> Part:
        layout = self.extractor.layout
        if self.target.is_integer:
            ring_bytes = 2 * channels * layout.length
        else:
            ring_bytes = 4 * channels * (layout.length + (longest_segment - 1 if self.wraps else 0))
        title = f"the latest {layout.length / layout.rate_hz:.3g} s of samples at {layout.rate_hz:g} Hz"
        return Part(title, self.samples_advice, {}, state_bytes=ring_bytes)

    def _signals(self, nodes: Sequence[_Node]) -> Part:
        """The sensors take turns in the same memory."""
        steps: dict[str, list[Step]] = {}
        for node in nodes:
            if node.step.length or node.step.size:
                steps.setdefault(node.sensor, []).append(node.step)
        state_bytes = 0
        for kernel, value_bytes in (SIGNAL_BYTES if self.target.is_integer else {"": 4}).items():
            places = chain.from_iterable(scratch_offsets(of_sensor, kernel).items() for of_sensor in steps.values())
            state_bytes += value_bytes * max((offset + step.length for step, offset in places), default=0)
        return Part("signals such as the magnitude", self.samples_advice, {}, state_bytes=state_bytes)

    def _features(self, nodes: Sequence[_Node], features: int, channels: int, other_kernels: Sequence[str]) -> Part:
        calls = Counter(node.step.kernel.name for node in nodes if node.step.kernel not in VIEWS)
        file = INTEGER_KERNELS if self.target.is_integer else FLOAT_KERNELS
        all_nodes = self._graph[0]
        uses = Counter(chain.from_iterable(node.inputs for node in nodes))
        shared = sum(times > 1 and not all_nodes[number].step.length for number, times in uses.items())
        pieces = {f"kernel {name}": 1 for name in needed_kernels(frozenset([*calls, *other_kernels]), file)}
        pieces |= {f"call {name}": number for name, number in calls.items()}
        pieces |= {
            "feature": features,
            "far feature": max(features - _NEAR_FEATURES, 0),
            "segment": sum(node.step.kernel == cut for node in nodes),
            "shared value": shared,
            "far value": max(calls.total() - _NEAR_VALUES, 0),
            "call on a long ring": calls.total() if channels * self.extractor.layout.length > _SHORT_RING else 0,
        }
        return Part("the features", "a lower `max_features`, or none in `keep`", pieces)

    def _unpacking(self, buffer: BufferLayout, sensors: Sequence[str]) -> Part:
        named = list(map(Sensor.named, sensors))
        width = sum(sensor.instrument.width for sensor in named)
        placements = len({sensor.placement for sensor in named})
        is_integer = self.target.is_integer
        state_bytes = (2 if is_integer else 4) * width * samples_per_block(width, is_integer)
        if buffer.kind != "headers":
            has_gyroscope = any(not sensor.instrument.is_accelerometer for sensor in named)
            state_bytes += placements * (1 + buffer.value_bytes(has_gyroscope))
        pieces = {f"buffer of {buffer.kind}": 1, "further buffer": placements - 1, "unpacked value": width}
        return Part("unpacking the sensor's bytes", "", pieces, state_bytes=state_bytes)
