"""A page as its blocks of text, each in the tree of the boxes that hold it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from transforms.read.pages.layout import lay_out
from transforms.read.pages.tree.nodes import NONE, Tree


class Box(NamedTuple):
    """An element that is not inline. It holds the blocks from `start` up to `end`."""

    number: int
    name: int
    hints: int
    start: int
    end: int

    def holds(self, index: int) -> bool:
        return self.start <= index < self.end


class Block(NamedTuple):
    """A paragraph, a heading, a list's item or a table's cell. See `blocks.BLOCK`."""

    start: int
    end: int
    name: int
    traits: int
    style: int
    linked: float
    has_stop: bool
    is_noise: bool
    is_prose: bool


class Outline:
    def __init__(self, tree: Tree) -> None:
        self.tree = tree
        self.layout = lay_out(tree)
        self.blocks = list(map(Block._make, self.layout.blocks[list(Block._fields)].tolist()))

    def text(self, index: int) -> str:
        block = self.blocks[index]
        return self.layout.text[block.start : block.end]

    def boxes_around(self, index: int) -> Iterator[Box]:
        """From the block's own out to the root."""
        boxes, number = self.layout.boxes, int(self.layout.blocks["box"][index])
        rows = boxes[["parent", *Box._fields[1:]]]
        while True:
            parent, *rest = rows[number].item()
            yield Box(number, *rest)
            if number == parent:
                return
            number = parent

    def own_blocks(self, box: int) -> list[int]:
        """The box's blocks, less links and all that is in a box inside it that stands apart."""
        boxes = self.layout.boxes
        start, end = boxes["start"][box], boxes["end"][box]
        blocks = self.layout.blocks[start:end]
        is_own = (boxes["apart"][blocks["box"]] <= box) & ~blocks["is_noise"]
        return (np.flatnonzero(is_own) + start).tolist()

    def date_in(self, index: int) -> str:
        """What an inline element in the block gives as a date."""
        if (node := self.layout.blocks["dated"][index]) == NONE:
            return ""
        return self.tree.attribute(node, "datetime") or self.tree.text(node)[:200]
