"""The output folder, on any storage: where each file lies and how it is published."""

import os
import posixpath
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
from fsspec import AbstractFileSystem
from fsspec.implementations.local import LocalFileSystem

from gazetteers.urls import open_url
from ner.errors import UsageError, VarlikError
from transforms.read.units import shown

MANIFEST = "manifest.json"
# Readers of Parquet folders skip a name that starts with an underscore.
STATE = "_varlik"
DONE = f"{STATE}/done"
PRINTS = f"{STATE}/prints"
VERDICTS = f"{STATE}/verdicts"
RUN_ID = f"{STATE}/id"
TEMPORARY = f"{STATE}/tmp"
_ROWS_IN_A_GROUP = 256 * 1024
_SEARCHED = ("doc_id", "source")


@dataclass(frozen=True)
class Folder:
    """Names are relative to `location`, an absolute path or a URL, and use forward slashes."""

    location: str

    @classmethod
    def at(cls, given: str) -> "Folder":
        given = given.removeprefix("file://").removeprefix("local://")
        if not given:
            raise UsageError("--output is empty; give a folder")
        if "://" not in given:
            return cls(os.path.abspath(os.path.expanduser(given)))
        try:
            open_url(given)
        except (ImportError, ValueError) as error:
            raise UsageError(f"cannot open {shown(given)}: {one_line(error)}") from None
        return cls(given.rstrip("/"))

    def __str__(self) -> str:
        return shown(self.location)

    @property
    def is_local(self) -> bool:
        return "://" not in self.location

    @contextmanager
    def _storage(
        self, verb: str, name: str, advice: str = "mend that"
    ) -> Iterator[tuple[AbstractFileSystem, str]]:
        """The file system and the full path. Each storage's own errors become ours."""
        try:
            storage, root = (
                (LocalFileSystem(), self.location) if self.is_local else open_url(self.location)
            )
            yield storage, posixpath.join(root, name).rstrip("/")
        except Exception as error:
            path = f"{self}/{name}".rstrip("/")
            raise VarlikError(
                f"cannot {verb} {path}: {one_line(error)}; "
                f"{advice} and run the same command again, which keeps finished work"
            ) from error

    def read(self, name: str) -> bytes | None:
        with self._storage("read", name) as (storage, path), suppress(FileNotFoundError):
            return bytes(storage.cat_file(path))
        return None

    def write(self, name: str, data: bytes | memoryview, *, durable: bool = True) -> None:
        """Makes the file appear whole or not at all, in place of any earlier one.

        Unless it is `durable`, that may not hold after a power cut.
        """
        with self._storage("write", name) as (storage, path):
            if self.is_local:
                _replace(Path(path), data, Path(self.location, TEMPORARY), durable)
                return
            # An object appears only when its upload ends, so nothing is renamed. Where storage
            # is weaker, a cut file has no mark of completion and is written again.
            if not storage.async_impl:
                storage.makedirs(posixpath.dirname(path), exist_ok=True)
            storage.pipe_file(path, bytes(data))

    def names(self, folder: str = "") -> list[str]:
        """The files and folders directly inside, as they are now."""
        with self._storage("list", folder) as (storage, path), suppress(FileNotFoundError):
            if self.is_local:
                return sorted(os.listdir(path))
            storage.invalidate_cache()
            found = (entry.rstrip("/") for entry in storage.ls(path, detail=False))
            # A console makes a folder by storing an empty object under its name.
            return sorted(posixpath.basename(entry) for entry in found if entry != path)
        return []

    def sizes(self, folder: str) -> dict[str, int]:
        """The bytes of each file directly inside, in the order of their names."""
        with self._storage("list", folder) as (storage, path), suppress(FileNotFoundError):
            storage.invalidate_cache()
            files = (each for each in storage.ls(path, detail=True) if each["type"] == "file")
            return dict(sorted((posixpath.basename(f["name"]), int(f["size"])) for f in files))
        return {}

    def exists(self, name: str) -> bool:
        with self._storage("read", name) as (storage, path), suppress(FileNotFoundError):
            storage.invalidate_cache()
            # `exists` of fsspec takes any fault for a no.
            return bool(storage.info(path))
        return False

    def is_file(self) -> bool:
        with self._storage("list", "") as (storage, path):
            # In a bucket, an empty object may stand for a folder.
            return bool(storage.isfile(path) and (self.is_local or storage.size(path)))

    def remove(self, folder: str, names: Sequence[str]) -> None:
        with self._storage("remove files from", folder) as (storage, path):
            for name in names:
                with suppress(FileNotFoundError):
                    storage.rm_file(f"{path}/{name}")
            if self.is_local and folder:
                with suppress(OSError):  # it holds other files
                    os.rmdir(path)

    def write_table(self, name: str, table: pa.Table) -> None:
        """A column of dictionary codes is read back as its values."""
        # Whole documents and probabilities hardly repeat.
        unique = {"confidence", "text" if name.startswith("documents/") else None}
        strings = [
            field.name
            for field in table.schema
            if pa.types.is_string(field.type) or pa.types.is_dictionary(field.type)
        ]
        sink = pa.BufferOutputStream()
        pq.write_table(
            table,
            sink,
            compression="zstd",
            # Each group would repeat the dictionary of a statistic's names.
            row_group_size=_ROWS_IN_A_GROUP * (8 if name.startswith("stats/") else 1),
            use_dictionary=[column for column in table.column_names if column not in unique],
            # The least and the greatest of other strings rule out no file.
            write_statistics=[c for c in table.column_names if c not in strings or c in _SEARCHED],
            write_page_checksum=True,
            store_schema=False,
        )
        self.write(name, memoryview(sink.getvalue()))

    def read_table(self, name: str, columns: list[str]) -> pa.Table:
        with (
            self._storage("read", name, "if it is damaged, delete it") as (storage, path),
            storage.open(path, "rb", cache_type="none") as file,
        ):
            parquet = pq.ParquetFile(
                file, pre_buffer=not self.is_local, page_checksum_verification=True
            )
            return parquet.read(columns, use_threads=False)


def _replace(path: Path, data: bytes | memoryview, scratch: Path, durable: bool) -> None:
    scratch.mkdir(parents=True, exist_ok=True)
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = scratch / uuid.uuid4().hex
    try:
        with draft.open("wb") as file:
            file.write(data)
            if durable:  # a power cut must not leave a mark of completion beside an empty table
                file.flush()
                os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def one_line(error: BaseException) -> str:
    message = getattr(error, "strerror", None) or str(error) or type(error).__name__
    return " ".join(shown(message).split())
