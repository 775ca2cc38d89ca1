"""Checksums of local input files, by which `--update` tells a touched file from a changed one."""

import hashlib
import json
import os
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import NamedTuple

from ner.errors import VarlikError
from pipelines.job.background import in_background
from transforms.folder import STATE, Folder
from transforms.read import limits
from transforms.read.units import InputFile, is_local, shown

_CHECKSUMS = f"{STATE}/checksums.json"
_FORMAT_VERSION = 1


class Checksum(NamedTuple):
    sha256: str | None  # None if no job has lasted long enough to take it
    # The time of the last change to the file's status, which no program can set back.
    status_changed: int


def stored_checksums(folder: Folder) -> dict[str, Checksum]:
    """By the file's name. Without one, a file is judged by its size and time of change."""
    try:
        stored = json.loads(folder.read(_CHECKSUMS) or b"")
        files = stored["files"] if stored["format_version"] == _FORMAT_VERSION else {}
        return {name: Checksum(*facts) for name, facts in files.items()}
    except (ValueError, KeyError, TypeError, AttributeError):
        return {}


def store_checksums(folder: Folder, checksums: Mapping[str, Checksum]) -> None:
    stored = {"format_version": _FORMAT_VERSION, "files": checksums}
    folder.write(_CHECKSUMS, json.dumps(stored).encode())


def confirmed(file: InputFile, known: Checksum, *, is_same_version: bool) -> Checksum | None:
    """None unless the file is sure to be as it was. One that was left alone is not read."""
    status_changed = _status_changed(file)
    # On Windows that time is the file's birth.
    is_trusted = os.name == "posix" or not known.sha256
    if is_same_version and is_trusted and status_changed == known.status_changed:
        return known
    if status_changed is not None and known.sha256 and _sha256(file) == known.sha256:
        return Checksum(known.sha256, status_changed)
    return None


def _status_changed(file: InputFile) -> int | None:
    with suppress(OSError):
        return os.stat(file.location).st_ctime_ns
    return None


def _sha256(file: InputFile, stop: threading.Event | None = None) -> str | None:
    digest = hashlib.sha256()
    with suppress(OSError, VarlikError):
        with file.open() as opened:
            while chunk := opened.read(limits.MIB):
                if stop and stop.is_set() and opened.tell() < file.size:
                    return None
                digest.update(chunk)
        return digest.hexdigest()
    return None


@contextmanager
def taking_checksums(files: Iterable[InputFile], folder: Folder) -> Iterator[None]:
    """Takes the missing ones while the job runs, and keeps those that it has by the end.

    Each file's status is stored first, so that a change shows even if the job is then killed.
    """
    local = [(shown(file.location), file) for file in files if is_local(file.location)]
    checksums = stored_checksums(folder)
    noted = {
        name: Checksum(None, status_changed)
        for name, file in local
        if name not in checksums and (status_changed := _status_changed(file)) is not None
    }
    if noted:
        checksums |= noted
        store_checksums(folder, checksums)
    taken: dict[str, Checksum] = {}

    def take(ended: threading.Event) -> None:
        for name, file in local:
            if ended.is_set():
                return
            if (known := checksums.get(name)) and not known.sha256:
                found = known._replace(sha256=_sha256(file, ended))
                # After a change, it might not be that of what the job has read.
                if found.sha256 and _status_changed(file) == known.status_changed:
                    taken[name] = found

    with in_background(take):
        yield
    if taken:
        store_checksums(folder, checksums | taken)
