"""JSON that is not a line a record: an array, an array inside an object, or indented objects."""

import codecs
import re
from collections.abc import Iterator
from typing import Any

from transforms.read import limits
from transforms.read.fields import has_text_field
from transforms.read.formats.json_lines import JSON_DECODER, parse_json
from transforms.read.records import BadRecord, Record
from transforms.read.source import Source
from transforms.read.streams import Damage, Stream, cut_short

# A string stops at a line break too, so that a lost quote spoils one line and no more.
_INSIDE = rb'(?:[^"\\\n]++|\\.)*+'
_STRING_REST = re.compile(_INSIDE, re.S)
_TO_BRACKET = re.compile(rb'(?:[^"{}\[\]]++|"%s")*+' % _INSIDE, re.S)
_BRACKETS = re.compile(rb"\[+|\]+|[{}]")
_BARE_VALUE = re.compile(rb"[^,\]{}\n]*+")
_BETWEEN = b" \t\r\n,\0\x1a" + codecs.BOM_UTF8
_KEY = re.compile(r'\s*[{,]\s*("(?:[^"\\]|\\.)*+")\s*:\s*')
_FIRST_ITEM = re.compile(r"\[\s*(?=\{)")


def read(stream: Stream, source: Source) -> Iterator[Record]:
    for offset, data in _values(stream, source):
        if source.is_past_end(offset):
            return
        try:
            value = parse_json(data, source)
            if isinstance(value, str) and source.options.text_field is None:
                yield source.document(offset, value)
            else:
                yield source.from_row(offset, value)
        except BadRecord as fault:
            yield source.reject(offset, fault, data)


def record_starts(stream: Stream, source: Source) -> Iterator[int]:
    return (offset for offset, _ in _values(stream, source))


def _values(stream: Stream, source: Source) -> Iterator[tuple[int, bytes]]:
    """The offset and bytes of each item, found without parsing, so a bad one costs only itself."""
    wrapped_at = _wrapped_array(source)
    is_array = bool(wrapped_at) or source.head.lstrip(_BETWEEN).startswith(b"[")
    inside = is_array and stream.offset > 0
    if wrapped_at and not inside:
        stream.read(wrapped_at)
    whole = True
    while stream.skip(_BETWEEN):
        first = stream.peek(1)
        if first == b"[" and is_array and not inside:
            inside = bool(stream.read(1))
        elif first == b"]" and inside:
            stream.read(1)
            inside = bool(wrapped_at) and _enter_next_array(stream, source)
        else:
            offset = stream.offset
            data, whole = _take_value(stream, first)
            yield offset, data
    if inside and whole:
        raise cut_short("the JSON array")


def _enter_next_array(stream: Stream, source: Source) -> bool:
    """Pass over the rest of a wrapping object, up to another array of documents if it has one."""
    while stream.skip(_BETWEEN + b":"):
        first = stream.peek(1)
        if first == b"}":
            stream.read(1)
            if stream.skip(_BETWEEN):
                advice = "for an object a line, use --format jsonl"
                raise Damage("invalid_json", f"more follows the object of records; {advice}")
            return False
        ahead = stream.peek(limits.HEAD_BYTES).decode("latin-1") if first == b"[" else ""
        if (item := _FIRST_ITEM.match(ahead)) and _starts_a_document(ahead, item.end(), source):
            return bool(stream.read(1))
        _take_value(stream, first)
    raise cut_short("the JSON object")


def _take_value(stream: Stream, first: bytes) -> tuple[bytes, bool]:
    """One value, cut just past the record limit, and whether it ended before the stream did."""
    scanner = _Scanner(first)
    value = bytearray(stream.read(1))
    step = 4096
    while data := stream.read_some(step):
        end = scanner.find_end(data)
        if len(value) <= limits.RECORD_BYTES:
            value += data[:end]
        if end is not None:
            stream.unread(len(data) - end)
            return bytes(value), True
        step = min(2 * step, limits.CHUNK_BYTES)
    return bytes(value), False


class _Scanner:
    """Follows strings and brackets from a value's first byte to its last, chunk by chunk."""

    def __init__(self, first: bytes) -> None:
        self._open = bytearray(first if first in b"{[" else b"")
        self._in_string = first == b'"'
        self._escaped = False
        self._last = first

    def find_end(self, data: bytes) -> int | None:
        at = int(self._escaped)
        self._escaped = False
        while at < len(data):
            if self._in_string:
                at = _end_of(_STRING_REST, data, at)
                if data[at : at + 1] in (b"", b"\\"):
                    self._escaped = at < len(data)
                    return None
                self._in_string, self._last, at = False, b'"', at + 1
                if not self._open:
                    return at
                continue
            start, at = at, _end_of(_TO_BRACKET if self._open else _BARE_VALUE, data, at)
            self._last = data[start:at].rstrip()[-1:] or self._last
            if at == len(data):
                return None
            if not self._open:
                return at
            brackets = _BRACKETS.match(data, at)
            if brackets is None:
                self._in_string, at = True, at + 1
                continue
            run = brackets[0]
            if run[0] in b"]}":
                if len(run) >= len(self._open):
                    return at + len(self._open)
                del self._open[-len(run) :]
            elif run == b"{" and self._open.endswith(b"{") and self._last != b":":
                return at  # no object can start here, so this one lost its closing brace
            elif len(self._open) <= limits.RECORD_BYTES:
                self._open += run
            self._last, at = run[-1:], brackets.end()
        return None


def _end_of(pattern: re.Pattern[bytes], data: bytes, at: int) -> int:
    match = pattern.match(data, at)
    return match.end() if match else at


def _wrapped_array(source: Source) -> int | None:
    """Where the records start in a file such as {"status": "ok", "articles": [{...}, ...]}."""
    head = source.head.decode("latin-1")  # one character a byte keeps the offsets
    at = len(codecs.BOM_UTF8) if source.head.startswith(codecs.BOM_UTF8) else 0
    top: dict[str, Any] = {}
    found = None
    try:
        while key := _KEY.match(head, at):
            name = parse_json(key[1].encode("latin-1"), source)
            top[name] = None
            item = _FIRST_ITEM.match(head, key.end())
            if item and found is None and _starts_a_document(head, item.end(), source):
                found = key.end()
            if head.startswith("{", key.end()) and found is None:
                top[name] = parse_json(_value_at(head, key.end()), source)
            at = key.end() + len(_value_at(head, key.end()))
        if head[at:].strip() not in ("}", ""):
            return None  # more objects follow, so each is a record
    except (BadRecord, ValueError, RecursionError):
        pass  # the head ends inside this value
    return None if has_text_field(top, source.options) else found


def _value_at(head: str, at: int) -> bytes:
    return head[at : JSON_DECODER.raw_decode(head, at)[1]].encode("latin-1")


def _starts_a_document(head: str, at: int, source: Source) -> bool:
    try:
        return has_text_field(parse_json(_value_at(head, at), source), source.options)
    except (BadRecord, ValueError, RecursionError):
        return True  # too long for the head, or broken: either way not a small list of tags
