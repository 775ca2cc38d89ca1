"""A Numba type for sixteen label scores, with arithmetic as single vector instructions.

LLVM does not vectorise loops this short when their length is known only at run time. It does
split an explicit vector to suit any processor.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, register_model

LANES = 16
intrinsic: Any = extending.intrinsic  # its stubs misplace the first argument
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
_MATRIX = types.Array(types.float32, 2, "C")


def _address(context: Any, builder: ir.IRBuilder, values: list[Any]) -> ir.Value:
    array = context.make_array(_MATRIX)(context, builder, values[0])
    row_start = builder.mul(values[1], builder.extract_value(array.shape, 1))
    address = builder.gep(array.data, [builder.add(row_start, values[2])])
    return builder.bitcast(address, _FLOATS.as_pointer())


@intrinsic
def load(_: Any, matrix: Any, row: Any, at: Any) -> Any:
    """matrix[row, at : at + LANES]"""

    def generate(context: Any, builder: ir.IRBuilder, _: Any, values: list[Any]) -> ir.Value:
        return builder.load(_address(context, builder, values), align=4, typ=_FLOATS)

    return _VECTOR(_MATRIX, types.intp, types.intp), generate


@intrinsic
def store(_: Any, matrix: Any, row: Any, at: Any, vector: Any) -> Any:
    def generate(context: Any, builder: ir.IRBuilder, _: Any, values: list[Any]) -> ir.Value:
        builder.store(values[3], _address(context, builder, values), align=4)
        return context.get_dummy_value()

    return types.none(_MATRIX, types.intp, types.intp, _VECTOR), generate


@intrinsic
def prefetch(_: Any, matrix: Any, row: Any) -> Any:
    """Starts to bring a row into the processor's cache."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, values: list[Any]) -> Any:
        array = context.make_array(signature.args[0])(context, builder, values[0])
        start = builder.gep(
            array.data, [builder.mul(values[1], builder.extract_value(array.shape, 1))]
        )
        address = builder.bitcast(start, cgutils.voidptr_t)
        _call(builder, "prefetch.p0", ir.VoidType(), address, _INT(0), _INT(3), _INT(1))
        return context.get_dummy_value()

    return types.none(matrix, types.intp), generate


def _call(builder: ir.IRBuilder, name: str, result: ir.Type, *values: ir.Value) -> ir.Value:
    signature = ir.FunctionType(result, [value.type for value in values])
    return builder.call(
        cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}"), values
    )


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
    whole = _call(builder, "floor.v16f32", _FLOATS, power)
    fraction, result = builder.fsub(power, whole), _FLOATS([0.0] * LANES)
    for coefficient in _POWER_OF_TWO:
        result = builder.fadd(builder.fmul(result, fraction), _FLOATS([coefficient] * LANES))
    exponent = builder.add(builder.fptosi(whole, _INTS), _INTS([127] * LANES))
    return builder.fmul(
        result, builder.bitcast(builder.shl(exponent, _INTS([23] * LANES)), _FLOATS)
    )


def _overload_operator(symbol: Any, build: Callable[..., ir.Value]) -> None:
    operation = _binary(_VECTOR, build)
    overload(symbol)(lambda x, y: (lambda x, y: operation(x, y)) if x == y == _VECTOR else None)


splat = _unary(_VECTOR, types.float32, _splat)
exp = _unary(_VECTOR, _VECTOR, _exp)  # for exponents from -80 to 80
maximum = _binary(_VECTOR, _maximum)
largest = _reduction(_maximum)
total = _reduction(ir.IRBuilder.fadd)
lanes_at_least = _binary(types.int64, _at_least)  # a bit for each lane
first_lane = _unary(
    types.int64, types.int64, lambda builder, bits: builder.cttz(bits, cgutils.false_bit)
)
_overload_operator(operator.add, ir.IRBuilder.fadd)
_overload_operator(operator.mul, ir.IRBuilder.fmul)
