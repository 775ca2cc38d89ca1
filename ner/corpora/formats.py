"""Reads a labelled corpus in any of the usual formats."""

import json
import os
import re
import unicodedata
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

from gazetteers import tables
from gazetteers.files import read_text
from ner.corpora.labelled import Labelled, Span, as_documents, from_words, without_suffixes
from ner.crf.schemes import OUTSIDE_LABEL, spans_of, split_label
from ner.errors import UsageError, VarlikError

_LARGEST_MEGABYTES = 512
_TYPE_NAMES = {"PER": "PERSON", "LOC": "LOCATION", "ORG": "ORGANIZATION", "PERC": "PERCENT"}
_TYPE_NAMES |= {name: name for name in (*_TYPE_NAMES.values(), "DATE", "TIME", "MONEY")}
_HEADINGS = {
    "label": "label labels tag tags ner nertag nertags netag etiket",
    "token": "token tokens word words form kelime sozcuk",
    "sentence": "sentence sentenceid sentid sentenceno cumle cumleno",
}
_TYPE = r"[^\W\d][\w.-]*"
_LABEL = re.compile(_TYPE)
_IN_ANY_CASE = f"(?i:{'|'.join(_TYPE_NAMES)})"
_BRACKET = re.compile(rf"(?<!\S)\[(?P<type>[A-Z][A-Z_]+|{_IN_ANY_CASE})\s|(?<!\S)\]")
_SGML_ELEMENT = r"(?:enamex|timex|numex)"
_SGML = re.compile(
    rf"<(?:b_)?{_SGML_ELEMENT}\s(?=[^<>]*+>)[^<>]*?type\s*+=\s*+[\"'“”]?(?P<type>{_TYPE})[^<>]*>"
    rf"|<(?:e_|/){_SGML_ELEMENT}>",
    re.IGNORECASE,
)
_SGML_OPENING = re.compile(rf"<(?:[be]_|/)?{_SGML_ELEMENT}\b", re.IGNORECASE)
_STRUCTURE = re.compile(r"</?(?:doc|text|title|hl|p|s)>", re.IGNORECASE)
_ENTITIES = {"&lt;": "<", "&gt;": ">", "&quot;": '"', "&amp;": "&"}
_ENTITY_KEYS = ("entities", "spans", "label", "labels")
_SENTENCE_MARKS = {"<S>", "</S>", "<DOC>", "</DOC>", "-DOCSTART-"}

Lines = list[tuple[int, str]]


class _BadLine(Exception):
    def __init__(self, number: int, cause: str) -> None:
        super().__init__(f"line {number}: {cause}")


def type_name(name: str) -> str:
    """Our name for one of the seven types, however it is written. Any other stays as it is."""
    return _TYPE_NAMES.get(name.replace("İ", "I").upper(), name)


def _label(cell: str) -> str:
    """The label with its prefix, and O, in capitals."""
    if cell[1:2] in ("-", "_") and cell[0] in "biesluı":
        return f"{cell[0].upper()}-{cell[2:]}"
    return OUTSIDE_LABEL if cell == "o" else type_name(cell)


def _as_columns(lines: Lines) -> Lines:
    """A spreadsheet's table of tokens as plain columns. Other files are left as they are."""
    texts = [line for _, line in lines]
    filled = [line for line in texts[:1000] if line.strip()]
    delimiter = tables.usual_delimiter(filled)
    top = tables.split_rows([line[:1000].replace('"', "") for line in filled[:10]], delimiter)
    skipped, columns = tables.find_header(top, _HEADINGS)
    if has_header := "token" in columns:
        start = texts.index(filled[skipped - 1]) + 1
        texts[:start] = [""] * start
    elif delimiter == "\t" or sum(delimiter in line for line in filled) < 0.9 * len(filled):
        return lines
    elif any(
        len(line.rpartition(delimiter)[2].split()) > 1 for line in filled if delimiter in line
    ):
        return lines  # spaces part the columns, and the mark is inside one
    plain, sentence = [], ""
    for (number, _), text in zip(lines, texts, strict=True):
        # Tab-separated corpora seldom quote, and " is a token.
        cells = text.split("\t") if delimiter == "\t" else _quoted_cells(text, delimiter)
        if has_header:
            if "sentence" in columns and not "".join(cells).strip():
                continue  # the column says where sentences end
            if (current := tables.cell_at(cells, columns.get("sentence"))) not in ("", sentence):
                plain.append((number, ""))
                sentence = current
            cells = [tables.cell_at(cells, columns[role]) for role in ("token", "label")]
        plain.append((number, "\t".join(cells)))
    return plain


def _quoted_cells(line: str, delimiter: str) -> list[str]:
    cells = tables.split_rows([line[:10_000]], delimiter)[0][1]
    # The delimiter as a token, where the writer does not quote.
    return [delimiter, *cells[2:]] if cells[:2] == ["", ""] else cells


def _column_sentences(lines: Lines) -> Iterator[tuple[list[str], list[str]]]:
    words: list[str] = []
    labels: list[str] = []
    width, seen = 0, {OUTSIDE_LABEL}
    for number, line in [*lines, (0, "")]:
        cells = line.split()
        if len(cells) > 1:
            if cells[-1][0] == cells[-1][-1] == '"':  # the writer quotes every cell
                cells = [cell[1:-1].replace('""', '"') for cell in cells]
            cells[-1] = _label(cells[-1])
        if (
            line.startswith("# ")
            and not words
            and (len(cells) != width or not _LABEL.fullmatch(cells[-1]))
        ):
            continue
        if not cells or cells[0] in _SENTENCE_MARKS:
            yield words, labels
            words, labels = [], []
            continue
        if len(cells) < 2 or not _LABEL.fullmatch(cells[-1]):
            raise _BadLine(number, "expected 2 columns or more, the token first and its label last")
        # A short row is sound if it ends in a label: a column in the middle may be empty.
        if len(cells) < width and cells[-1] not in seen and not split_label(cells[-1])[0]:
            raise _BadLine(number, f"expected {width} columns, the token first and its label last")
        width = width or len(cells)
        seen.add(cells[-1])
        # A title or a heading must not become an entity type.
        if not cells[-1].isupper() and not split_label(cells[-1])[0]:
            cause = f"{cells[-1]} is no label: write O, B-TYPE, I-TYPE or a TYPE in capitals"
            raise _BadLine(number, f"{cause}, and remove any heading")
        words.append(cells[0])
        labels.append(cells[-1])


def _read_columns(lines: Lines) -> list[Labelled]:
    return [
        from_words(
            words, [(first, stop, type_name(kind)) for first, stop, kind in spans_of(labels)]
        )
        for words, labels in _column_sentences(_as_columns(lines))
        if words
    ]


def _marked_line(
    number: int, line: str, marks: re.Pattern[str]
) -> Iterator[tuple[str, str | None]]:
    """The pieces of a line, each with its type if it is an entity."""
    position, kind = 0, None
    for mark in marks.finditer(line):
        if mark["type"] and kind:
            raise _BadLine(number, f"an entity opens inside another, at column {mark.start() + 1}")
        if not mark["type"] and not kind:
            if marks is _BRACKET:
                continue  # a bracket of the text itself
            raise _BadLine(
                number, f"an entity closes that never opened, at column {mark.start() + 1}"
            )
        yield line[position : mark.start()], kind
        position, kind = mark.end(), mark["type"] and type_name(mark["type"].upper())
    if kind:
        raise _BadLine(number, f"a {kind} entity never closes")
    yield line[position:], None


def _read_brackets(lines: Lines) -> list[Labelled]:
    sentences = []
    for number, line in lines:
        words: list[str] = []
        spans = []
        for piece, kind in _marked_line(number, line, _BRACKET):
            first = len(words)
            words += piece.split()
            if kind and len(words) > first:
                spans.append((first, len(words), kind))
        if words:
            sentences.append(from_words(words, spans))
    return sentences


def _read_sgml(lines: Lines) -> list[Labelled]:
    sentences = []
    for number, line in lines:
        pieces, size, spans = [], 0, []
        for piece, kind in _marked_line(number, _STRUCTURE.sub("", line), _SGML):
            if _SGML_OPENING.search(piece):
                raise _BadLine(number, 'a tag is malformed; write <ENAMEX TYPE="PERSON">…</ENAMEX>')
            piece = re.sub(r"&\w{2,4};", lambda name: _ENTITIES.get(name[0], name[0]), piece)
            # Tokenised corpora set a suffix apart from its name.
            piece = re.sub(r"\s+(?=['’][^\W\dA-ZÇĞİÖŞÜ])", "", re.sub(r"\s+", " ", piece))
            if kind and piece.strip():
                spans.append(Span(size + piece.startswith(" "), size + len(piece.rstrip()), kind))
            pieces.append(piece)
            size += len(piece)
        if (text := "".join(pieces)).strip():
            sentences.append(Labelled(text, tuple(spans)))
    return sentences


def _json_span(entity: object) -> Span:
    if isinstance(entity := _lower_keys(entity), dict):
        entity = [entity.get("start"), entity.get("end"), entity.get("type", entity.get("label"))]
    if isinstance(entity, list):
        entity = list(map(_plain, entity))
    match entity:
        case [int(start), int(end), str(kind)] if _LABEL.fullmatch(kind):
            return Span(start, end, type_name(kind))
    raise ValueError("each entity needs a start, an end and a type of one word")


def _plain(value: object) -> object:
    """pandas writes an offset as 5.0, and a table's export as "5"."""
    if isinstance(value, str):
        value = unicodedata.normalize("NFC", value.strip())
        return int(value) if value.isdecimal() else value
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _lower_keys(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    return {key.strip().lower(): item for key, item in value.items()} | value


def _json_record(value: Any) -> Labelled:
    record = _lower_keys(value)
    if not isinstance(record, dict) or not isinstance(record.get("text"), str):
        raise ValueError('expected an object with "text" and "entities"')
    entities = next((record[key] for key in _ENTITY_KEYS if key in record), None)
    if not isinstance(entities, list):
        raise ValueError('expected a list under "entities"')
    spans = sorted(map(_json_span, entities))
    if any(not 0 <= span.start < span.end <= len(record["text"]) for span in spans):
        raise ValueError("an entity's offsets lie outside the text")
    edges = (record["text"][at : at + 1] for span in spans for at in (span.start, span.end))
    if any(edge and unicodedata.combining(edge) for edge in edges):
        raise ValueError("an offset parts a letter from its accent; count in the text as saved")
    if any(first.end > second.start for first, second in pairwise(spans)):
        raise ValueError("two entities overlap")
    return Labelled(record["text"], tuple(spans))


def _read_jsonl(lines: Lines) -> list[Labelled]:
    lines = [(number, line) for number, line in lines if line.strip()]
    if lines and lines[0][1].lstrip().startswith("["):  # one array of all the records
        lines = [(lines[0][0], "\n".join(line for _, line in lines))]
    documents: list[Labelled] = []
    for number, line in lines:
        try:
            value = json.loads(line)
            documents += map(_json_record, value if isinstance(value, list) else [value])
        except json.JSONDecodeError as error:
            number += error.lineno - 1
            raise _BadLine(number, f"broken JSON at column {error.colno}: {error.msg}") from None
        except (ValueError, RecursionError) as error:
            raise _BadLine(number, str(error)) from None
    return documents


FORMATS: dict[str, Callable[[Lines], list[Labelled]]] = {
    "conll": _read_columns,
    "brackets": _read_brackets,
    "muc": _read_sgml,
    "jsonl": _read_jsonl,
}


def _detect(text: str) -> str:
    if re.match(r'\s*+(?:\[\s*+)?\{\s*+"', text):
        return "jsonl"
    if _SGML_OPENING.search(text):
        return "muc"
    bracketed = rf"(?<!\S)\[(?:[A-Z][A-Z_]++|{_IN_ANY_CASE})[^\S\n][^\]\n]{{1,200}}[^\S\n]\]"
    return "brackets" if re.search(bracketed, text) else "conll"


def read_records(
    location: str | os.PathLike[str], format: str | None = None
) -> tuple[list[Labelled], str]:
    """The sentences of a corpus, or for JSON Lines its documents, and its format."""
    try:
        # Offsets in JSON count characters as they were saved.
        text = read_text(location, megabytes=_LARGEST_MEGABYTES, compose=False)
    except ValueError as error:
        raise UsageError(f"cannot read the corpus {location}: {error}") from None
    lines = tables.lines_of(text)
    format = format or _detect("\n".join(lines))
    if format != "jsonl":
        lines = [unicodedata.normalize("NFC", line) for line in lines]
    try:
        records = FORMATS[format](list(enumerate(lines, 1)))
    except _BadLine as error:
        raise VarlikError(f"{location}, read as {format}, {error}") from None
    if not records:
        raise VarlikError(f"the corpus {location} holds no text")
    return without_suffixes(records), format


def read_corpus(location: str | os.PathLike[str], format: str | None = None) -> list[Labelled]:
    records, format = read_records(location, format)
    return records if format == "jsonl" else as_documents(records)
