"""Sets of small numbers, as the bits of an integer."""

from typing import Any

from numba import types
from numba.core import cgutils

from ner.arrays.memory import intrinsic


@intrinsic
def lowest_bit(_: Any, bits: Any) -> Any:
    """The place of the lowest bit that is set, in one instruction."""

    def generate(_: Any, builder: Any, __: Any, values: list[Any]) -> Any:
        return builder.cttz(values[0], cgutils.false_bit)

    return types.int64(types.int64), generate
