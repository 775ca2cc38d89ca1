"""Telling one version of a file from the next, so that no run reads some of each."""

import io
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from typing import IO, Any

from ner.errors import VarlikError
from transforms.read.storage.paths import shown

# Where each storage keeps what tells versions apart, the surest first.
_KEYS = (
    *("generation", "crc32c", "md5Hash", "ETag", "etag", "Content-MD5", "Digest", "blob_id", "CRC"),
    *("mtime", "LastModified", "Last-Modified", "last_modified", "updated", "created"),
)


def changed(location: str) -> VarlikError:
    return VarlikError(
        f"{shown(location)} was changed during the run; "
        "when it has settled, run the same command again with --update or --overwrite"
    )


def version_of(facts: Mapping[str, Any]) -> str:
    """`key=value`, or nothing if the storage tells no version."""
    return next((f"{key}={_plain(facts[key])}" for key in _KEYS if facts.get(key)), "")


def is_other_version(version: str, facts: Mapping[str, Any]) -> bool:
    key, _, listed = version.partition("=")
    if not facts.get(key):
        return False
    found = _plain(facts[key])
    if any(value.endswith(".0") for value in (listed, found)):  # a time in whole seconds
        return listed.partition(".")[0] != found.partition(".")[0]
    return listed != found


def _plain(value: Any) -> str:
    """A listing and a question about one file may give the same tag or time in different forms."""
    text = str(value.timestamp() if isinstance(value, datetime) else value)
    return text.removeprefix("W/").strip('"')


class _CheckedFile(io.FileIO):
    """Checks after each read, since parts are published before their file ends."""

    listed: tuple[int, str]

    def check(self, status: os.stat_result) -> None:
        if (status.st_size, str(status.st_mtime_ns)) != self.listed:
            raise changed(str(self.name))

    def readinto(self, buffer: Any) -> int | None:
        count = super().readinto(buffer)
        self.check(os.fstat(self.fileno()))
        return count


@contextmanager
def open_local(path: str, size: int, version: str) -> Iterator[IO[bytes]]:
    raw = _CheckedFile(path)
    raw.listed = size, version
    with io.BufferedReader(raw) as file:
        yield file
    raw.check(os.stat(path))  # another file may have been moved into its place
