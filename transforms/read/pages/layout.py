"""The kernel that goes through a page's tree and gathers its text into blocks, inside boxes."""

import sys
from typing import Any, NamedTuple

import numpy as np

from ner.arrays.hashing import SEED, mix
from ner.arrays.kernel import Array, inline_step, integer, kernel, step
from transforms.read.pages.hints import (
    APPARATUS,
    DATED,
    DESCRIBES,
    ELSEWHERE,
    HIDDEN,
    WORDS,
    hints_of,
    is_publication_date,
)
from transforms.read.pages.letters import (
    AMPERSAND,
    CHARACTER_BITS,
    is_space,
    read_character,
    read_reference,
)
from transforms.read.pages.tree import tags
from transforms.read.pages.tree.nodes import NONE, ROOT, TEXT, Tree, has, move_children, value_of
from transforms.read.pages.tree.tokens import small_code


def _record(whole: str, real: str = "", flags: str = "") -> np.dtype:
    kinds = ((whole, np.int64), (real, np.float64), (flags, np.bool_))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


# An element that is not inline, with the blocks from `start` up to `end`.
BOX = _record(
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
BLOCK = _record(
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

_NOTE = _record(  # of each node
    "hints "
    "inside "  # the landmarks inside it
    "size "  # the bytes of text inside it
    "inline "  # what its text takes from the inline elements around
    "late",  # of a late part and of its template: that part
    flags="has_hints",
)
# How many of each there are, the open box, and the white space owed before the next letter.
_PROGRESS = _record("boxes blocks size describing published box gap")
_SPACE, _LINE, _PARAGRAPH = 1, 2, 3

_TITLE, _PROSE = 1, 2
_LANDMARKS = np.zeros(len(tags.NAMES) + 1, np.int64)
_LANDMARKS[[tags.H2, tags.P, tags.BR, tags.TEMPLATE]] = _PROSE
_LANDMARKS[[tags.H1, tags.ARTICLE]] = _TITLE | _PROSE
_SMALL_FOOTER = 1000
_UTF_32 = "utf-32-le" if sys.byteorder == "little" else "utf-32-be"
_BLANK, _LF, _CR = b" \n\r"


class Layout(NamedTuple):
    text: str  # of all the blocks
    boxes: Array  # each before those inside it
    blocks: Array
    describing: list[int]  # the nodes that may give the page's title, address or date
    published: int  # the first node that is marked as the date of publication


def lay_out(tree: Tree) -> Layout:
    count = len(tree.nodes)
    notes, progress = np.zeros(count, _NOTE), np.zeros(1, _PROGRESS)
    boxes, blocks = np.zeros(count, BOX), np.zeros(count, BLOCK)
    text, describing = np.empty(len(tree.data), np.uint32), np.empty(count, np.int64)
    parts = np.array([ROOT, *_late_parts(tree, notes["late"])])
    _lay_out(tree.data, tree.nodes, WORDS, parts, notes, progress, boxes, blocks, text, describing)
    box_count, block_count, size, described, published, *_ = progress.item()
    return Layout(
        str(text[:size].data, _UTF_32),
        boxes[:box_count],
        blocks[:block_count],
        describing[:described].tolist(),
        published,
    )


def _late_parts(tree: Tree, late: Array) -> list[int]:
    """React sends a late part of a page as <div hidden id="S:1">, and a script moves it to its
    <template id="B:1">. Notes the part for both."""
    nodes, wanted = tree.nodes, 1 << tags.HIDDEN | 1 << tags.ID
    parts = {
        name: node
        for node in np.flatnonzero(nodes["attributes"] & wanted == wanted).tolist()
        if nodes["parent"][node] == ROOT and tree.tag(node) != "template"
        if "S:" in (name := tree.attribute(node, "id"))
    }
    if parts:
        late[list(parts.values())] = list(parts.values())
        for node in np.flatnonzero(nodes["name"] == tags.TEMPLATE).tolist():
            name = tree.attribute(node, "id").replace("B:", "S:").replace("P:", "S:")
            late[node] = parts.get(name, NONE)
    return list(parts.values())


@step
def _survey(data: Array, nodes: Array, notes: Array, progress: Any) -> None:
    """Notes what is inside each node."""
    node, is_done = integer(ROOT), False
    while (node != ROOT) | (not is_done):
        own, note = nodes[node], notes[node]
        is_candidate = (progress.published == NONE) & (own.original == node) & (not is_done)
        if is_candidate & (own.attributes != 0) and is_publication_date(data, own):
            progress.published = node
        if (not is_done) & (own.first != NONE):
            node = own.first
        elif node == ROOT:
            break
        else:
            landmarks = _LANDMARKS[min(own.name, len(_LANDMARKS) - 1)] if own.name >= 0 else 0
            notes[own.parent].inside |= note.inside | landmarks
            notes[own.parent].size += own.end - own.start if own.name == TEXT else note.size
            is_done = own.next == NONE
            node = own.parent if is_done else own.next


@inline_step
def _hints(data: Array, node: Any, words: Array, original: Any) -> int:
    """A style may be opened again in each paragraph, and is looked at once."""
    if (node.traits & (tags.HTML | tags.NOT_TEXT) == tags.HTML) & (not original.has_hints):
        original.hints, original.has_hints = hints_of(data, node, words), True
    return original.hints


@inline_step
def _is_furniture(name: int, hints: int, note: Any) -> bool:
    """A menu or a large footer: nothing in it is the article, its headline or its date."""
    is_large = (name == tags.UL) | (name == tags.ASIDE)
    is_large |= (name == tags.FOOTER) & (note.size > _SMALL_FOOTER)
    lacks = _TITLE if is_large else _PROSE
    return (hints & ELSEWHERE != 0) & (is_large | (name == tags.DIV)) & (not note.inside & lacks)


@step
def _add_text(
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
            gap = _after_break(gap) if keeps_lines & (character == _LF) else max(gap, _SPACE)
        elif character:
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
def _after_break(gap: int) -> int:
    return _PARAGRAPH if gap >= _LINE else _LINE


@step
def _end_block(progress: Any, boxes: Array, blocks: Array, text: Array) -> None:
    block, box = blocks[progress.blocks], boxes[progress.box]
    if not block.letters:
        block.dated = NONE
        return
    block.box, block.name, block.traits = progress.box, box.name, box.traits
    block.end = blocks[progress.blocks + 1].start = progress.size
    progress.blocks += 1
    around = boxes[box.parent]
    style = mix(mix(mix(mix(integer(SEED), box.name), box.classes), around.name), around.classes)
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
def _open_box(data: Array, element: Any, hints: int, progress: Any, boxes: Array) -> None:
    box = boxes[progress.boxes]
    box.parent, box.start, box.has_control = progress.box, progress.blocks, False
    box.name, box.traits, box.hints = element.name, element.traits, hints
    start, end = value_of(element, integer(tags.CLASS))
    box.classes = small_code(data, start, end) * (start < end)
    progress.box = progress.boxes
    progress.boxes += 1


@step
def _close_box(progress: Any, boxes: Array) -> None:
    """A box with no text is forgotten."""
    box = boxes[progress.box]
    box.end, progress.box = progress.blocks, box.parent
    if box.end == box.start:
        boxes[box.parent].has_control |= box.has_control
        progress.boxes -= 1


@kernel
def _lay_out(
    data: Array,
    nodes: Array,
    words: Array,
    parts: Array,
    notes: Array,
    progresses: Array,
    boxes: Array,
    blocks: Array,
    text: Array,
    describing: Array,
) -> None:
    """`parts` are the root, then the late parts, which come last if no template takes them."""
    progress = progresses[0]
    _survey(data, nodes, notes, progress)
    _open_box(data, nodes[ROOT], integer(0), progress, boxes)
    for index in range(len(parts)):
        if parts[index] != ROOT:
            move_children(nodes, parts[index], integer(ROOT))
        parent, node = integer(ROOT), nodes[ROOT].first
        while (node != NONE) | (parent != ROOT):
            if node == NONE:
                left = nodes[parent]
                if not (left.traits & tags.INLINE != 0) | (left.name == tags.TEMPLATE):
                    _end_block(progress, boxes, blocks, text)
                    _close_box(progress, boxes)
                parent, node = left.parent, left.next
                continue
            own, note, block = nodes[node], notes[node], blocks[progress.blocks]
            name, inline, enters = own.name, notes[parent].inline, False
            hints = _hints(data, own, words, notes[own.original])
            if name == TEXT:
                keeps_lines = boxes[progress.box].name == tags.PRE
                _add_text(data, own, inline, keeps_lines, progress, block, text)
            elif name == tags.BR:
                progress.gap = _after_break(progress.gap)
            elif own.traits & tags.CONTROL:
                boxes[progress.box].has_control = True
            elif own.traits & tags.DESCRIBING:
                describing[progress.describing] = node
                progress.describing += hints & DESCRIBES != 0
            elif name == tags.TEMPLATE:
                enters = note.late != NONE
                if enters:
                    move_children(nodes, note.late, node)
            elif (own.traits & tags.NOT_TEXT) | note.late:
                pass
            elif own.traits & tags.INLINE:
                if (hints & DATED != 0) & (block.dated == NONE):
                    block.dated = node
                inline |= ELSEWHERE * ((name == tags.A) & has(own, integer(tags.HREF)))
                inline |= APPARATUS * (hints & (ELSEWHERE | APPARATUS) != 0)
                enters = not hints & HIDDEN
            else:
                _end_block(progress, boxes, blocks, text)
                enters = not _is_furniture(name, hints, note)
                if enters:
                    _open_box(data, own, hints, progress, boxes)
                    inline &= ELSEWHERE
            note.inline = inline
            parent, node = (node, own.first) if enters else (parent, own.next)
        _end_block(progress, boxes, blocks, text)
    boxes[0].end = progress.blocks
