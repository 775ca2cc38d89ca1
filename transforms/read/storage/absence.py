"""Making sure that a file which a listing leaves out is not merely out of reach."""

import glob
import os
import posixpath
from collections.abc import Iterator, Sequence
from contextlib import suppress

from ner.errors import VarlikError
from transforms.read.storage.listing import plain_path
from transforms.read.storage.paths import is_local, is_web, shown


def refuse_unreachable(missing: Sequence[str], inputs: Sequence[str]) -> None:
    """A pattern passes over a folder that it cannot list, and a link that leads nowhere."""
    if not missing:
        return
    for pattern in filter(glob.has_magic, filter(is_local, map(plain_path, inputs))):
        for path, cause in _obstacles(pattern):
            folder, name = os.path.split(path)
            # A linked file is known by its own name, and a linked folder by where it leads.
            own, below = shown(os.path.join(os.path.realpath(folder), name)), os.path.realpath(path)
            inside = shown(os.path.join(below, ""))
            if any(file == own or file.startswith(inside) for file in missing):
                raise _unreachable(shown(path), cause)
    # A web server has no folders, and the others' passwords are not stored.
    remote = (name for name in missing if not (is_local(name) or is_web(name) or "@" in name))
    for folder in sorted(set(map(posixpath.dirname, remote))):
        try:
            _list_remote(folder)
        except Exception as error:  # each storage has errors of its own
            raise _unreachable(folder, getattr(error, "strerror", None) or str(error)) from error


def _obstacles(pattern: str) -> Iterator[tuple[str, str]]:
    """What cannot be opened on the way to a local pattern's files, and why."""
    parts = pattern.split(os.sep)
    fixed = next(index for index, part in enumerate(parts) if glob.has_magic(part))
    for end in range(fixed + 1, len(parts) + 1):
        for path in glob.iglob(os.sep.join(parts[:end]), recursive=True):
            try:
                if os.path.isdir(path):
                    os.scandir(os.path.join(path, os.curdir)).close()  # to list it and to enter it
                else:
                    os.stat(path)
            except FileNotFoundError:
                if os.path.islink(path):
                    yield path, "it is a link to nothing"
            except OSError as error:
                yield path, error.strerror or str(error)


def _list_remote(folder: str) -> None:
    if "::" not in folder:
        from gazetteers.urls import open_url

        storage, path = open_url(folder)
        with suppress(FileNotFoundError):
            storage.ls(path, detail=False)


def _unreachable(name: str, cause: str) -> VarlikError:
    return VarlikError(
        f"cannot reach {name}, which the run has rows of: {' '.join(cause.split())}; "
        "mend that or delete it, and run the same command again. No row was removed"
    )
