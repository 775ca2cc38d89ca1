"""Steps that find where a tag, a comment or a script ends, in UTF-8 followed by `PADDING`."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from ner.arrays.bits import lowest_bit
from ner.arrays.hashing import MISSING, SEED, build_table, find, hash_text, mix
from ner.arrays.kernel import Array, inline_step, integer, step
from ner.arrays.memory import intrinsic
from transforms.read.pages.tree import tags
from transforms.read.pages.tree.nodes import has

END = 0xFF  # no byte of UTF-8
_AT_ONCE = 32
PADDING = bytes([END]) * 2 * _AT_ONCE
OPEN, CLOSE, SLASH, BANG, _QUERY, DASH, _EQUALS, _QUOTE, _APOSTROPHE = b"<>/!?-=\"'"
_OPEN_BRACKET, _C, _CLOSE_BRACKET = b"[C]"
_SPACES = b" \t\n\f\r"


def byte_set(members: bytes) -> Array:
    return np.array([byte in members for byte in range(256)])


def word_table(values: dict[str, int]) -> Array:
    """A table for `find`, by the words' codes."""
    table = build_table(np.array(list(map(hash_text, values))), np.array(list(values.values())))
    table.flags.writeable = False  # as a kernel's constants are, so that `find` is compiled once
    return table


SMALL = np.frombuffer(bytes(range(256)).lower(), np.uint8)
IS_SPACE = byte_set(_SPACES)
IS_LETTER = byte_set(bytes(byte for byte in range(256) if bytes([byte]).isalpha()))
_ENDS_VALUE = byte_set(_SPACES + b">" + PADDING)
_ENDS_NAME = byte_set(_SPACES + b">/" + PADDING)
_ENDS_KEY = byte_set(_SPACES + b">/=" + PADDING)
_NAMES = word_table({name: number for number, name in enumerate(tags.NAMES)})
_KEYS = word_table({name: number for number, name in enumerate(tags.ATTRIBUTES)})


@intrinsic
def _places(_: Any, data: Any, at: Any, byte: Any) -> Any:
    """A bit for each of the 32 bytes from `at` that is `byte` or END."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, values: list[Any]) -> Any:
        array = context.make_array(signature.args[0])(context, builder, values[0])
        vector, index = ir.VectorType(ir.IntType(8), _AT_ONCE), ir.IntType(32)
        address = builder.bitcast(builder.gep(array.data, [values[1]]), vector.as_pointer())
        found = builder.load(address, align=1)
        one = builder.insert_element(vector(None), values[2], index(0))
        wanted = builder.shuffle_vector(one, one, ir.VectorType(index, _AT_ONCE)(None))
        bits = builder.or_(
            builder.icmp_unsigned("==", found, wanted),
            builder.icmp_unsigned("==", found, vector([END] * _AT_ONCE)),
        )
        return builder.zext(builder.bitcast(bits, ir.IntType(_AT_ONCE)), ir.IntType(64))

    return types.int64(data, types.intp, types.uint8), generate


@inline_step
def _next(data: Array, at: int, byte: int) -> int:
    """Where the byte next is, or else END. Most of a page is passed over in this way."""
    places = _places(data, at, byte)
    while places == 0:
        at += _AT_ONCE
        places = _places(data, at, byte)
    return at + lowest_bit(places)


@inline_step
def small_code(data: Array, start: int, end: int) -> int:
    """The code of the bytes in small letters."""
    code = SEED
    for at in range(start, end):
        code = mix(code, integer(SMALL[data[at]]))
    return code


@inline_step
def after_spaces(data: Array, at: int) -> int:
    while IS_SPACE[data[at]]:
        at += 1
    return at


@inline_step
def _until(data: Array, at: int, stops: Array) -> int:
    while not stops[data[at]]:
        at += 1
    return at


@step
def text_end(data: Array, at: int) -> int:
    while True:
        at = _next(data, at, OPEN)
        second = data[at + 1]
        if data[at] == END or IS_LETTER[second] | (second == SLASH):
            return at
        if (second == BANG) | (second == _QUERY):
            return at
        at += 1


@step
def read_tag(data: Array, at: int, element: Any) -> bool:
    """Fills the element in from its name at `at` up to `>` or END. True if it ends in `/>`."""
    element.start = _until(data, at, _ENDS_NAME)
    code = small_code(data, at, element.start)
    element.name, element.traits = find(_NAMES, code), tags.HTML
    if element.name == MISSING:
        element.name = tags.UNKNOWN + (code & 2**60 - 1)
    else:
        element.traits = tags.TRAITS[element.name]
    at = end = element.start
    while True:
        while IS_SPACE[data[at]] | (data[at] == SLASH):
            at += 1
        if _ENDS_VALUE[data[at]]:
            element.end = at
            return at > end and data[at - 1] == SLASH
        key_end = _until(data, at + 1, _ENDS_KEY)
        key = find(_KEYS, small_code(data, at, key_end))
        at = start = end = after_spaces(data, key_end)
        if data[at] == _EQUALS:
            start = after_spaces(data, at + 1)
            if (data[start] == _QUOTE) | (data[start] == _APOSTROPHE):
                end = _next(data, start + 1, integer(data[start]))
                start, at = start + 1, end + 1
            else:
                at = end = _until(data, start, _ENDS_VALUE)
        if key != MISSING and not has(element, key):
            element.attributes |= 1 << key
            element.starts[key], element.ends[key] = start, end


@step
def comment_end(data: Array, at: int, is_foreign: bool) -> int:
    """The last byte of a comment, a doctype or, in a foreign element, a CDATA section."""
    is_comment = (data[at + 1] == BANG) & (data[at + 2] == DASH) & (data[at + 3] == DASH)
    is_section = (data[at + 1] == BANG) & (data[at + 2] == _OPEN_BRACKET) & (data[at + 3] == _C)
    is_section &= is_foreign
    twice = DASH if is_comment else _CLOSE_BRACKET
    end = _next(data, at, CLOSE)
    while (is_comment | is_section) and data[end] != END:
        last = end - 1 - (is_comment & (data[end - 1] == BANG) & (end > at + 6))
        if (data[last] == twice) & (data[last - 1] == twice):
            break
        end = _next(data, end + 1, CLOSE)
    return end


@step
def _repeats(data: Array, name: int, at: int) -> bool:
    """Whether the tag's name at `name` is also at `at`."""
    while not _ENDS_NAME[data[name]]:
        if SMALL[data[name]] != SMALL[data[at]]:
            return False
        name, at = name + 1, at + 1
    return _ENDS_NAME[data[at]] and data[at] != END


@step
def is_closed(data: Array, name: int, at: int) -> bool:
    """Whether the next tag with the name at `name` is an end tag."""
    while True:
        at = _next(data, at, OPEN)
        is_end = data[at + 1] == SLASH
        if data[at] == END or _repeats(data, name, at + 1 + is_end):
            return is_end
        at += 1


@step
def raw_text_end(data: Array, name: int, at: int, is_script: bool) -> int:
    """Where the end tag is. A script may write another between `<!--` and `-->`."""
    in_comment = in_other = False
    while True:
        if not in_comment:
            at = _next(data, at, OPEN)
        byte, second = data[at], data[at + 1]
        if byte == END:
            return at
        if (byte == CLOSE) & (data[at - 1] == DASH) & (data[at - 2] == DASH):
            in_comment = in_other = False
        elif (byte == OPEN) & (second == BANG):
            in_comment |= is_script & (data[at + 2] == DASH) & (data[at + 3] == DASH)
        elif byte == OPEN and _repeats(data, name, at + 1 + (second == SLASH)):
            if second == SLASH and not in_other:
                return at
            in_other = in_comment & (second != SLASH)
        at += 1
