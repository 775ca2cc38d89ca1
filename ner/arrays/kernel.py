"""The decorators that compile a function over arrays with Numba.

In such a function an index that is not a constant must not be negative, and none is checked.
`NUMBA_BOUNDSCHECK=1` turns a wrong one into an IndexError.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar, cast

import numpy as np
import numpy.typing as npt
from numba import config, types
from numba.core.registry import CPUDispatcher

from ner.arrays.compiler import Compiler
from ner.arrays.machine_code import Store

Array = npt.NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])
# Widens a number. A counter that starts as `integer(0)` has one type from the start.
integer = cast(Callable[[int], int], np.int64)

# Without reference counts (`_nrt`) a call between kernels costs no atomic operations and
# compiles several times as fast. The price: a kernel cannot allocate, so callers pass buffers.
_OPTIONS: dict[str, Any] = {
    "nopython": True,
    "nogil": True,
    "error_model": "numpy",
    "_nrt": False,
    "no_cfunc_wrapper": True,
}


class _Compiled(CPUDispatcher):
    def __init__(self, function: Callable[..., Any], **options: bool) -> None:
        super().__init__(function, {}, _OPTIONS | options, Compiler)

    def __reduce__(self) -> str:
        return str(self.py_func.__qualname__)


class Step(_Compiled):
    """It has no machine code of its own: each kernel that calls it takes a copy."""

    def __init__(self, function: Callable[..., Any], **options: bool) -> None:
        super().__init__(function, no_cpython_wrapper=True, **options)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        # Numba would compile it again for each constant that it is given.
        return super().get_call_template(tuple(map(types.unliteral, args)), kws)

    def add_overload(self, cres: Any) -> None:
        self.overloads[tuple(cres.signature.args)] = cres


class Kernel(_Compiled):
    def __init__(self, function: Callable[..., Any], **options: bool) -> None:
        super().__init__(function, **options)
        self.store = self._cache = Store(function)

    @cached_property
    def _as_step(self) -> Step:
        return Step(self.py_func)

    @property
    def _numba_type_(self) -> Any:
        """To another kernel it is a step."""
        return self._as_step._numba_type_

    def _compilation_chain_init_hook(self) -> None:
        """Numba would search every installed package for plug-ins, even to load stored code."""


def kernel(function: Function) -> Function:
    """Compiles a function that Python calls, and keeps the machine code on disk."""
    return function if config.DISABLE_JIT else cast(Function, Kernel(function))


def step(function: Function) -> Function:
    """Compiles a function that only kernels call. One with a loop is never inlined."""
    return function if config.DISABLE_JIT else cast(Function, Step(function))


def inline_step(function: Function) -> Function:
    """A `step` in an inner loop, where passing its arrays would cost more than its work."""
    return function if config.DISABLE_JIT else cast(Function, Step(function, forceinline=True))
