"""Opens the files that a user names in an option."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

from ner.errors import UsageError


@contextmanager
def open_option_file(option: str, path: str) -> Iterator[BinaryIO]:
    # Imported here, since `tag` without these options has no use for it.
    from fsspec.core import url_to_fs

    try:
        filesystem, inner_path = url_to_fs(path)
        file = filesystem.open(inner_path, "rb")
    except FileNotFoundError:
        raise UsageError(f"{option} {path}: no such file; check the path") from None
    except (OSError, ValueError, ImportError) as error:
        raise UsageError(f"{option} {path}: cannot be opened ({error}); name a file") from None
    with file:
        yield file
