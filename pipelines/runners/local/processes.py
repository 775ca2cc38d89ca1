"""Worker processes, forked from one that has already imported Beam and loaded the engine.

Where it is safe, that is the command itself. Otherwise it is a server, which warms up while the
command plans the job. Either way workers share its memory and cost no start-up of their own.
"""

import gc
import logging
import multiprocessing.util
import os
import signal
import sys
import tempfile
import threading
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, redirect_stderr, suppress
from multiprocessing.connection import Connection
from typing import Any

from ner.errors import VarlikError

# Each worker's process, by the command's end of its pipe.
Workers = dict[Connection, Any]

_HAS_SERVER = "forkserver" in multiprocessing.get_all_start_methods()
_SIDE_INPUT_CACHE_BYTES = 100 << 20
_LONGEST_SOCKET_FOLDER = 64
_SHORT_FOLDERS = ("/tmp", "/var/tmp", "/dev/shm")


def may_fork() -> bool:
    """A fork has no threads but its own, and on macOS system libraries may not survive it."""
    return sys.platform == "linux" and threading.active_count() == 1


@contextmanager
def environment() -> Iterator[None]:
    """For importing gRPC and for starting workers. A program that calls us gets its own back."""
    # The working folder may have packages named like ours. A proxy must not carry loopback calls.
    ours = {"PYTHONSAFEPATH": "1", "no_grpc_proxy": _with_loopback(), "GRPC_VERBOSITY": "NONE"}
    earlier = {name: os.environ[name] for name in ours if name in os.environ}
    os.environ.update(ours)
    try:
        yield
    finally:
        for name in ours:
            os.environ.pop(name, None)
        os.environ.update(earlier)


def start_server() -> None:
    if not _HAS_SERVER:
        return
    from multiprocessing import forkserver, resource_tracker

    forkserver.set_forkserver_preload(["pipelines.runners.local.preload"])
    resource_tracker.ensure_running()
    _make_socket_folder()
    with _deaf_to_control_c():
        forkserver.ensure_running()


@contextmanager
def _deaf_to_control_c() -> Iterator[None]:
    """A new process inherits the mask: Ctrl-C is for the command to handle."""
    earlier = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, earlier)


def start_workers(workers: Workers, count: int, *, by_fork: bool) -> None:
    """Adds `count` of them to `workers`. Each waits for the address of the runner."""
    method = "fork" if by_fork else "forkserver" if _HAS_SERVER else "spawn"
    context: Any = multiprocessing.get_context(method)
    if by_fork:
        gc.freeze()  # the collector would touch every object, and so copy the shared pages
    for _ in range(count):
        ours, theirs = context.Pipe()
        inherited = [*workers, ours] if by_fork else []
        process = context.Process(target=_serve, args=(theirs, inherited), daemon=True)
        with theirs, _deaf_to_control_c() if by_fork else nullcontext():
            try:
                process.start()
            except (EOFError, OSError):
                raise death("a worker could not start") from None
            workers[ours] = process


def stop_workers(workers: Workers) -> None:
    for process in workers.values():
        process.kill()
    for process in workers.values():
        process.join()
    workers.clear()


def death(cause: str) -> VarlikError:
    return VarlikError(
        f"{cause}; run the same command again, which keeps finished work, "
        "with fewer --workers if it recurs"
    )


def _make_socket_folder() -> None:
    """The server's socket lies in a temporary folder, and its path may have about 100 bytes."""
    if len(os.fsencode(usual := tempfile.gettempdir())) <= _LONGEST_SOCKET_FOLDER:
        return
    short = next((path for path in _SHORT_FOLDERS if os.access(path, os.W_OK | os.X_OK)), None)
    if short is None:
        raise VarlikError(
            f"TMPDIR is too long for the workers' socket, and /tmp cannot be written; "
            f"set it to a path of at most {_LONGEST_SOCKET_FOLDER} bytes, or give --workers 1"
        )
    tempfile.tempdir = short
    try:
        multiprocessing.util.get_temp_dir()  # it keeps the folder that it first makes
    finally:
        tempfile.tempdir = usual


def _with_loopback() -> str:
    exempt = next(filter(None, map(os.environ.get, ("no_grpc_proxy", "no_proxy"))), None)
    return f"{exempt},127.0.0.1" if exempt else "127.0.0.1"


class _Reporter(logging.Handler):
    """Sends a failed bundle's traceback at once. Beam would wait for all the other workers."""

    def __init__(self, command: Connection) -> None:
        super().__init__(logging.ERROR)
        self._command = command

    def emit(self, record: logging.LogRecord) -> None:
        if str(record.msg).startswith("Error processing instruction"):
            self._command.send(self.format(record))


def _serve(command: Connection, inherited: Sequence[Connection]) -> None:
    """A worker's whole life. It ends when the command does, even if that was killed."""
    from apache_beam.runners.portability.fn_api_runner import worker_handlers
    from apache_beam.runners.worker.sdk_worker import SdkHarness

    for pipe in inherited:
        pipe.close()  # or it would stay open when the command has gone
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    logging.basicConfig(handlers=[_Reporter(command)], force=True)
    assigned = threading.Event()
    assignment: list[str] = []

    def follow_command() -> None:
        try:
            assignment.extend(command.recv())
            assigned.set()
            command.recv()
        finally:
            os._exit(0)

    threading.Thread(target=follow_command, daemon=True).start()
    assigned.wait()
    address, worker_id = assignment
    # Beam prints each traceback as well as logging it.
    with open(os.devnull, "w") as nowhere, redirect_stderr(nowhere):
        try:
            SdkHarness(
                address,
                worker_id=worker_id,
                state_cache_size=_SIDE_INPUT_CACHE_BYTES,
                runner_capabilities=worker_handlers.FNAPI_RUNNER_CAPABILITIES,
            ).run()
        except Exception:
            with suppress(OSError):
                command.send(traceback.format_exc())
        # To the command, a worker that ends first has died.
        threading.Event().wait()
