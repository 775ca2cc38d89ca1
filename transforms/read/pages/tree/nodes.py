"""The nodes of a page, each a record in one array, and the steps that link them."""

import html
import re
from collections.abc import Iterator
from html.entities import html5
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ner.arrays.kernel import Array, inline_step, step
from transforms.read.pages.tree import tags

NONE, ROOT = 0, 1
TEXT = -1  # the name of a node that is no element
NODE = np.dtype(
    [
        *((link, np.int64) for link in ("parent", "first", "last", "next", "previous")),
        ("name", np.int64),
        ("traits", np.int64),
        # The bytes of a text, or of an element's attributes.
        ("start", np.int64),
        ("end", np.int64),
        ("original", np.int64),  # itself, or the style that it opens again
        ("code", np.int64),  # of a style's tag
        ("attributes", np.int64),  # a bit for each that it has
        ("starts", np.int32, len(tags.ATTRIBUTES)),
        ("ends", np.int32, len(tags.ATTRIBUTES)),
    ]
)
# In an address, `&copy=1` is no reference.
_REFERENCE_IN_VALUE = re.compile(r"&(?:#[xX]?\w{1,8}+;?|(\w++(?:;|(?!=))))", re.ASCII)
_LONG_NUMBER = re.compile(r"&#0*(\d{1,8})\d*")  # int() refuses thousands of digits
_NODES_OF_A_LINE = 1000


class Tree(NamedTuple):
    markup: bytes
    data: Array  # the same bytes, then `tokens.PADDING`
    nodes: Array

    def tag(self, node: int) -> str:
        """Empty for an element that `tags` does not know."""
        name = self.nodes["name"][node]
        return tags.NAMES[name] if 0 <= name < tags.UNKNOWN else ""

    def attribute(self, node: int, name: str) -> str:
        """Empty if the element lacks it."""
        key, element = tags.ATTRIBUTES.index(name), self.nodes[node]
        if not int(element["attributes"]) >> key & 1:
            return ""
        value = self._decoded(element["starts"][key], element["ends"][key])
        return _REFERENCE_IN_VALUE.sub(_character, value) if "&" in value else value

    def text(self, node: int) -> str:
        """The text of a script, or of an element as small as a line."""
        inside = (self.nodes[each] for each in islice(self._inside(node), _NODES_OF_A_LINE))
        text = "".join(self._decoded(n["start"], n["end"]) for n in inside if n["name"] == TEXT)
        return text if self.tag(node) == "script" else _unescaped(text)

    def _inside(self, node: int) -> Iterator[int]:
        pending = [self.nodes["first"][node]]
        while pending:
            if (node := pending.pop()) != NONE:
                yield node
                pending += self.nodes["next"][node], self.nodes["first"][node]

    def _decoded(self, start: int, end: int) -> str:
        source = self.markup[start:end].decode()
        return source.replace("\r\n", "\n").replace("\r", "\n").replace("\0", "\ufffd")


def _unescaped(text: str) -> str:
    return html.unescape(_LONG_NUMBER.sub(r"&#\1", text))


def _character(reference: re.Match[str]) -> str:
    return html5.get(reference[1], reference[0]) if reference[1] else html.unescape(reference[0])


@inline_step
def has(element: Any, attribute: int) -> bool:
    return element.attributes >> attribute & 1 != 0


@inline_step
def value_of(element: Any, attribute: int) -> tuple[int, int]:
    """Where its bytes start and end. There are none if the element lacks it."""
    is_there = has(element, attribute)
    return element.starts[attribute] * is_there, element.ends[attribute] * is_there


@inline_step
def _link(nodes: Array, parent: int, previous: int, following: int) -> None:
    if previous == NONE:
        nodes[parent].first = following
    else:
        nodes[previous].next = following
    if following == NONE:
        nodes[parent].last = previous
    else:
        nodes[following].previous = previous


@step
def put(nodes: Array, node: int, parent: int, before: int) -> None:
    """Moves the node from where it is, if anywhere. Before NONE is at the end."""
    own = nodes[node]
    if own.parent != NONE:
        _link(nodes, own.parent, own.previous, own.next)
    own.parent = parent
    _link(nodes, parent, nodes[parent].last if before == NONE else nodes[before].previous, node)
    _link(nodes, parent, node, before)


@step
def move_children(nodes: Array, source: int, target: int) -> None:
    """The target loses those that it had."""
    child = nodes[source].first
    nodes[target].first, nodes[target].last = child, nodes[source].last
    nodes[source].first = nodes[source].last = NONE
    while child != NONE:
        nodes[child].parent = target
        child = nodes[child].next
