"""JSON Lines: an object a line."""

import json
from collections.abc import Iterator
from typing import Any

from transforms.read import limits
from transforms.read.formats.lines import filled_lines
from transforms.read.records import BadRecord, Record, oversized
from transforms.read.source import Source
from transforms.read.streams import Stream

# Hand-made exports leave tabs unescaped, and their meaning is not in doubt.
JSON_DECODER = json.JSONDecoder(strict=False)


def read(stream: Stream, source: Source) -> Iterator[Record]:
    for offset, number, line in filled_lines(stream, source):
        try:
            yield source.from_row(offset, parse_json(line, source))
        except BadRecord as fault:
            yield source.reject(offset, fault, line, number)


def parse_json(data: bytes, source: Source) -> Any:
    if len(data) > limits.RECORD_BYTES:
        raise oversized()
    try:
        # Files joined with `cat` have a byte-order mark in the middle.
        value = JSON_DECODER.decode(source.decode(data).removeprefix("\ufeff"))
    except RecursionError:
        raise _too_deep() from None
    except json.JSONDecodeError as error:
        cause = error.msg.removesuffix(" at")
        raise BadRecord("invalid_json", f"{cause} at character {error.pos + 1}") from None
    except ValueError:
        raise BadRecord("invalid_json", "a number has thousands of digits") from None
    _check_depth(value)
    return value


def _check_depth(value: Any) -> None:
    level = [value] if isinstance(value, dict | list) else []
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
