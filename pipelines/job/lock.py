"""One run at a time in an output folder."""

import json
import os
import socket
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress

import fasteners

from ner.errors import VarlikError
from pipelines.job.background import repeating
from transforms.folder import STATE, Folder, one_line

_LEASES = f"{STATE}/leases"
_RENEWAL_SECONDS = 20
_LEASE_SECONDS = 120


def locked(folder: Folder) -> AbstractContextManager[None]:
    return _file_lock(folder) if folder.is_local else _lease(folder)


@contextmanager
def _file_lock(folder: Folder) -> Iterator[None]:
    """The system releases this lock when its process ends, however it ends."""
    lock = fasteners.InterProcessLock(os.path.join(folder.location, STATE, "lock"))
    try:
        acquired = lock.acquire(blocking=False)
    except (OSError, threading.ThreadError) as error:
        raise VarlikError(
            f"cannot write to {folder}: {one_line(error)}; give another --output"
        ) from None
    if not acquired:
        raise VarlikError(f"another run is writing to {folder}; wait, or give another --output")
    try:
        yield
    finally:
        lock.release()


@contextmanager
def _lease(folder: Folder) -> Iterator[None]:
    """Each run writes its own lease and then looks for others, so two cannot both miss."""
    own = uuid.uuid4().hex

    def renew() -> None:
        lease = {"host": socket.gethostname(), "pid": os.getpid(), "renewed": time.time()}
        folder.write(f"{_LEASES}/{own}", json.dumps({"format_version": 1, **lease}).encode())

    renew()
    try:
        others = [name for name in folder.names(_LEASES) if name != own]
        for name in others:
            if holder := _live_holder(folder.read(f"{_LEASES}/{name}")):
                raise VarlikError(
                    f"another run, on {holder}, is writing to {folder}; give another --output, "
                    f"or if that run was killed, try again in {_LEASE_SECONDS // 60} minutes"
                )
        folder.remove(_LEASES, others)
        with repeating(renew, _RENEWAL_SECONDS):
            yield
    finally:
        with suppress(VarlikError):  # it expires
            folder.remove(_LEASES, [own])


def _live_holder(stored: bytes | None) -> str | None:
    try:
        lease = json.loads(stored or b"")
        host, pid, renewed = lease["host"], lease["pid"], lease["renewed"]
    except (ValueError, KeyError):
        return None
    if time.time() - renewed > _LEASE_SECONDS or (host == socket.gethostname() and _is_gone(pid)):
        return None
    return str(host)


def _is_gone(pid: int) -> bool:
    if os.name != "posix":  # on Windows, signal 0 is no mere question
        return False
    try:
        os.kill(pid, 0)
    except OSError as error:
        return isinstance(error, ProcessLookupError)
    return False
