"""The decorators that compile a function over arrays with Numba.

In such a function an index that is not a constant must not be negative, and none is checked.
`NUMBA_BOUNDSCHECK=1`, with an empty `NUMBA_CACHE_DIR`, turns a wrong one into an IndexError.
"""

import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import numpy.typing as npt

from ner.arrays.compiler import Compiler, DiskCache

Array = npt.NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])
# Marks a constant argument as any integer: Numba would compile the callee again for each value.
integer = cast(Callable[[int], int], np.int64)

# Without reference counts (`_nrt`) a call between kernels costs no atomic operations and
# compiles several times as fast. The price: a kernel cannot allocate, so callers pass buffers.
_OPTIONS: dict[str, Any] = {
    "pipeline_class": Compiler,
    "nogil": True,
    "error_model": "numpy",
    "_nrt": False,
    "no_cfunc_wrapper": True,
}
_STEP_OPTIONS: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True}


@cache
def _source_digest() -> str:
    sources = (path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))
    compiled = (each for each in sources if b"arrays.kernel" in each or b"from numba" in each)
    return f"{zlib.crc32(b''.join(compiled)):08x}"


def kernel(function: Function) -> Function:
    """Compiles a function that Python calls, and keeps the machine code on disk."""
    # Numba watches only a kernel's own file, but the machine code holds steps and constants from
    # others. It names its cache after the function, so a new name makes it compile again.
    function.__qualname__ += f"_{_source_digest()}"
    compiled = numba.njit(**_OPTIONS)(function)
    # If neither the package nor the user's cache folder is writable, each process compiles.
    with suppress(RuntimeError):
        compiled._cache = DiskCache(function)
    return cast(Function, compiled)


def step(function: Function) -> Function:
    """Compiles a function that only kernels call."""
    return cast(Function, numba.njit(**_STEP_OPTIONS)(function))


def inline_step(function: Function) -> Function:
    """A `step` in an inner loop, where passing its arrays would cost more than its work."""
    return cast(Function, numba.njit(forceinline=True, **_STEP_OPTIONS)(function))
