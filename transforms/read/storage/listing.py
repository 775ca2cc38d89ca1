"""From the files, folders and patterns that a user gives to a sorted list of files."""

import glob
import os
import stat
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from functools import cache
from pathlib import PurePath
from typing import IO

from ner.errors import UsageError
from transforms.read.containers.compression import Allowance
from transforms.read.options import ReadOptions
from transforms.read.source import Source
from transforms.read.storage.files import StoredFile
from transforms.read.storage.paths import is_local, is_stray, is_stray_folder, shown
from transforms.read.storage.snapshots import stale_files
from transforms.read.storage.versions import open_local

_RUN_ENTRIES = ("manifest.json", "entities", "rejects")


class InputFile(StoredFile):
    __slots__ = ()

    def source(self, options: ReadOptions) -> Source:
        name = shown(self.location)
        return Source(name, options, name, Allowance(self.size), encoding=options.encoding)

    def open(self) -> AbstractContextManager[IO[bytes]]:
        """Reading raises VarlikError as soon as the file is seen to be another than was listed."""
        if is_local(self.location):
            return open_local(self.location, self.size, self.version)
        from transforms.read.storage.opening import open_remote

        return open_remote(self)


def list_files(inputs: Sequence[str], exclude: Sequence[str]) -> list[InputFile]:
    if not inputs:
        raise UsageError("no input; give a file, a folder or a pattern")
    excluded = [plain_path(folder) for folder in exclude]
    files: dict[str, InputFile] = {}
    for given in map(plain_path, inputs):
        if is_local(given):
            found = _list_local(given, {os.path.realpath(folder) for folder in excluded})
        else:
            from transforms.read.storage.remote import list_remote

            found = [InputFile(*facts) for facts in list_remote(given, excluded)]
        if not found:
            raise UsageError(
                f"no input files match {shown(given)}; check the pattern"
                if glob.has_magic(given)
                else f"{shown(given)} holds no input files; hidden files, READMEs and "
                "the output of a run are skipped unless you name them"
            )
        files.update((file.location, file) for file in found)
    folders = [
        os.path.realpath(g) if is_local(g) else g.rstrip("/") for g in map(plain_path, inputs)
    ]
    if not (current := files.keys() - stale_files(files, folders)):
        raise UsageError("no input file is in its Delta table's current version; give the table")
    return [files[location] for location in sorted(current)]


def plain_path(location: str) -> str:
    path = os.fspath(location).removeprefix("file://").removeprefix("local://")
    return path if os.path.lexists(path) else os.path.expanduser(path)


def _list_local(given: str, excluded: set[str]) -> list[InputFile]:
    try:
        if os.path.lexists(given):
            paths = list(_walk(given, excluded)) if os.path.isdir(given) else [given]
        elif glob.has_magic(given):
            paths = list(_expand(given, excluded))
        else:
            raise UsageError(f"input {shown(given)!r} does not exist; check the path")
        return [_describe(path) for path in paths]
    except OSError as error:
        path = shown(str(error.filename or given))
        raise UsageError(f"cannot read {path}: {error.strerror}; mend it or leave it out") from None


def _expand(pattern: str, excluded: set[str]) -> Iterator[str]:
    parts = pattern.split(os.sep)
    fixed = next(index for index, part in enumerate(parts) if glob.has_magic(part))
    root = os.sep.join([*parts[:fixed], ""]) or os.curdir
    # A pattern that starts inside the output folder asks for it by name.
    inside = tuple(
        folder + os.sep
        for folder in excluded
        if not (os.path.realpath(root) + os.sep).startswith(folder + os.sep)
    )
    is_run = cache(_is_run)
    for path in glob.iglob(pattern, recursive=True):
        relative = os.path.relpath(path, root).replace(os.sep, "/")
        if relative != os.curdir and is_stray(relative):
            continue
        if inside and (os.path.realpath(path) + os.sep).startswith(inside):
            continue
        if any(is_run(os.path.join(root, parent)) for parent in PurePath(relative).parents):
            continue
        if os.path.isfile(path):
            yield path
        elif os.path.isdir(path) and not is_stray_folder(os.path.basename(path)):
            yield from _walk(path, excluded)


def _is_run(folder: str) -> bool:
    return all(os.path.exists(os.path.join(folder, name)) for name in _RUN_ENTRIES)


def _walk(folder: str, excluded: set[str], above: tuple[str, ...] = ()) -> Iterator[str]:
    real = os.path.realpath(folder)
    if real in above or (above and real in excluded) or _is_run(folder):
        return
    with os.scandir(folder) as scan:
        entries = list(scan)
    for entry in entries:
        if entry.is_dir():
            if not is_stray_folder(entry.name):
                yield from _walk(entry.path, excluded, (*above, real))
        # A dangling link is kept, to be reported: it is data that the user thinks is there.
        elif not is_stray(entry.name) and (entry.is_file() or entry.is_symlink()):
            yield entry.path


def _describe(path: str) -> InputFile:
    status = os.stat(path)
    if not stat.S_ISREG(status.st_mode):
        raise UsageError(f"{shown(path)} is a pipe or a device; save its content to a file first")
    if not os.access(path, os.R_OK):
        raise PermissionError(13, "Permission denied", path)
    # A linked file keeps its own name, which tells its format.
    folder, name = os.path.split(path)
    location = os.path.join(os.path.realpath(folder), name)
    return InputFile(location, status.st_size, str(status.st_mtime_ns))
