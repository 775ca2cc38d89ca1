"""Settings for a process of the job. They change its speed and memory, never its rows."""

import gc
import os


def tune_process() -> None:
    """Call it before importing NumPy or Arrow."""
    # With one allocator for both, memory that NumPy has freed serves Arrow, and the reverse.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports and caches make many objects that last, and the job makes few cycles.
    gc.set_threshold(100_000)
