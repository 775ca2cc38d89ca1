"""A finished run's tables, as Arrow datasets, pandas frames and SQL."""

import glob
import json
import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING, Any

import duckdb
from fsspec.implementations.local import LocalFileSystem

from gazetteers.urls import open_url
from ner.errors import UsageError, VarlikError

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow.dataset as ds

FORMAT_VERSION = 1
_FOLDERS = ["documents", "entities", "rejects", "tokens", "phrases", "stats"]
# The order in which `tables` has always listed these. Other statistics follow.
_FIRST_STATISTICS = ["types", "entities", "pairs", "daily", "phrases"]
# A run from release 0.1.0 has no links, so in SQL each canonical name stands for itself.
_LINKED = "stats_linked_entities"
_UNLINKED_COLUMNS = "*, canonical AS entity, NULL::VARCHAR AS wikidata, NULL::VARCHAR AS role"
_UNLINKED_TABLES = {
    "stats_entities": "* RENAME canonical AS entity",
    "stats_pairs": "*",
    "stats_daily": "* RENAME canonical AS entity",
}
_IN_CONTEXT = """
    WITH chosen AS (
        SELECT * FROM entities
        WHERE if($linked, entity, canonical) = $name AND ($type IS NULL OR type = $type)
        ORDER BY doc_id, start LIMIT $limit
    )
    SELECT doc_id, d.published, e.type,
           d.text[greatest(e.start - $width, 0) + 1 : e.start] AS before,
           e.text AS mention,
           d.text[e."end" + 1 : e."end" + $width] AS after
    FROM chosen e JOIN documents d USING (doc_id) ORDER BY doc_id, e.start
"""


class Run:
    """The output of `varlik extract`. A table's name is its folder's, with `_` for `/`."""

    def __init__(self, directory: str | os.PathLike[str]) -> None:
        self._directory = os.fspath(directory)
        try:
            self._filesystem, self._root = open_url(self._directory)
        except (ValueError, ImportError) as error:
            raise UsageError(f"{self._directory}: {error}; give a folder or a gs:// URL") from None
        self.manifest = self._listed_for = self._read_manifest()

    def __repr__(self) -> str:
        return f"<Run {self._directory}: {', '.join(self.tables)}>"

    @property
    def tables(self) -> list[str]:
        self._refresh()
        return list(self._files)

    def dataset(self, table: str) -> "ds.Dataset":
        """The table as a lazy Arrow dataset."""
        self._refresh()
        return self._dataset(self._files_of(table))

    def frame(self, table: str, *, columns: Sequence[str] | None = None) -> "pd.DataFrame":
        """The whole table in memory. `amount` holds exact `Decimal` objects."""
        chosen = None if columns is None else list(columns)
        with self._unchanged():
            return self.dataset(table).to_table(columns=chosen).to_pandas()

    def sql(self, query: str, parameters: object = None) -> "pd.DataFrame":
        """The result of a DuckDB query. `parameters` fill its `?` or `$name` placeholders.

        Decimals arrive as floats, ready to plot; sum them in SQL, where they are exact.
        """
        with connect(self) as connection:
            return connection.execute(query, parameters).df()

    def mentions(
        self,
        name: str,
        *,
        type: str | None = None,
        limit: int = 20,
        width: int = 60,
        linked: bool = False,
    ) -> "pd.DataFrame":
        """Mentions of a `canonical`, or if `linked` an `entity`, between `width` characters."""
        if not has_text(self):
            raise UsageError(f"{self._directory} holds no text; run extract without --no-text")
        chosen = {"name": name, "type": type, "limit": limit, "width": width, "linked": linked}
        return self.sql(_IN_CONTEXT, chosen)

    def _refresh(self) -> None:
        """Follows an update that has ended since the run was opened, and refuses one under way."""
        if (manifest := self._read_manifest()) != self._listed_for:
            self.manifest = self._listed_for = manifest
            vars(self).pop("_files", None)

    @contextmanager
    def _unchanged(self) -> Iterator[None]:
        """What was read while an update began may mix two runs."""
        self._refresh()
        before = self._listed_for
        try:
            yield
        finally:
            if self._read_manifest() != before:
                raise VarlikError(f"{self._directory} was updated while it was read; try again")

    def _read_manifest(self) -> dict[str, Any]:
        path = f"{self._root}/manifest.json"
        self._filesystem.invalidate_cache()
        if not self._filesystem.isfile(path):
            signs = ("entities", "_varlik/run.json")
            if any(self._filesystem.exists(f"{self._root}/{sign}") for sign in signs):
                raise UsageError(f"{self._directory}: the run is unfinished; run extract again")
            raise UsageError(f"{self._directory}: no run here; give the --output folder of extract")
        try:
            manifest: dict[str, Any] = json.loads(self._filesystem.cat_file(path))
            version = manifest["format_version"]
        except (ValueError, KeyError, TypeError):
            raise VarlikError(
                f"{self._directory}: manifest.json is damaged; run extract with --overwrite"
            ) from None
        if version != FORMAT_VERSION:
            raise VarlikError(
                f"{self._directory} has format {version} and this varlik reads {FORMAT_VERSION};"
                " use the release that wrote it"
            )
        return manifest

    @cached_property
    def _files(self) -> dict[str, list[str]]:
        order = [*_FOLDERS, *(f"stats_{name}" for name in _FIRST_STATISTICS)]
        found: dict[str, list[str]] = {table: [] for table in order}
        for folder in _FOLDERS:
            top = f"{self._root.rstrip('/')}/{folder}"
            for path in sorted(self._filesystem.find(top, maxdepth=3 if folder == "stats" else 1)):
                steps = path.rpartition(f"/{folder}/")[2].split("/")
                # Names with a leading dot or underscore are no data, as for every Parquet reader.
                if path.endswith(".parquet") and all(step[0] not in "._" for step in steps):
                    found.setdefault("_".join([folder, *steps[:-1]]), []).append(path)
        return {table: files for table, files in found.items() if files}

    def _files_of(self, table: str) -> list[str]:
        if files := self._files.get(table.replace("/", "_")):
            return files
        raise UsageError(f"{self._directory} has no table {table!r}, only {', '.join(self.tables)}")

    def _dataset(self, files: list[str]) -> "ds.Dataset":
        import pyarrow.dataset as ds

        local = isinstance(self._filesystem, LocalFileSystem)
        checked = ds.ParquetFragmentScanOptions(page_checksum_verification=True)
        parquet = ds.ParquetFileFormat(default_fragment_scan_options=checked)
        return ds.dataset(files, format=parquet, filesystem=None if local else self._filesystem)


def open_run(directory: str | os.PathLike[str]) -> Run:
    """Opens the `--output` folder of a finished `varlik extract`: a path or an fsspec URL."""
    return Run(directory)


@contextmanager
def connect(run: Run) -> Iterator[duckdb.DuckDBPyConnection]:
    """A DuckDB database in memory with a view for each table."""
    config: dict[str, Any] = {
        # DuckDB would otherwise download extensions, and spill into the working folder.
        "autoinstall_known_extensions": False,
        "temp_directory": os.path.join(tempfile.gettempdir(), f"varlik-{os.urandom(8).hex()}"),
    }
    with run._unchanged(), duckdb.connect(config=config) as connection:
        _add_views(connection, run)
        yield connection


def _add_views(connection: duckdb.DuckDBPyConnection, run: Run) -> None:
    connection.execute("SET TimeZone = 'UTC'")
    for table in (tables := run._files):
        add_view(connection, run, table, table)
    for table, columns in _UNLINKED_TABLES.items():
        if table in tables and _LINKED not in tables:
            linked = table.replace("stats", "stats_linked")
            connection.execute(f"CREATE VIEW {linked} AS SELECT {columns} FROM {table}")


def add_view(
    connection: duckdb.DuckDBPyConnection, run: Run, name: str, table: str, every: int = 1
) -> None:
    """A view of a table's files, or of one file in `every`."""
    files = run._files_of(table)[::every]
    try:
        if isinstance(run._filesystem, LocalFileSystem):
            # A folder's own name may look like a pattern, or like a partition: day=1.
            paths = [glob.escape(path) for path in files]
            rows = connection.read_parquet(paths, hive_partitioning=False)
        else:
            rows = connection.from_arrow(run._dataset(files))
        if table == "entities" and "entity" not in rows.columns:
            rows = rows.select(_UNLINKED_COLUMNS)
        rows.create_view(name)
    except (duckdb.Error, ValueError) as error:
        cause = str(error).partition("\n")[0]
        raise VarlikError(f"{table} is damaged ({cause}); run extract with --overwrite") from None


@contextmanager
def reading(run: Run) -> Iterator[duckdb.DuckDBPyConnection]:
    """A connection for our own queries, which fail only on a damaged run."""
    with connect(run) as database:
        try:
            yield database
        except duckdb.Error as error:
            cause = str(error).partition("\n")[0]
            raise VarlikError(f"cannot read the run ({cause}); run extract again") from None


def is_linked(run: Run) -> bool:
    return _LINKED in run.tables


def has_text(run: Run) -> bool:
    with connect(run) as connection:
        documents = connection.table("documents")
        return "text" in documents.columns and documents["text"].limit(1).fetchall() != [(None,)]
