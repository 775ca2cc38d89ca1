"""Results that Python takes long to work out from the package's own files, kept as kernels are."""

import os
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import TypeVar, cast

import numpy as np

from ner.arrays.machine_code import Store

Result = TypeVar("Result")


def stored(function: Callable[[], Result]) -> Callable[[], Result]:
    """For a function of its module, all that this imports, and the data files beside it."""

    @wraps(function)
    def fetch() -> Result:
        store = Store(function)
        with os.scandir(os.path.dirname(function.__code__.co_filename)) as entries:
            files = {each.name: each.stat() for each in entries if each.is_file()}
        stamps = sorted((name, stat.st_size, stat.st_mtime_ns) for name, stat in files.items())
        name = store.name([np.__version__, *stamps])
        if store.folder:
            with suppress(OSError, EOFError, pickle.UnpicklingError):
                return cast(Result, pickle.loads((store.folder / name).read_bytes()))
        result = function()
        store.put(name, pickle.dumps(result, pickle.HIGHEST_PROTOCOL))
        return result

    return fetch
