"""The kernel that goes through a page's tree and gathers its text into blocks, inside boxes."""

import sys
from typing import Any, NamedTuple

import numpy as np

from ner.arrays.kernel import Array, inline_step, kernel, step
from transforms.read.pages.blocks import (
    BLOCK,
    BOX,
    PROGRESS,
    add_text,
    after_break,
    close_box,
    end_block,
    open_box,
    record,
)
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
from transforms.read.pages.tree import tags
from transforms.read.pages.tree.nodes import NONE, ROOT, TEXT, Tree, has, move_children
from transforms.read.pages.tree.tokens import DASH, OPEN

_NOTE = record(  # of each node
    "hints "
    "inside "  # the landmarks inside it
    "size "  # the characters of text inside it, enough to tell a large footer
    "inline "  # what its text takes from the inline elements around
    "late",  # of a late part and of its template: that part
    flags="has_hints",
)
_TITLE, _PROSE, _BOX = 1, 2, 4
_LANDMARKS = np.zeros(tags.UNKNOWN + 1, np.int64)
_LANDMARKS[[tags.H2, tags.P, tags.BR, tags.TEMPLATE]] = _PROSE
_LANDMARKS[[tags.H1, tags.ARTICLE]] = _TITLE | _PROSE
_LANDMARKS[:-1] |= _BOX * (tags.TRAITS & tags.ENDS_PARAGRAPH != 0)
_SMALL_FOOTER = 1000
_UTF_32 = "utf-32-le" if sys.byteorder == "little" else "utf-32-be"


class Layout(NamedTuple):
    text: str  # of all the blocks
    boxes: Array  # each before those inside it
    blocks: Array
    describing: list[int]  # the nodes that may give the page's title, address or date
    published: int  # the first node that is marked as the date of publication


def lay_out(tree: Tree) -> Layout:
    count = len(tree.nodes)
    notes, progress = np.zeros(count, _NOTE), np.zeros(1, PROGRESS)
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


@inline_step
def _characters(data: Array, text: Any) -> int:
    count = 0
    for at in range(text.start, min(text.end, text.start + 4 * _SMALL_FOOTER + 1)):
        count += data[at] & 0xC0 != 0x80
    return count


@step
def _survey(data: Array, nodes: Array, notes: Array, progress: Any) -> None:
    """Notes what is inside each node."""
    node, is_done = ROOT, False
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
            landmarks = _LANDMARKS[min(own.name, tags.UNKNOWN)] if own.name >= 0 else 0
            notes[own.parent].inside |= note.inside | landmarks
            notes[own.parent].size += _characters(data, own) if own.name == TEXT else note.size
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
def _is_in_a_line(data: Array, element: Any, note: Any, block: Any) -> bool:
    """Whether an unknown element, such as Word's <st1:city>, is inline, as in a browser.

    One with a dash in its name is a site's own, which is mostly styled as a box.
    """
    at = element.start - 1
    while (data[at] != OPEN) & (data[at] != DASH):
        at -= 1
    return (not note.inside & _BOX) & ((data[at] == OPEN) | (block.letters > 0))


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
    open_box(data, nodes[ROOT], 0, progress, boxes)
    for index in range(len(parts)):
        if parts[index] != ROOT:
            move_children(nodes, parts[index], ROOT)
        parent, node = ROOT, nodes[ROOT].first
        while (node != NONE) | (parent != ROOT):
            if node == NONE:
                left = nodes[parent]
                if not (left.traits & tags.INLINE != 0) | (left.name == tags.TEMPLATE):
                    end_block(progress, boxes, blocks, text)
                    close_box(progress, boxes)
                parent, node = left.parent, left.next
                continue
            own, note, block = nodes[node], notes[node], blocks[progress.blocks]
            name, inline, enters = own.name, notes[parent].inline, False
            hints = _hints(data, own, words, notes[own.original])
            if name >= tags.UNKNOWN and _is_in_a_line(data, own, note, block):
                own.traits |= tags.INLINE
            if name == TEXT:
                keeps_lines = boxes[progress.box].name == tags.PRE
                add_text(data, own, inline, keeps_lines, progress, block, text)
            elif name == tags.BR:
                progress.gap = after_break(progress.gap)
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
                inline |= ELSEWHERE * ((name == tags.A) & has(own, tags.HREF))
                inline |= APPARATUS * (hints & (ELSEWHERE | APPARATUS) != 0)
                enters = not hints & HIDDEN
            else:
                end_block(progress, boxes, blocks, text)
                enters = not _is_furniture(name, hints, note)
                if enters:
                    open_box(data, own, hints, progress, boxes)
                    inline &= ELSEWHERE
            note.inline = inline
            parent, node = (node, own.first) if enters else (parent, own.next)
        end_block(progress, boxes, blocks, text)
    boxes[0].end = progress.blocks
