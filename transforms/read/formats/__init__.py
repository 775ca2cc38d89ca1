"""One module for each format, loaded when a file needs it.

A module has `read(stream, source)`, which yields a document or a reject for each record from the
stream's offset up to `source.end`. If a record cannot be found from the middle of a file, it also
has `record_starts(stream, source)`, which planning uses to cut a large file.
"""

from importlib import import_module
from types import ModuleType

_MODULES = {"jsonl": "json_lines", "json": "json_values", "csv": "delimited", "tsv": "delimited"}


def reader_of(format_name: str) -> ModuleType:
    return import_module(f"{__name__}.{_MODULES.get(format_name, format_name)}")
