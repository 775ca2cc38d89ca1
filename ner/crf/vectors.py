"""Arithmetic on rows of label scores, sixteen at a time.

LLVM does not vectorise a loop this short when its length is known only at run time, so each
operation is written as one vector instruction. LLVM splits it to suit the processor.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ner.arrays.kernel import Array, inline_step

LANES = 16
_VECTOR = ir.VectorType(ir.FloatType(), LANES)


def _block_operation(combine: Callable[..., ir.Value]) -> Any:
    """Sets target[row, at:at+16] to `combine` of it, the same block of a source row, a number."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, values: list[Any]) -> Any:
        def block(argument: int) -> ir.Value:
            array = context.make_array(signature.args[argument])(context, builder, values[argument])
            row_start = builder.mul(values[argument + 1], builder.extract_value(array.shape, 1))
            address = builder.gep(array.data, [builder.add(row_start, values[4])])
            return builder.bitcast(address, _VECTOR.as_pointer())

        lane = ir.IntType(32)
        number = builder.insert_element(_VECTOR(ir.Undefined), values[5], lane(0))
        number = builder.shuffle_vector(number, number, ir.VectorType(lane, LANES)([0] * LANES))
        target, source = (builder.load(block(each), align=4, typ=_VECTOR) for each in (0, 2))
        builder.store(combine(builder, target, source, number), block(0), align=4)
        return context.get_dummy_value()

    @intrinsic
    def operation(
        _: Any, target: Any, row: Any, source: Any, source_row: Any, at: Any, number: Any
    ) -> Any:
        if any(
            (each.dtype, each.ndim, each.layout) != (types.float32, 2, "C")
            for each in (target, source)
        ):
            return None
        return types.none(
            target, types.intp, source, types.intp, types.intp, types.float32
        ), generate

    return operation


def _larger(builder: ir.IRBuilder, first: ir.Value, second: ir.Value) -> ir.Value:
    return builder.select(builder.fcmp_ordered(">", first, second), first, second)


_set = _block_operation(lambda build, _, source, number: build.fadd(source, number))
_add = _block_operation(
    lambda build, own, source, number: build.fadd(own, build.fmul(source, number))
)
_raise = _block_operation(
    lambda build, own, source, number: _larger(build, own, build.fadd(source, number))
)


@inline_step
def set_row(target: Array, row: int, source: Array, source_row: int, shift: float) -> None:
    """target = source + shift"""
    for at in range(0, target.shape[1], LANES):
        _set(target, row, source, source_row, at, shift)


@inline_step
def add_row(target: Array, row: int, source: Array, source_row: int, factor: float) -> None:
    """target += source * factor"""
    for at in range(0, target.shape[1], LANES):
        _add(target, row, source, source_row, at, factor)


@inline_step
def raise_row(target: Array, row: int, source: Array, source_row: int, shift: float) -> None:
    """target = max(target, source + shift)"""
    for at in range(0, target.shape[1], LANES):
        _raise(target, row, source, source_row, at, shift)
