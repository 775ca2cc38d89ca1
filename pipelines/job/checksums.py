"""Checksums of local input files, by which `--update` tells a touched file from a changed one."""

import hashlib
import json
import os
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import NamedTuple

from ner.errors import VarlikError
from transforms.folder import STATE, Folder
from transforms.read import limits
from transforms.read.units import InputFile, is_local, shown

_CHECKSUMS = f"{STATE}/checksums.json"
_FORMAT_VERSION = 1


class Checksum(NamedTuple):
    sha256: str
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


def checksum_of(
    file: InputFile, known: Checksum | None = None, stop: threading.Event | None = None
) -> Checksum | None:
    """None if it cannot be told. A file that was left alone since `known` is not read."""
    with suppress(OSError, VarlikError):
        status_changed = os.stat(file.location).st_ctime_ns
        if known and known.status_changed == status_changed and os.name == "posix":
            return known
        digest = hashlib.sha256()
        with file.open() as opened:
            while chunk := opened.read(limits.MIB):
                if stop and stop.is_set() and opened.tell() < file.size:
                    return None
                digest.update(chunk)
        return Checksum(digest.hexdigest(), status_changed)
    return None


@contextmanager
def taking_checksums(files: Iterable[InputFile], folder: Folder) -> Iterator[None]:
    """Takes the missing ones while the job runs, and keeps those that it has by the end."""
    checksums, ended = stored_checksums(folder), threading.Event()
    count = len(checksums)

    def take() -> None:
        for file in files:
            if ended.is_set():
                return
            is_wanted = is_local(file.location) and shown(file.location) not in checksums
            if is_wanted and (checksum := checksum_of(file, stop=ended)):
                checksums[shown(file.location)] = checksum

    taker = threading.Thread(target=take, daemon=True)
    taker.start()
    try:
        yield
    finally:
        ended.set()
    taker.join()
    if len(checksums) > count:
        store_checksums(folder, checksums)
