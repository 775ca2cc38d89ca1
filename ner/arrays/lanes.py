"""Tests of all the integers in 64 bytes at once, with a bit of the answer for each.

One such test replaces a loop whose end the processor cannot foresee. `start` counts the cells of
the whole array, which must be contiguous and reach 64 bytes beyond it.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types

from ner.arrays.memory import CACHE_LINE, intrinsic

_INT = ir.IntType(32)


def _splat(builder: ir.IRBuilder, number: ir.Value, kind: ir.VectorType) -> ir.Value:
    narrow = builder.trunc(number, kind.element)
    vector = builder.insert_element(kind(ir.Undefined), narrow, _INT(0))
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INT, kind.count)(None))


def _lane_test(array: Any, numbers: int, test: Callable[..., ir.Value]) -> Any:
    width = array.dtype.bitwidth
    kind = ir.VectorType(ir.IntType(width), 8 * CACHE_LINE // width)

    def generate(context: Any, builder: ir.IRBuilder, _: Any, values: list[Any]) -> ir.Value:
        cell = builder.gep(context.make_array(array)(context, builder, values[0]).data, values[1:2])
        cells = builder.load(builder.bitcast(cell, kind.as_pointer()), align=1, typ=kind)
        passed = test(builder, cells, *(_splat(builder, each, kind) for each in values[2:]))
        return builder.zext(builder.bitcast(passed, ir.IntType(kind.count)), ir.IntType(64))

    return types.int64(array, *[types.int64] * (1 + numbers)), generate


@intrinsic
def lanes_equal(_: Any, array: Any, start: Any, value: Any) -> Any:
    return _lane_test(array, 1, lambda builder, *both: builder.icmp_unsigned("==", *both))


@intrinsic
def lanes_with(_: Any, array: Any, start: Any, bits: Any) -> Any:
    """The cells that have any of these bits."""

    def test(builder: ir.IRBuilder, cells: ir.Value, wanted: ir.Value) -> ir.Value:
        return builder.icmp_unsigned("!=", builder.and_(cells, wanted), cells.type(None))

    return _lane_test(array, 1, test)
