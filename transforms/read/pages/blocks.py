"""The boxes and blocks of a page as records, and the steps that write them."""

from typing import Any

import numpy as np

from ner.arrays.hashing import SEED, mix
from ner.arrays.kernel import Array, inline_step, step
from transforms.read.pages.hints import APPARATUS, ELSEWHERE
from transforms.read.pages.letters import (
    AMPERSAND,
    CHARACTER_BITS,
    is_space,
    read_character,
    read_reference,
)
from transforms.read.pages.tree import tags
from transforms.read.pages.tree.nodes import NONE, value_of
from transforms.read.pages.tree.tokens import small_code


def record(whole: str, real: str = "", flags: str = "") -> np.dtype:
    kinds = ((whole, np.int64), (real, np.float64), (flags, np.bool_))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


# An element that is not inline, with the blocks from `start` up to `end`.
BOX = record(
    "parent name traits hints start end "
    "classes "  # their code, or 0
    "prose "  # how much running text it has
    "apart",  # the innermost box, from itself out, that is no part of the text around it
    "value "  # how much it looks like the article
    "trust",
    "has_control child_has_control "  # a button or a field, outside inner boxes that have text
    "has_exhibit",  # a table or a quotation is its child
)
# The text from `start` up to `end`. Its name and traits are those of its box.
BLOCK = record(
    "box name traits start end letters "
    "style "  # a code for the names and classes of its box and of the box around that
    "dated",  # the first inline element in it that hints at a date
    "linked "  # the share of its letters that is inside links
    "aside",  # the share inside inline elements that hint at something else
    "has_lines has_stop is_noise is_prose",
)
HAS_CLASSES = 1  # the bit of a style that says that both boxes have them
SHORT = 60
_STOPS = np.array(list(map(ord, ".!?…:\"”’»“'。」！？।")))

# How many of each there are, the open box, and the white space owed before the next letter.
PROGRESS = record("boxes blocks size describing published box gap")
_SPACE, _LINE, _PARAGRAPH = 1, 2, 3
_BLANK, _LF, _CR = b" \n\r"
_BYTE_ORDER_MARK = 0xFEFF  # a page that is put together from files may have one for each


@step
def add_text(
    data: Array, node: Any, inline: int, keeps_lines: bool, progress: Any, block: Any, text: Array
) -> None:
    at, size, gap, letters, characters = node.start, progress.size, progress.gap, 0, 0
    while (at < node.end) | (characters != 0):
        if not characters:
            characters, at = read_character(data, at)
            if characters == AMPERSAND:
                characters, at = read_reference(data, at)
            elif (characters == _CR) & (data[at] != _LF):
                characters = _LF
        character, characters = characters & 2**CHARACTER_BITS - 1, characters >> CHARACTER_BITS
        if is_space(character):
            gap = after_break(gap) if keeps_lines & (character == _LF) else max(gap, _SPACE)
        elif (character != 0) & (character != _BYTE_ORDER_MARK):
            if gap and size > block.start:
                text[size] = text[size + 1] = _BLANK if gap == _SPACE else _LF
                size += 1 + (gap == _PARAGRAPH)
                block.has_lines |= gap != _SPACE
            text[size] = character
            size, gap, letters = size + 1, 0, letters + 1
    progress.size, progress.gap = size, gap
    block.letters += letters
    block.linked += letters * (inline & ELSEWHERE != 0)
    block.aside += letters * (inline & APPARATUS != 0)


@inline_step
def after_break(gap: int) -> int:
    return _PARAGRAPH if gap >= _LINE else _LINE


@step
def end_block(progress: Any, boxes: Array, blocks: Array, text: Array) -> None:
    block, box = blocks[progress.blocks], boxes[progress.box]
    if not block.letters:
        block.dated = NONE
        return
    block.box, block.name, block.traits = progress.box, box.name, box.traits
    block.end = blocks[progress.blocks + 1].start = progress.size
    progress.blocks += 1
    around = boxes[box.parent]
    style = mix(mix(mix(mix(SEED, box.name), box.classes), around.name), around.classes)
    block.style = style & ~HAS_CLASSES | (box.classes != 0) & (around.classes != 0)
    block.linked /= block.letters
    block.aside /= block.letters
    for index in range(len(_STOPS)):
        block.has_stop |= text[block.end - 1] == _STOPS[index]
    is_sentence = block.has_stop & (block.linked < 0.9)
    block.is_noise = (block.aside > 0.8) | (block.linked > 0.6) & (not is_sentence)
    is_long = block.end - block.start > (SHORT // 3 if block.has_stop else 2 * SHORT)
    block.is_prose = is_long & (not block.is_noise)


@step
def open_box(data: Array, element: Any, hints: int, progress: Any, boxes: Array) -> None:
    box = boxes[progress.boxes]
    box.parent, box.start, box.has_control = progress.box, progress.blocks, False
    box.name, box.traits, box.hints = element.name, element.traits, hints
    start, end = value_of(element, tags.CLASS)
    box.classes = small_code(data, start, end) * (start < end)
    progress.box = progress.boxes
    progress.boxes += 1


@step
def close_box(progress: Any, boxes: Array) -> None:
    """A box with no text is forgotten."""
    box = boxes[progress.box]
    box.end, progress.box = progress.blocks, box.parent
    if box.end == box.start:
        boxes[box.parent].has_control |= box.has_control
        progress.boxes -= 1
