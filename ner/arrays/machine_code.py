"""Compiled kernels on disk: a file for each signature, named after all that its code depends on.

Numba's own cache watches only a kernel's own file, though the code holds steps and constants from
others, and its index can go wrong when two processes write at once.
"""

import hashlib
import os
import pickle
import re
import sys
import uuid
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numba
from numba.core import serialize
from numba.core.caching import CompileResultCacheImpl, NullCache
from numba.core.compiler import CompileResult
from numba.core.registry import cpu_target

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(rb"\nfrom ((?:ner|transforms)[\w.]*) import (\([^)]*|.*)")


@cache
def _source_and_imports(module: str) -> tuple[int, list[str]]:
    """The checksum of a module of ours, and every name in it that may be another."""
    path = _ROOT.joinpath(*module.split(".")).with_suffix(".py")
    source = path.read_bytes() if path.exists() else b""
    names: list[str] = []
    for parent, members in _IMPORT.findall(b"\n" + source):
        # Only a package has modules among its members.
        is_package = os.path.isdir(os.path.join(_ROOT, *parent.decode().split(".")))
        own = [parent + b"." + each for each in re.findall(rb"\w+", members)]
        names += map(bytes.decode, own if is_package else [parent])
    return zlib.crc32(source), names


@cache
def _sources(module: str) -> list[tuple[str, int]]:
    """The checksums of the module and of all that it imports, however indirectly."""
    checksums, pending = {}, [module]
    while pending:
        if (name := pending.pop()) not in checksums:
            checksums[name], imported = _source_and_imports(name)
            pending += imported
    return sorted(checksums.items())


def pack(compiled: CompileResult) -> bytes:
    # Numba would also write out the function with the type of each variable.
    return bytes(serialize.dumps(compiled._replace(type_annotation="")._reduce()))


class Store(NullCache):
    """The machine code of one kernel. What cannot be written stays in memory."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._unwritten: dict[str, bytes] = {}

    @cached_property
    def folder(self) -> Path | None:
        """The first that can be written of NUMBA_CACHE_DIR, the package and the user's cache."""
        with suppress(RuntimeError):
            return Path(CompileResultCacheImpl(self._function).locator.get_cache_path())
        return None

    def name(self, signature: Any) -> str:
        function, settings = self._function, numba.config
        causes = (
            _sources(function.__module__),
            function.__code__.co_code,  # for a function from outside the packages
            list(map(str, signature)),
            cpu_target.target_context.codegen().magic_tuple(),
            (numba.__version__, sys.implementation.cache_tag, settings.BOUNDSCHECK, settings.OPT),
        )
        digest = hashlib.sha256(repr(causes).encode()).hexdigest()[:20]
        return f"{function.__module__}.{function.__name__}.{digest}.kernel"

    def has(self, name: str) -> bool:
        return name in self._unwritten or bool(self.folder and os.path.exists(self.folder / name))

    def put(self, name: str, packed: bytes) -> None:
        if self.folder:
            draft = self.folder / f"{uuid.uuid4().hex}.draft"
            try:
                draft.write_bytes(packed)
                draft.replace(self.folder / name)
                return
            except OSError:
                with suppress(OSError):
                    draft.unlink()
        self._unwritten[name] = packed

    def load_overload(self, sig: Any, target_context: Any) -> CompileResult | None:
        name = self.name(sig)
        packed = self._unwritten.get(name, b"")
        try:
            if self.folder and not packed:
                packed = (self.folder / name).read_bytes()
            fields = pickle.loads(packed)
        except (OSError, EOFError, pickle.UnpicklingError):
            return None
        return CompileResult._rebuild(target_context, *fields)

    def save_overload(self, sig: Any, cres: CompileResult) -> None:
        # Code with the address of a large global array is right in this process alone.
        if not cres.library.has_dynamic_globals:
            self.put(self.name(sig), pack(cres))
