"""A look at the first records, so that a wrong field name stops a run before it starts."""

import difflib
import logging
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from ner.errors import UsageError
from transforms.read import fields, limits
from transforms.read.dates import read_date
from transforms.read.detection import check_format, suffix_of
from transforms.read.options import ANY_LANGUAGE, ReadOptions
from transforms.read.reading import read_piece
from transforms.read.records import Document, Record, Reject
from transforms.read.source import Sample
from transforms.read.units import InputFile, Piece

_FILES = 12
_RECORDS = 200
_log = logging.getLogger(__name__)


def check_fields(files: list[InputFile], options: ReadOptions) -> None:
    check_format(options.format)
    options = replace(options, language=ANY_LANGUAGE)
    chosen = _choose(files)
    saw_everything = len(chosen) == len(files)
    sample = Sample()
    complaints: list[Reject] = []
    doubtful: list[Document] = []
    found_text = False
    for file in chosen:
        source = replace(file.source(options), sample=sample)
        records = read_piece(Piece(file, file.size), source)
        first = list(_first(records))
        saw_everything &= next(records, None) is None
        if any(isinstance(record, Document) for record in first):
            found_text = True
            doubtful += [r for r in first if isinstance(r, Document) and r.numeric_date]
        else:
            complaints += [r for r in first if isinstance(r, Reject) and _is_complaint(r)]
    for reject in complaints:
        if not found_text or reject.reason == "ambiguous_text":
            raise UsageError(f"{reject.source}: {reject.detail}")
    if found_text:
        _check_named(sample.rows, options, saw_everything)
        _check_dates(sample.dates, options)
        _check_date_order(doubtful, options)


def _is_complaint(reject: Reject) -> bool:
    """Whether the fault lies in the call or in the file's layout, and not in one record."""
    return "--text-field" in reject.detail or reject.reason == "missing_header"


def _choose(files: list[InputFile]) -> list[InputFile]:
    """A few files from all over the input, and one of each kind."""
    kinds = {suffix_of(file.location): file for file in reversed(files)}
    spread = files[:: -(-len(files) // _FILES)]
    return list(dict.fromkeys([*spread, *islice(kinds.values(), _FILES)]))


def _first(records: Iterator[Record]) -> Iterator[Record]:
    size = 0
    for record in islice(records, _RECORDS):
        yield record
        size += len(record.text) if isinstance(record, Document) else 0
        # A page is far larger than its text.
        if max(size, record.position) > limits.MIB:
            return


def _check_named(rows: list[fields.Row], options: ReadOptions, saw_everything: bool) -> None:
    for flag, name in options.named_fields():
        is_only_text = options.text_field == name and flag == "--text-field"
        if is_only_text or any(fields.look_up(row, name) is not fields.ABSENT for row in rows):
            continue
        seen = list(dict.fromkeys(path for row in rows for path in fields.field_paths(row)))
        listed = f"fields seen: {fields.list_fields(seen)}"
        # A rare field may first appear later, so only a likely slip stops the run.
        if saw_everything or difflib.get_close_matches(name, seen, cutoff=0.7):
            raise UsageError(f"{flag} {name}: no such field; check the name ({listed})")
        _log.warning("%s %s: not in the first records (%s)", flag, name, listed)


def _check_dates(values: list[object], options: ReadOptions) -> None:
    unread = [value for value in values if read_date(value) is None]
    if not unread:
        return
    message = (
        f"{str(unread[0])[:60]!r} is not a date such as 2026-03-14, 14.03.2026, "
        "14 Mart 2026 or a Unix time"
    )
    if options.date_field and len(unread) == len(values):
        raise UsageError(f"--date-field {options.date_field}: {message}; choose another field")
    _log.warning("%s; such records get no date", message)


def _check_date_order(doubtful: list[Document], options: ReadOptions) -> None:
    if not doubtful or (written := doubtful[0].numeric_date) is None:
        return
    message = (
        f"{doubtful[0].source}: {written.written!r} may be day first or month first, and the "
        "other dates there do not settle it; give --date-order dmy or --date-order mdy"
    )
    if options.date_field:
        raise UsageError(message)
    _log.warning("%s. Until then such records get no date", message)
