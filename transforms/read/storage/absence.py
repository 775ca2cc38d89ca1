"""Making sure that a file which a listing leaves out is not merely out of reach."""

import os
import posixpath
from collections.abc import Iterable
from contextlib import suppress

from ner.errors import VarlikError
from transforms.read.storage.paths import is_local, is_web


def refuse_unreachable(missing: Iterable[str]) -> None:
    """A pattern passes over a folder that it cannot list, and a link that leads nowhere."""
    folders = set()
    for name in missing:
        if is_local(name) and os.path.islink(name) and not os.path.exists(name):
            raise _unreachable(name, "it is a link to nothing")
        # A web server has no folders, and the others' passwords are not stored.
        if not is_web(name) and (is_local(name) or "@" not in name):
            folders.add(os.path.dirname(name) if is_local(name) else posixpath.dirname(name))
    for folder in sorted(folders):
        try:
            _look_into(folder)
        except Exception as error:  # each storage has errors of its own
            raise _unreachable(folder, getattr(error, "strerror", None) or str(error)) from error


def _look_into(folder: str) -> None:
    if is_local(folder):
        for path in _with_parents(folder):
            with suppress(FileNotFoundError, NotADirectoryError):
                os.scandir(path).close()
                return
    elif "::" not in folder:
        from gazetteers.urls import open_url

        storage, path = open_url(folder)
        with suppress(FileNotFoundError):
            storage.ls(path, detail=False)


def _with_parents(folder: str) -> Iterable[str]:
    yield folder
    while (parent := os.path.dirname(folder)) != folder:
        yield (folder := parent)


def _unreachable(name: str, cause: str) -> VarlikError:
    return VarlikError(
        f"cannot reach {name}, which the run has rows of: {' '.join(cause.split())}; "
        "mend that or delete it, and run the same command again. No row was removed"
    )
