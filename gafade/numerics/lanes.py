"""Operations on eight floats at once, for the histograms of boosted trees. Numba does not vectorise so short a loop.

Eight floats are a block: the gradients of four outputs, and then their curvatures. The order of all sums is fixed, so
every processor gives the same bits.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

OUTPUTS_PER_BLOCK, BLOCK = 4, 8
_BLOCK_TYPE = ir.VectorType(ir.FloatType(), BLOCK)


def _pointer(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), _BLOCK_TYPE.as_pointer())


def _shuffled(builder: Any, first: Any, second: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(ir.IntType(32), len(lanes)), lanes))


@intrinsic
def add_block(_: Any, target: Any, to: Any, source: Any, at: Any) -> Any:
    """target[to : to + 8] += source[at : at + 8], for contiguous float32 arrays. No bounds are checked."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        into = _pointer(context, builder, signature.args[0], *arguments[:2])
        added = _pointer(context, builder, signature.args[2], *arguments[2:])
        builder.store(builder.fadd(builder.load(into, align=4), builder.load(added, align=4)), into, align=4)

    return types.void(target, types.intp, source, types.intp), generate


@intrinsic
def split_merit(_: Any, left: Any, whole: Any, at: Any, penalty: Any) -> Any:
    """The sum of gradient² / (curvature + penalty) over the blocks left[at:] and whole[at:] - left[at:]."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        index, penalty = arguments[2:]
        one = builder.load(_pointer(context, builder, signature.args[0], arguments[0], index), align=4)
        both = builder.load(_pointer(context, builder, signature.args[1], arguments[1], index), align=4)
        other = builder.fsub(both, one)
        gradients = _shuffled(builder, one, other, [0, 1, 2, 3, 8, 9, 10, 11])
        curvatures = _shuffled(builder, one, other, [4, 5, 6, 7, 12, 13, 14, 15])
        penalties = builder.insert_element(one, penalty, ir.Constant(ir.IntType(32), 0))
        penalties = _shuffled(builder, penalties, penalties, [0] * BLOCK)
        merits = builder.fdiv(builder.fmul(gradients, gradients), builder.fadd(curvatures, penalties))
        for half in (4, 2, 1):
            low = _shuffled(builder, merits, merits, list(range(half)))
            merits = builder.fadd(low, _shuffled(builder, merits, merits, list(range(half, 2 * half))))
        return builder.extract_element(merits, ir.Constant(ir.IntType(32), 0))

    return types.float32(left, whole, types.intp, types.float32), generate
