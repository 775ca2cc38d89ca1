"""A Numba type for sixteen label scores, with arithmetic as single vector instructions.

LLVM does not vectorise loops this short when their length is known only at run time. It does
split an explicit vector to suit any processor.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import models, overload, register_model

from ner.arrays.memory import call_llvm, intrinsic

LANES = 16
_INT, _FLOAT = ir.IntType(32), ir.FloatType()
_FLOATS, _INTS = ir.VectorType(_FLOAT, LANES), ir.VectorType(_INT, LANES)
# 2^x between 0 and 1, to six digits
_POWER_OF_TWO = (0.00187758, 0.00898934, 0.05582631, 0.24015361, 0.69315308, 0.99999994)


class _VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__("LabelVector")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _FLOATS)


_VECTOR = _VectorType()


def _address(context: Any, builder: ir.IRBuilder, matrix: Any, values: list[Any]) -> ir.Value:
    array = context.make_array(matrix)(context, builder, values[0])
    row_start = builder.mul(values[1], builder.extract_value(array.shape, 1))
    address = builder.gep(array.data, [builder.add(row_start, values[2])])
    return builder.bitcast(address, ir.VectorType(address.type.pointee, LANES).as_pointer())


@intrinsic
def load(_: Any, matrix: Any, row: Any, at: Any) -> Any:
    """matrix[row, at : at + LANES], of float32 or int16."""

    def generate(context: Any, builder: ir.IRBuilder, _: Any, values: list[Any]) -> ir.Value:
        cells = builder.load(_address(context, builder, matrix, values), align=2)
        return cells if matrix.dtype == types.float32 else builder.sitofp(cells, _FLOATS)

    return _VECTOR(matrix, types.intp, types.intp), generate


@intrinsic
def store(_: Any, matrix: Any, row: Any, at: Any, vector: Any) -> Any:
    """A matrix of int16 takes the nearest whole numbers."""

    def generate(context: Any, builder: ir.IRBuilder, _: Any, values: list[Any]) -> ir.Value:
        address, cells = _address(context, builder, matrix, values), values[3]
        if matrix.dtype != types.float32:
            raised = builder.fadd(cells, _FLOATS([0.5] * LANES))
            whole = call_llvm(builder, "floor.v16f32", _FLOATS, raised)
            cells = builder.fptosi(whole, address.type.pointee)
        builder.store(cells, address, align=2)
        return context.get_dummy_value()

    return types.none(matrix, types.intp, types.intp, _VECTOR), generate


def _unary(result: Any, argument: Any, build: Callable[..., ir.Value]) -> Any:
    return intrinsic(
        lambda _, x: (result(argument), lambda _, builder, __, values: build(builder, *values))
    )


def _binary(result: Any, build: Callable[..., ir.Value]) -> Any:
    signature = result(_VECTOR, _VECTOR)
    return intrinsic(
        lambda _, x, y: (signature, lambda _, builder, __, values: build(builder, *values))
    )


def _splat(builder: ir.IRBuilder, number: ir.Value) -> ir.Value:
    vector = builder.insert_element(_FLOATS(ir.Undefined), number, _INT(0))
    return builder.shuffle_vector(vector, vector, _INTS([0] * LANES))


def _maximum(builder: ir.IRBuilder, first: ir.Value, second: ir.Value) -> ir.Value:
    return builder.select(builder.fcmp_ordered(">", first, second), first, second)


def _reduction(combine: Callable[..., ir.Value]) -> Any:
    def build(builder: ir.IRBuilder, vector: ir.Value) -> ir.Value:
        for half in (8, 4, 2, 1):
            partner = _INTS([lane ^ half for lane in range(LANES)])
            vector = combine(builder, vector, builder.shuffle_vector(vector, vector, partner))
        return builder.extract_element(vector, _INT(0))

    return _unary(types.float32, _VECTOR, build)


def _at_least(builder: ir.IRBuilder, first: ir.Value, second: ir.Value) -> ir.Value:
    bits = builder.bitcast(builder.fcmp_ordered(">=", first, second), ir.IntType(LANES))
    return builder.zext(bits, ir.IntType(64))


def _exp(builder: ir.IRBuilder, vector: ir.Value) -> ir.Value:
    power = builder.fmul(vector, _FLOATS([math.log2(math.e)] * LANES))
    whole = call_llvm(builder, "floor.v16f32", _FLOATS, power)
    fraction, result = builder.fsub(power, whole), _FLOATS([0.0] * LANES)
    for coefficient in _POWER_OF_TWO:
        addend = _FLOATS([coefficient] * LANES)
        result = call_llvm(builder, "fmuladd.v16f32", _FLOATS, result, fraction, addend)
    exponent = builder.add(builder.fptosi(whole, _INTS), _INTS([127] * LANES))
    return builder.fmul(
        result, builder.bitcast(builder.shl(exponent, _INTS([23] * LANES)), _FLOATS)
    )


@intrinsic
def multiply_add(_: Any, first: Any, second: Any, addend: Any) -> Any:
    def generate(_: Any, builder: ir.IRBuilder, __: Any, values: list[Any]) -> ir.Value:
        return call_llvm(builder, "fmuladd.v16f32", _FLOATS, *values)

    return _VECTOR(_VECTOR, _VECTOR, _VECTOR), generate


def _overload_operator(symbol: Any, build: Callable[..., ir.Value]) -> None:
    operation = _binary(_VECTOR, build)
    define = overload(symbol, jit_options={"forceinline": True})
    define(lambda x, y: (lambda x, y: operation(x, y)) if x == y == _VECTOR else None)


splat = _unary(_VECTOR, types.float32, _splat)
exp = _unary(_VECTOR, _VECTOR, _exp)  # for exponents from -80 to 80
maximum = _binary(_VECTOR, _maximum)
largest = _reduction(_maximum)
total = _reduction(ir.IRBuilder.fadd)
lanes_at_least = _binary(types.int64, _at_least)  # a bit for each lane
_overload_operator(operator.add, ir.IRBuilder.fadd)
_overload_operator(operator.mul, ir.IRBuilder.fmul)
