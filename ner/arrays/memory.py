"""Working with the processor's cache: most of a kernel's time is spent waiting for memory."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

from ner.arrays.kernel import Array

# How many steps before its use a row is asked for.
AHEAD = 16
CACHE_LINE = 64
BLOCK = 16
_INT = ir.IntType(32)
intrinsic: Any = extending.intrinsic  # its stubs misplace the first argument


def _aligned(allocate: Callable[..., Array], shape: tuple[int, ...], dtype: type) -> Array:
    size = math.prod(shape) * np.dtype(dtype).itemsize
    memory = allocate(size + CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % CACHE_LINE
    return memory[start : start + size].view(dtype).reshape(shape)


# Arrays that begin on a line of the processor's cache, so that no 64-byte row spans two.
aligned_zeros, aligned_empty = partial(_aligned, np.zeros), partial(_aligned, np.empty)


def call_llvm(builder: ir.IRBuilder, name: str, result: ir.Type, *values: ir.Value) -> ir.Value:
    signature = ir.FunctionType(result, [value.type for value in values])
    return builder.call(
        cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}"), values
    )


@intrinsic
def copy_block(_: Any, source: Any, start: Any, target: Any, place: Any) -> Any:
    """Copies BLOCK cells between contiguous arrays, with no loop and no check of their ends."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, values: list[Any]) -> Any:
        origin, goal = (
            builder.gep(context.make_array(kind)(context, builder, array).data, [index])
            for kind, array, index in ((source, *values[:2]), (target, *values[2:]))
        )
        count = context.get_constant(types.intp, BLOCK)
        cgutils.raw_memcpy(builder, goal, origin, count, source.dtype.bitwidth // 8)
        return context.get_dummy_value()

    return types.none(source, types.intp, target, types.intp), generate


@intrinsic
def prefetch(_: Any, matrix: Any, row: Any, column: Any) -> Any:
    """Starts to bring a cell into the processor's cache. One outside the matrix does no harm."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, values: list[Any]) -> Any:
        array = context.make_array(signature.args[0])(context, builder, values[0])
        row_start = values[1]
        if matrix.ndim > 1:
            row_start = builder.mul(row_start, builder.extract_value(array.shape, 1))
        cell = builder.gep(array.data, [builder.add(row_start, values[2])])
        address = builder.bitcast(cell, cgutils.voidptr_t)
        call_llvm(builder, "prefetch.p0", ir.VoidType(), address, _INT(0), _INT(3), _INT(1))
        return context.get_dummy_value()

    return types.none(matrix, types.intp, types.intp), generate
