"""The elements that are open while a page is parsed, and the styles that are in force.

The standard calls them the stack of open elements and the list of active formatting elements.
"""

from typing import Any

import numpy as np

from ner.arrays.kernel import Array, inline_step, step
from transforms.read import limits
from transforms.read.pages.tree import tags
from transforms.read.pages.tree.nodes import NONE, TEXT, move_children, put

# The limits are checked between tags, and one tag may open every style again.
ROOM = 2 * limits.HTML_DEPTH + 100
# The first item of a list is its length, so place 0 means "not there".
STATE = np.dtype(
    [
        ("open", np.int64, ROOM),
        ("styles", np.int64, ROOM),  # NONE stands for a marker
        ("count", np.int64),  # of nodes
        ("form", np.int64),
        ("has_doctype", np.bool_),
    ]
)
# From the standard.
_SAME_STYLES, _ADOPTIONS, _STYLES_ADOPTED = 3, 8, 3


@inline_step
def _push(items: Array, node: int) -> None:
    items[0] += 1
    items[items[0]] = node


@step
def place_in(items: Array, node: int) -> int:
    place = items[0]
    while place and items[place] != node:
        place -= 1
    return place


@step
def remove(items: Array, place: int) -> None:
    if place:
        for each in range(place, items[0]):
            items[each] = items[each + 1]
        items[0] -= 1


@inline_step
def current(state: Any) -> int:
    return state.open[state.open[0]]


@step
def new_node(nodes: Array, state: Any, name: int) -> int:
    node = nodes[state.count]
    node.parent = node.first = node.last = NONE
    node.name, node.original, node.attributes = name, state.count, 0
    node.traits = 0 if name == TEXT else tags.TRAITS[name]
    state.count += 1
    return node.original


@step
def _copy(nodes: Array, state: Any, element: int) -> int:
    nodes[state.count] = nodes[element]
    node = nodes[state.count]
    node.parent = node.first = node.last = NONE
    state.count += 1
    return state.count - 1


@step
def find_open(nodes: Array, state: Any, name: int, kinds: int, scope: int) -> int:
    """The place of the innermost element with the name or one of `kinds`, inside `scope`."""
    place = state.open[0]
    while place > 1:
        element = nodes[state.open[place]]
        if (element.name == name) | (element.traits & kinds != 0):
            return place
        if element.traits & scope:
            break
        place -= 1
    return 0


@step
def insert(nodes: Array, state: Any, node: int, parent: int) -> None:
    """What a table cannot hold goes before it."""
    before = NONE
    if nodes[parent].traits & tags.HOLDS_ONLY_PARTS and not nodes[node].traits & tags.TABLE_PART:
        before = state.open[find_open(nodes, state, tags.TABLE, 0, 0)]
        parent = nodes[before].parent
    put(nodes, node, parent, before)


@step
def open_element(nodes: Array, state: Any, element: int) -> None:
    insert(nodes, state, element, current(state))
    if not nodes[element].traits & tags.VOID:
        _push(state.open, element)
    if nodes[element].traits & tags.MARKER:
        _push(state.styles, NONE)


@step
def close_from(nodes: Array, state: Any, place: int) -> None:
    """Closes the element at the place, if any, and those inside it."""
    while 0 < place <= state.open[0]:
        element = nodes[current(state)]
        state.open[0] -= 1
        if element.traits & tags.MARKER:
            state.styles[0] = place_in(state.styles, NONE) - 1
        if element.name == tags.TEMPLATE:  # what it holds is no part of the page
            element.first = element.last = NONE


@step
def add_style(nodes: Array, state: Any, element: int) -> None:
    """Of styles that are alike, the last three stay."""
    place, alike = state.styles[0], 0
    while place and state.styles[place] != NONE:
        alike += nodes[state.styles[place]].code == nodes[element].code
        if alike == _SAME_STYLES:
            remove(state.styles, place)
            break
        place -= 1
    _push(state.styles, element)


@step
def reopen_styles(nodes: Array, state: Any) -> None:
    styles = state.styles
    place = styles[0]
    while place and styles[place] != NONE and not place_in(state.open, styles[place]):
        place -= 1
    for each in range(place + 1, styles[0] + 1):
        styles[each] = _copy(nodes, state, styles[each])
        open_element(nodes, state, styles[each])


@step
def find_style(nodes: Array, state: Any, name: int) -> int:
    place = state.styles[0]
    while place and state.styles[place] != NONE:
        if nodes[state.styles[place]].name == name:
            return place
        place -= 1
    return 0


@step
def _adopt(nodes: Array, state: Any, outer: int, inner: int) -> None:
    """Moves the block at place `inner` out of the style at `outer`, and a copy of that into it."""
    style, block = state.open[outer], state.open[inner]
    moved = block
    for place in range(inner - 1, outer, -1):
        listed = place_in(state.styles, state.open[place])
        if listed and inner - place <= _STYLES_ADOPTED:
            copy = state.styles[listed] = state.open[place] = _copy(nodes, state, state.open[place])
            put(nodes, moved, copy, NONE)
            moved = copy
        else:
            remove(state.styles, listed)
            remove(state.open, place)
    insert(nodes, state, moved, state.open[outer - 1])
    copy = state.styles[place_in(state.styles, style)] = _copy(nodes, state, style)
    move_children(nodes, block, copy)
    put(nodes, copy, block, NONE)
    inner = place_in(state.open, block)
    for place in range(outer, inner):
        state.open[place] = state.open[place + 1]
    state.open[inner] = copy


@step
def close_style(nodes: Array, state: Any, name: int) -> None:
    """Closes a style that is in force. Blocks inside it stay open: the "adoption agency"."""
    for _ in range(_ADOPTIONS):
        listed = find_style(nodes, state, name)
        outer, inner = place_in(state.open, state.styles[listed]), 0
        for place in range(state.open[0], outer if outer else state.open[0], -1):
            traits = nodes[state.open[place]].traits
            if traits & tags.SCOPE:
                return
            if traits & tags.SPECIAL:
                inner = place
        if not inner:
            remove(state.styles, listed)
            close_from(nodes, state, outer)
            return
        _adopt(nodes, state, outer, inner)
