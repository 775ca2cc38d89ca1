"""What each tag opens and closes."""

from typing import Any

import numpy as np

from ner.arrays.kernel import Array, kernel, step
from transforms.read import limits
from transforms.read.pages.tree import tags, tokens
from transforms.read.pages.tree.nodes import NODE, NONE, ROOT, TEXT, Tree, has
from transforms.read.pages.tree.stacks import (
    ROOM,
    STATE,
    add_style,
    close_from,
    close_style,
    current,
    find_open,
    find_style,
    insert,
    new_node,
    open_element,
    place_in,
    remove,
    reopen_styles,
)
from transforms.read.records import BadRecord

_TOO_DEEP, _FULL = -1, -2
_USUAL_NODES = 20_000
_DEPTH = limits.HTML_DEPTH
_D = ord("d")
_HOLDING_HTML = tags.SPECIAL | tags.ITEM_SCOPE | tags.SCOPE


def parse(markup: bytes) -> Tree:
    """The markup must be valid UTF-8."""
    data = np.frombuffer(markup + tokens.PADDING, np.uint8)
    for room in (min(_USUAL_NODES, limits.HTML_NODES), limits.HTML_NODES):
        nodes = np.empty(room + ROOM, NODE)
        if (count := _parse(data, len(markup), nodes, np.zeros(1, STATE))) == _TOO_DEEP:
            raise BadRecord("too_deep", f"the page nests over {_DEPTH} elements")
        if count != _FULL:
            return Tree(markup, data, nodes[:count])
    raise BadRecord("too_large", f"the page has over {limits.HTML_NODES:,} elements and texts")


@step
def _close(nodes: Array, state: Any, name: int, kinds: int, scope: int) -> bool:
    place = find_open(nodes, state, name, kinds, scope)
    close_from(nodes, state, place)
    return place > 0


@step
def _close_while(nodes: Array, state: Any, kinds: int) -> None:
    while nodes[current(state)].traits & kinds:
        state.open[0] -= 1


@step
def _start_table_part(nodes: Array, state: Any, element: int) -> None:
    """Closes the part before it, and opens the section and the row that it lacks."""
    place = find_open(nodes, state, tags.TABLE, 0, tags.TABLE_SCOPE)
    if place:
        traits = nodes[element].traits
        for level in range(2 if traits & tags.CELL else 1 if traits & tags.ROW else 0):
            place += 1
            wanted = tags.ROW if level else tags.SECTION
            if place > state.open[0] or not nodes[state.open[place]].traits & wanted:
                close_from(nodes, state, place)
                open_element(nodes, state, new_node(nodes, state, tags.TR if level else tags.TBODY))
        close_from(nodes, state, place + 1)
        open_element(nodes, state, element)


@step
def _close_before(nodes: Array, state: Any, name: int, traits: int) -> None:
    """Closes what cannot hold the element."""
    if (name == tags.LI) | (traits & tags.DEFINITION != 0):
        _close(nodes, state, name, traits & tags.DEFINITION, tags.ITEM_SCOPE)
    elif name == tags.TABLE:
        _close(nodes, state, name, 0, tags.MARKER)
    elif name == tags.BUTTON:
        _close(nodes, state, name, 0, tags.SCOPE)
    elif (name == tags.A) | (name == tags.NOBR) and find_style(nodes, state, name):
        earlier = state.styles[find_style(nodes, state, name)]
        close_style(nodes, state, name)
        remove(state.styles, place_in(state.styles, earlier))
        remove(state.open, place_in(state.open, earlier))
    if traits & tags.ENDS_PARAGRAPH and (name != tags.TABLE) | state.has_doctype:
        _close(nodes, state, tags.P, 0, tags.SCOPE | tags.BUTTON_SCOPE)
    if traits & nodes[current(state)].traits & (tags.HEADING | tags.ENDS_ITS_LIKE):
        state.open[0] -= 1


@step
def _start(nodes: Array, state: Any, element: int) -> None:
    own, root = nodes[element], nodes[ROOT]
    name, traits = own.name, own.traits
    if (name == tags.HTML_ROOT) & (not has(root, tags.LANG)):
        root.attributes = own.attributes & 1 << tags.LANG
        root.starts[tags.LANG], root.ends[tags.LANG] = own.starts[tags.LANG], own.ends[tags.LANG]
    if traits & tags.TABLE_PART:
        _start_table_part(nodes, state, element)
    if traits & (tags.IGNORED | tags.TABLE_PART) or (name == tags.FORM) & (state.form != NONE):
        return
    if name == tags.FORM:
        state.form = element
        if nodes[current(state)].traits & tags.HOLDS_ONLY_PARTS:
            return
    if traits & tags.ENDS_SELECT:
        was_open = _close(nodes, state, tags.SELECT, 0, tags.SCOPE)
        if was_open & (name == tags.SELECT):
            return
    _close_before(nodes, state, name, traits)
    if not traits & tags.NEEDS_NO_STYLE:
        reopen_styles(nodes, state)
    open_element(nodes, state, element)
    if traits & tags.STYLE:
        add_style(nodes, state, element)


@step
def _end(nodes: Array, state: Any, name: int, traits: int) -> None:
    if not nodes[current(state)].traits & tags.HTML:
        if (name == tags.P) | (name == tags.BR):
            _close_while(nodes, state, tags.FOREIGN)
        elif _close(nodes, state, _foreign(name), 0, tags.HTML):
            return
    if traits & tags.STYLE and find_style(nodes, state, name):
        close_style(nodes, state, name)
    elif name == tags.FORM:  # what is open inside it stays open
        form, state.form = state.form, NONE
        if form and find_open(nodes, state, name, 0, tags.SCOPE):
            _close_while(nodes, state, tags.END_IS_IMPLIED)
            remove(state.open, place_in(state.open, form))
    else:
        scope = tags.SCOPE | tags.LIST_SCOPE * (name == tags.LI)
        scope |= tags.BUTTON_SCOPE * (name == tags.P)
        if traits & (tags.TABLE_PART | tags.TABLE_SCOPE):
            scope = tags.TABLE_SCOPE * (name != tags.TEMPLATE)
        elif not traits & (tags.SPECIAL | tags.ENDS_PARAGRAPH):
            scope = tags.SPECIAL
        was_open = _close(nodes, state, name, traits & tags.HEADING, scope)
        if name == tags.BR:
            reopen_styles(nodes, state)
        if (not was_open) & ((name == tags.P) | (name == tags.BR)):
            insert(nodes, state, new_node(nodes, state, name), current(state))


@step
def _foreign(name: int) -> int:
    """A number that no element of HTML has."""
    return TEXT - 1 - name


@step
def _add_text(nodes: Array, state: Any, start: int, end: int) -> None:
    if not nodes[current(state)].traits & (tags.FOREIGN | tags.RAW):
        reopen_styles(nodes, state)
    text = new_node(nodes, state, TEXT)
    nodes[text].start, nodes[text].end = start, end
    insert(nodes, state, text, current(state))


@step
def _add_tag(data: Array, nodes: Array, state: Any, at: int) -> int:
    """Reads the tag whose name is at `at`, and says where to go on."""
    element = new_node(nodes, state, TEXT)
    own = nodes[element]
    closes_itself = tokens.read_tag(data, at, own)
    traits, after = own.traits, own.end + 1
    if data[own.end] == tokens.END:
        state.count -= 1
        return after
    if data[at - 1] == tokens.SLASH:
        state.count -= 1
        _end(nodes, state, own.name, traits)
        return after
    if traits & tags.ENDS_FOREIGN:
        _close_while(nodes, state, tags.FOREIGN)
    if (traits | nodes[current(state)].traits) & tags.FOREIGN:
        kind = _HOLDING_HTML if traits & tags.HOLDS_HTML else tags.FOREIGN
        own.name, own.traits = _foreign(own.name), kind | tags.NOT_TEXT | tags.VOID * closes_itself
        open_element(nodes, state, element)
        return after
    # Two links are never open at once, and their tags are long.
    is_compared = (traits & tags.STYLE != 0) & (own.name != tags.A)
    own.code = tokens.small_code(data, at, own.end) if is_compared else element
    _start(nodes, state, element)
    if traits & tags.RAW:
        start = after
        # Code with no end tag is that of a page that was cut, and must not become text.
        if (traits & tags.CODE != 0) & (not closes_itself) or tokens.is_closed(data, at, start):
            after = tokens.raw_text_end(data, at, start, own.name == tags.SCRIPT)
        elif not closes_itself:
            after = tokens.text_end(data, start)
        _add_text(nodes, state, start, after)
        state.open[0] -= 1
    return after


@kernel
def _parse(data: Array, size: int, nodes: Array, states: Array) -> int:
    """The number of nodes, or what stopped it."""
    state = states[0]
    for _ in range(2):  # NONE and ROOT
        state.open[1] = new_node(nodes, state, tags.HTML_ROOT)
    state.open[0], at = 1, 0
    while at < size:
        traits = nodes[current(state)].traits
        end = tokens.text_end(data, at)
        name = at + 1 + (data[at + 1] == tokens.SLASH)
        if end > at:
            if not traits & tags.HOLDS_ONLY_PARTS or tokens.after_spaces(data, at) < end:
                _add_text(nodes, state, at, end)
            at = end
        elif tokens.IS_LETTER[data[name]]:
            at = _add_tag(data, nodes, state, name)
        else:
            state.has_doctype |= (data[at + 1] == tokens.BANG) & (tokens.SMALL[data[at + 2]] == _D)
            at = tokens.comment_end(data, at, not traits & tags.HTML) + 1
        # The root counts twice, as <html> and <body>.
        if (state.open[0] >= _DEPTH) | (state.styles[0] >= _DEPTH):
            return _TOO_DEEP
        if state.count > len(nodes) - ROOM:
            return _FULL
    close_from(nodes, state, 2)
    return state.count
