"""The kernels that each kind of work calls, with the types of their arguments.

Numba learns those types from a call, and so compiles one kernel after another. With this list they
can all be compiled at once. `python -m scripts.build.kernels` writes it, and a test fails when it
is out of date. A wrong list costs time and changes no result.
"""

import ast
import importlib
import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numba
import numpy as np
from numba import types
from numba.np.numpy_support import as_dtype

from ner.arrays.kernel import Kernel

LIST = Path(__file__).with_name("signatures.tsv")
_BYTES = numba.typeof(b"")


class Call(NamedTuple):
    kernel: Kernel
    signature: tuple[Any, ...]

    @classmethod
    def parse(cls, text: str) -> "Call":
        name, arguments = text.split("\t")
        return cls(_named(name), tuple(map(_type, json.loads(arguments))))

    def __str__(self) -> str:
        return f"{_name(self.kernel)}\t{json.dumps(list(map(_written, self.signature)))}"

    @property
    def file_name(self) -> str:
        return self.kernel.store.name(self.signature)


def listed_works() -> set[str]:
    lines = LIST.read_text("utf-8").splitlines()
    return {work for line in lines for work in line.partition("\t")[0].split()}


def listed_calls(works: set[str]) -> Iterator[Call]:
    for line in LIST.read_text("utf-8").splitlines():
        own, _, text = line.partition("\t")
        if works.intersection(own.split()):
            with suppress(ImportError, AttributeError):  # renamed since the list was written
                if isinstance((call := Call.parse(text)).kernel, Kernel):
                    yield call


def _name(thing: Any) -> str:
    return f"{thing.__module__}.{thing.__name__}"


def _named(name: str) -> Any:
    module, _, member = name.rpartition(".")
    return getattr(importlib.import_module(module), member)


def _written(kind: Any) -> Any:
    """Such as "int64", "uint8 2C", "uint8 1C readonly", or a list or an object of them."""
    if isinstance(kind, types.BaseNamedTuple):
        return {_name(kind.instance_class): list(map(_written, kind))}
    if isinstance(kind, types.BaseTuple):
        return list(map(_written, kind))
    if kind == _BYTES:
        return "bytes"
    if isinstance(kind, types.Array):
        dtype = str(as_dtype(kind.dtype)).replace(" ", "")
        return f"{dtype} {kind.ndim}{kind.layout}{'' if kind.mutable else ' readonly'}"
    return str(as_dtype(kind)).replace(" ", "")


def _type(written: Any) -> Any:
    if isinstance(written, dict):
        ((name, members),) = written.items()
        return types.BaseTuple.from_types(list(map(_type, members)), _named(name))
    if isinstance(written, list):
        return types.BaseTuple.from_types(list(map(_type, written)))
    if written == "bytes":
        return _BYTES
    dtype, *shape = written.split()
    item = numba.from_dtype(np.dtype(ast.literal_eval(dtype) if dtype[0] in "[{" else dtype))
    if not shape:
        return item
    return types.Array(item, int(shape[0][:-1]), shape[0][-1], readonly="readonly" in shape)
