"""Settings for a process of the job. They change its speed and memory, never its rows."""

import ctypes
import gc
import importlib
import os
import sys
from contextlib import suppress

# Options of glibc's `mallopt`.
_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8
# Beam imports these if they are installed, which doubles its time. A local job uses none.
_UNUSED = {
    *("apache_beam.io.gcp.bigquery", "google.api_core", "google.auth", "google.cloud"),
    *("boto3", "bson", "pandas", "pymongo"),
}
_is_ours = False


def tune_process() -> None:
    """For a process that runs nothing but varlik. Call it before importing NumPy or Arrow."""
    global _is_ours
    _is_ours = True
    # With one allocator for both, memory that NumPy has freed serves Arrow, and the reverse.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A virtual machine may take milliseconds over each new huge page, and a cache fills hundreds.
    os.environ.setdefault("NUMPY_MADVISE_HUGEPAGE", "0")
    # Imports and caches make many objects that last, and the job makes few cycles.
    gc.set_threshold(100_000)
    # After each call into NumPy, a loading thread would wait 5 ms for its turn.
    sys.setswitchinterval(0.0002)
    if sys.platform == "linux":
        # Each batch would give its arrays back to the system, and the next fault them in again.
        with suppress(AttributeError):  # another C library
            mallopt = ctypes.CDLL(None).mallopt
            mallopt(_MMAP_THRESHOLD, 32 << 20)
            mallopt(_TRIM_THRESHOLD, 256 << 20)
            mallopt(_ARENA_MAX, 1)


def is_untouched() -> bool:
    """Whether the process is ours, and has not used Beam and its gRPC."""
    return _is_ours and "apache_beam" not in sys.modules


class _Hider:
    def find_spec(self, name: str, *_: object, **__: object) -> None:
        if name in _UNUSED:
            raise ModuleNotFoundError(f"No module named {name!r}", name=name)


def import_lean_beam() -> None:
    """Imports Beam without its cloud clients. Neither it nor Arrow will then use pandas."""
    import pyarrow

    sys.modules.setdefault("IPython", None)  # type: ignore[arg-type]  # asked for at every step
    # A new list each time, because another thread may be going through the old one.
    hider = _Hider()
    sys.meta_path = [hider, *sys.meta_path]
    try:
        pyarrow.array([])  # it looks for pandas once
        importlib.import_module("apache_beam")
    finally:
        sys.meta_path = [finder for finder in sys.meta_path if finder is not hider]
