"""JSON: an object a line, an array, an array inside an object, or indented objects."""

import codecs
import json
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from itertools import count
from typing import Any

from transforms.read import fields, headers, limits
from transforms.read.exports import is_one_record, records_in
from transforms.read.formats.contract import Clues, Format
from transforms.read.formats.text import filled_lines
from transforms.read.records import BadRecord, Fault, Record
from transforms.read.source import Source
from transforms.read.streams import Damage, Stream, cut_short, hole_in

# Exports written by hand leave tabs unescaped, and their meaning is not in doubt.
_DECODER = json.JSONDecoder(strict=False)
JSON_START = re.compile(rb'\{\s*["}]|\[\s*[{\]]|\[\s*"(?:[^"\\\n]|\\.)*+"\s*,')
_SURELY_JSON = re.compile(rb'(?:\[\s*+)?\{\s*+"[^"\n]{1,100}+"\s*+:')
# A string stops at a line break too, so that a lost quote spoils one line and no more.
_INSIDE = rb'(?:[^"\\\n]++|\\.)*+'
_STRING_REST = re.compile(_INSIDE, re.S)
_TO_BRACKET = re.compile(rb'(?:[^"{}\[\]]++|"%s")*+' % _INSIDE, re.S)
_BRACKETS = re.compile(rb"\[+|\]+|[{}]")
_BARE_VALUE = re.compile(rb"[^,\]{}\n]*+")
_BETWEEN = b" \t\r\n,\0\x1a" + codecs.BOM_UTF8
_KEY = re.compile(r'\s*[{,]\s*("(?:[^"\\]|\\.)*+")\s*:\s*')
_BROKEN = ("invalid_json", "undecodable")
_FIRST_ROW = re.compile(r"\s*+\[\s*+(?=\[)")
_FIRST_ITEM = re.compile(r"\[\s*(?=\{)")


def _is_json(clues: Clues) -> bool:
    if clues.named in ("json", "jsonl"):
        return True
    if clues.named is None:
        return bool(JSON_START.match(clues.start))
    return not clues.is_stated and bool(_SURELY_JSON.match(clues.start))


def _claims(clues: Clues) -> bool:
    if clues.named == "text" and not clues.is_stated and _is_object(clues.start.split(b"\n", 1)[0]):
        return True
    return (
        _is_json(clues)
        and _json_layout(clues.start, "jsonl" if clues.named == "jsonl" else "json") == "jsonl"
    )


def _json_layout(start: bytes, named: str) -> str:
    """People give both `.json` and `.jsonl` to arrays, to lines and to indented objects."""
    lines = [line.rstrip() for line in start.splitlines()[:50] if line.strip()]
    if len(lines) > 1 and _is_object(lines[0]):
        return "jsonl"
    if start.startswith(b"["):
        # An array has commas between its lines; a stray list on the first line does not.
        stray = len(lines) > 1 and lines[0].endswith(b"]") and lines[1].startswith(b"{")
        return "jsonl" if stray else "json"
    if any(line.startswith(b"{") and _is_object(line) for line in lines[1:-1]):
        return "jsonl"
    if len(lines) > 1 and lines[1].lstrip().startswith(b'"'):
        return "json"
    return "jsonl" if len(lines) > 1 and lines[1].startswith(b"{") else named


def _is_object(line: bytes) -> bool:
    try:
        return line.startswith(b"{") and bool(json.loads(line.decode("latin-1"), strict=False))
    except (ValueError, RecursionError):
        return False


def _read_lines(stream: Stream, source: Source) -> Iterator[Record]:
    for offset, number, line in filled_lines(stream, source):
        try:
            value = parse_json(line, source)
        except BadRecord as fault:
            is_cut = line.startswith(b"{") and not line.endswith((b"\n", b"\r", b"}"))
            damage = cut_short("the last line") if is_cut and fault.reason in _BROKEN else None
            yield source.reject(offset, damage or fault, line, number)
        else:
            yield from _records(value, source, offset, line, number)


def _records(
    value: Any, source: Source, offset: int, data: bytes, line: int | None = None
) -> Iterator[Record]:
    """The value as one record, or else each of the records that it holds."""
    rows = records_in(value, source.options)
    for item, row in [(None, value)] if rows is None else enumerate(rows):
        try:
            yield source.from_row(offset, row, item)
        except BadRecord as fault:
            raw = data if item is None else (fields.as_string(row) or "").encode()
            yield source.reject(offset, fault, raw, line)


def parse_json(data: bytes, source: Source) -> Any:
    value = fields.ABSENT
    if source.decode.trusts_utf8 and len(data) <= limits.RECORD_BYTES:
        value = _quick_parser()(data)
    if value is fields.ABSENT:
        value = _parse_leniently(data, source)
    if type(value) is list or (type(value) is dict and not fields.is_flat(value)):
        _check_depth(value)
    return value


@cache
def _quick_parser() -> Callable[[bytes], Any]:
    """Gives ABSENT for all but faultless JSON in UTF-8."""
    import msgspec

    decode = msgspec.json.Decoder().decode

    def parse(data: bytes) -> Any:
        try:
            return decode(data)
        except (msgspec.DecodeError, ValueError, RecursionError):
            return fields.ABSENT

    return parse


def _parse_leniently(data: bytes, source: Source) -> Any:
    """Takes NaN, raw tabs and other encodings too, and names the cause of a failure."""
    if hole := hole_in(data):
        raise BadRecord(*hole.args)
    try:
        # Files joined with `cat` have a byte-order mark in the middle.
        return _DECODER.decode(source.decode(data).removeprefix("\ufeff"))
    except RecursionError:
        raise _too_deep() from None
    except json.JSONDecodeError as error:
        cause = error.msg.removesuffix(" at")
        raise BadRecord("invalid_json", f"{cause} at character {error.pos + 1}") from None
    except ValueError:
        raise BadRecord("invalid_json", "a number has thousands of digits") from None


def _check_depth(value: Any) -> None:
    level = [value]
    for _ in range(limits.JSON_DEPTH):
        level = [
            child
            for parent in level
            for child in (parent.values() if type(parent) is dict else parent)
            if type(child) is dict or type(child) is list
        ]
        if not level:
            return
    raise _too_deep()


def _too_deep() -> BadRecord:
    return BadRecord("too_deep", f"the record nests over {limits.JSON_DEPTH} levels; flatten it")


def _read_values(stream: Stream, source: Source) -> Iterator[Record]:
    names = _first_row(source)
    for offset, data, in_array in _values(stream, source):
        if source.is_past_end(offset):
            return
        try:
            value = parse_json(data, source)
            if isinstance(value, str) and not source.options.text_fields:
                value = {"text": value}
            elif isinstance(value, list) and not records_in(value, source.options):
                if value == names:
                    continue
                value = _named(names, value, source)
        except BadRecord as fault:
            yield source.reject(offset, _fault_of_value(fault, data, in_array), data)
        else:
            yield from _records(value, source, offset, data)


def _fault_of_value(fault: BadRecord, data: bytes, in_array: bool) -> Fault:
    """A large value outside any array is an export, and stands for all its records."""
    if in_array or len(data) < limits.HEAD_BYTES:
        return fault
    if fault.reason == "too_large":
        advice = 'as JSON Lines, as pandas does with to_json(orient="records", lines=True)'
        return BadRecord("too_large", f"{fault.detail}, or save it {advice}")
    return Damage("corrupt", fault.detail) if fault.reason in _BROKEN else fault


def _first_row(source: Source) -> list[str] | None:
    """The names in a file such as [["id", "text"], [1, "..."]]."""
    head = source.head.removeprefix(codecs.BOM_UTF8).decode("latin-1")
    with suppress(BadRecord, ValueError, RecursionError):
        if first := _FIRST_ROW.match(head):
            names = parse_json(_value_at(head, first.end()), source)
            if all(isinstance(name, str) for name in names):
                return names if headers.names_a_text(names, source.options) else None
    return None


def _named(names: list[str] | None, cells: list[Any], source: Source) -> fields.Row:
    if names is None and not source.options.text_fields:
        raise BadRecord(
            "missing_header",
            "the rows are lists with no header; choose an item with --text-field 0, 1 and so on",
        )
    return dict(zip(names or map(str, count()), cells, strict=False))


def record_starts(stream: Stream, source: Source) -> Iterator[int]:
    """A reader that starts in the middle takes it that it is in the same layout as at the top."""
    is_array = _is_array(source) or bool(_wrapped_array(source))
    return (offset for offset, _, in_array in _values(stream, source) if in_array == is_array)


def _is_array(source: Source) -> bool:
    return source.head.lstrip(_BETWEEN).startswith(b"[")


def _values(stream: Stream, source: Source) -> Iterator[tuple[int, bytes, bool]]:
    """Each value's offset and bytes, and whether it is an item of an array.

    Values are found without parsing, so that a bad one costs only itself.
    """
    wrapped_at, is_array = _wrapped_array(source), _is_array(source)
    inside = (is_array or bool(wrapped_at)) and stream.offset > 0
    if wrapped_at and not inside:
        inside = bool(stream.read(wrapped_at + 1))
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
            if not whole and first in b'{["':
                raise cut_short(f"the JSON value at byte {offset}")
            yield offset, data, inside
    if inside:
        raise cut_short("the JSON array")


def _enter_next_array(stream: Stream, source: Source) -> bool:
    """Pass over the rest of a wrapping object, up to another array of documents if it has one."""
    key = b""
    while stream.skip(_BETWEEN + b":"):
        first = stream.peek(1)
        if first == b"}":
            return not stream.read(1)
        is_list = first == b"[" and _FIRST_ITEM.match(stream.peek(4096).decode("latin-1"))
        if is_list and not fields.describes_another(key[:100].decode(errors="ignore").strip('"')):
            # Most items are short, and looking far ahead for each would be slow.
            windows = (stream.peek(size).decode("latin-1") for size in (4096, limits.HEAD_BYTES))
            verdicts = (_is_document(window, 0, source) for window in windows)
            if next((verdict for verdict in verdicts if verdict is not None), True):
                return bool(stream.read(1))
        key, _ = _take_value(stream, first)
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
    top: fields.Row = {}
    found = None
    with suppress(BadRecord, ValueError, RecursionError):  # the head ends inside a value
        while key := _KEY.match(head, at):
            name = parse_json(key[1].encode("latin-1"), source)
            top[name] = None
            if item := _FIRST_ITEM.match(head, key.end()):
                is_wanted = found is None and not fields.describes_another(name)
                if is_wanted and _is_document(head, key.end(), source) is not False:
                    found = key.end()
                top[name] = [parse_json(_value_at(head, item.end()), source)]
            value = _value_at(head, key.end())
            top[name], at = parse_json(value, source), key.end() + len(value)
        if head[at:].strip() not in ("}", ""):
            return None  # more objects follow, so each is read whole
    return None if is_one_record(top, source.options) else found


def _value_at(head: str, at: int) -> bytes:
    return head[at : _DECODER.raw_decode(head, at)[1]].encode("latin-1")


def _is_document(head: str, array_at: int, source: Source) -> bool | None:
    """Whether an array's first item has a text. None if it is broken, or too long for `head`."""
    try:
        item = parse_json(_value_at(head, head.index("{", array_at)), source)
    except (BadRecord, ValueError, RecursionError):
        return None
    return fields.has_text_field(item, source.options)


JSONL = Format(
    "jsonl", _read_lines, (".jsonl", ".ndjson", ".jl"), claims=_claims, by_line=True, resumes=True
)
JSON = Format("json", _read_values, (".json",), claims=_is_json, record_starts=record_starts)
