"""The decorators that compile a function over arrays with Numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
import numpy.typing as npt

Array = npt.NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])
# Marks a constant argument as any integer: Numba would compile the callee again for each value.
integer = cast(Callable[[int], int], np.int64)

# Without reference counts (`_nrt`) a call between kernels costs no atomic operations and
# compiles several times as fast. The price: a kernel cannot allocate, so callers pass buffers.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "_nrt": False,
    "no_cfunc_wrapper": True,
}
_STEP_OPTIONS: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True}


def kernel(function: Function) -> Function:
    """Compiles a function that Python calls, and keeps the machine code on disk."""
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        # Neither the package nor the user's cache folder is writable: compile in each process.
        return cast(Function, numba.njit(**_OPTIONS)(function))


def step(function: Function) -> Function:
    """Compiles a function that only kernels call."""
    return cast(Function, numba.njit(**_STEP_OPTIONS)(function))


def inline_step(function: Function) -> Function:
    """A `step` in an inner loop, where passing its arrays would cost more than its work."""
    return cast(Function, numba.njit(forceinline=True, **_STEP_OPTIONS)(function))
