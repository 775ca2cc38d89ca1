"""Compiles the kernels that some work will need, on all cores, unless they are stored already.

The compilers are new interpreters that run this module alone, so a user's script needs no
`__main__` guard. They send the code back and write nothing. Whatever goes wrong with them, a
kernel is still compiled at its first call.
"""

import gc
import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from math import ceil
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from numba import config

from ner.arrays.machine_code import pack
from ner.arrays.signatures import Call, listed_calls, listed_works

_NOTICE = "varlik: compiling for this machine, once"
_LONGEST_WAIT_SECONDS = 180  # the process that we wait for may have been suspended
_prepared: set[str] = set()
_preparing = threading.Lock()


def prepare_kernels(*works: str) -> None:
    """A work is a name in `signatures.tsv`, such as "tag"."""
    if config.DISABLE_JIT or _prepared.issuperset(works):
        return
    with _preparing:
        if calls := _missing(list(listed_calls(set(works)))):
            with _progress() as show, _one_process_at_a_time(calls[0].kernel.store.folder):
                _compile(_missing(calls), show)
        _prepared.update(works)


def prepare_every_kernel() -> None:
    """For an image, or a test run."""
    prepare_kernels(*listed_works())


def _missing(calls: list[Call]) -> list[Call]:
    return [call for call in calls if not call.kernel.store.has(call.file_name)]


@contextmanager
def _progress() -> Iterator[Callable[[float], object]]:
    """Gives a function that takes each share of the work that is done."""
    if sys.stderr and sys.stderr.isatty():
        from tqdm import tqdm

        class Bar(tqdm):
            monitor_interval = 0  # its thread would outlive the bar

        layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}"
        with Bar(desc=_NOTICE, total=1.001, bar_format=layout, leave=False, miniters=0) as bar:
            yield bar.update
        return
    _say_once()
    yield lambda _: None


@cache
def _say_once() -> None:
    if sys.stderr:
        print(_NOTICE, file=sys.stderr, flush=True)


@contextmanager
def _one_process_at_a_time(folder: Path | None) -> Iterator[None]:
    """The others then find the work done. The lock goes with its process."""
    import fasteners

    with ExitStack() as held:
        if folder:
            lock = fasteners.InterProcessLock(folder / "compiling.lock")
            with suppress(OSError, threading.ThreadError):  # a file system without locks
                if lock.acquire(timeout=_LONGEST_WAIT_SECONDS):
                    held.callback(lock.release)
        yield


def _size(compiled: Any) -> int:
    """The bytecode of a kernel and its steps: roughly the time that it takes to compile."""
    functions, pending = set(), [compiled]
    while pending:
        function = getattr(pending.pop(), "__dict__", {}).get("py_func")
        if function and function not in functions:
            functions.add(function)
            pending += map(function.__globals__.get, function.__code__.co_names)
    return sum(len(function.__code__.co_code) for function in functions)


def _compile(calls: list[Call], show: Callable[[float], object]) -> None:
    if not calls or not sys.executable or getattr(sys, "frozen", False):
        return
    sizes = {call: _size(call.kernel) for call in calls}
    total, waiting = sum(sizes.values()), deque(sorted(calls, key=sizes.__getitem__, reverse=True))
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    finished: SimpleQueue[Call | None] = SimpleQueue()

    def feed(compiler: Any) -> None:
        try:
            with suppress(IndexError, OSError, ValueError, EOFError, pickle.UnpicklingError):
                while call := waiting.popleft():
                    compiler.stdin.write(f"{call}\n".encode())
                    compiler.stdin.flush()
                    name, packed = pickle.load(compiler.stdout)
                    call.kernel.store.put(name, packed)
                    finished.put(call)
        finally:
            finished.put(None)

    with ExitStack() as compilers:
        feeders = []
        # No more of them can end sooner than the largest kernel does.
        for _ in range(min(cores or 1, ceil(total / sizes[waiting[0]]))):
            with suppress(OSError):
                compiler = compilers.enter_context(_compiler())
                feeders.append(threading.Thread(target=feed, args=[compiler], daemon=True))
                feeders[-1].start()
        for _ in feeders:
            while call := finished.get():
                show(sizes[call] / total)
        for feeder in feeders:
            feeder.join()


@contextmanager
def _compiler() -> Iterator[subprocess.Popen[bytes]]:
    path = os.pathsep.join(os.path.abspath(each) for each in sys.path)
    process = subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
    )
    with suppress(BrokenPipeError), process:
        try:
            yield process
        finally:
            process.kill()


def serve() -> None:
    """A compiler's whole life: a call a line, until the process that asks has gone."""
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    gc.set_threshold(500_000)
    sys.modules["scipy"] = None  # type: ignore[assignment]  # Numba would load it for nothing
    for line in sys.stdin:
        call = Call.parse(line)
        packed = b""  # stored too, so that a wrong line of the list is not tried at every start
        with suppress(Exception):
            compiled = call.kernel._compiler.compile(call.signature, None)
            packed = b"" if compiled.library.has_dynamic_globals else pack(compiled)
        pickle.dump((call.file_name, packed), answers)
        answers.flush()
