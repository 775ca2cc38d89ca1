"""The kernel that finds the box with a page's article.

Running text counts for the box that holds it and links count against it. The best box, narrowed to
the part that has most of its worth, is the core.
"""

from typing import Any

from ner.arrays.kernel import Array, inline_step, kernel, step
from transforms.read.pages.blocks import SHORT
from transforms.read.pages.hints import APPARATUS, ELSEWHERE, HIDDEN, OTHER_TEXT
from transforms.read.pages.tree import tags

NO_HEADLINE = -1
_NOT_ARTICLE = ELSEWHERE | APPARATUS | HIDDEN
_TEASER_BLOCKS, _TEASER_SIZE = 6, 600
_CORE_SHARE = 0.8
# What a box keeps of its value for each box around it that hints at something else.
_DOUBT = 0.25


@inline_step
def _holds(box: Any, block: int) -> bool:
    return (box.start <= block) & (block < box.end)


@step
def _is_teaser(box: Any, blocks: Array) -> bool:
    """A linked title, with little after it."""
    if not 1 < box.end - box.start <= _TEASER_BLOCKS:
        return False
    has_linked_title, total, prose = False, 0, 0
    for index in range(box.start, box.end):
        block = blocks[index]
        is_title = (block.traits & tags.HEADING != 0) | (block.end - block.start > 25)
        has_linked_title |= (index < box.start + 2) & (block.linked > 0.9) & is_title
        total, prose = total + block.end - block.start, prose + block.is_prose
    return has_linked_title & (total < _TEASER_SIZE) & (prose <= 1)


@step
def _mark_others(boxes: Array, blocks: Array, headline: int, main: int) -> None:
    """Teasers and further articles hint at something else. What holds the headline does not."""
    is_main_long = (main != 0) & (boxes[main].end - boxes[main].start > 3)
    for index in range(len(boxes)):
        box = boxes[index]
        is_later = is_main_long & (box.start >= boxes[main].end)
        if _holds(box, headline):
            box.hints &= ~(ELSEWHERE | APPARATUS | OTHER_TEXT)
        elif (box.name == tags.HEADER) & ((headline == NO_HEADLINE) | (box.end <= headline)):
            box.hints |= ELSEWHERE
        elif (box.name == tags.FIGURE) & (not box.has_exhibit):
            box.hints |= APPARATUS
        elif (box.name == tags.ARTICLE) & is_later | _is_teaser(box, blocks):
            box.hints |= ELSEWHERE | OTHER_TEXT


@step
def _clear_wrappers(boxes: Array, blocks: Array, main: int) -> None:
    """A box with much of the running text is no sidebar, whatever its class says."""
    for index in range(len(blocks)):
        block = blocks[index]
        boxes[block.box].prose += (block.end - block.start) * block.is_prose
    for index in range(len(boxes) - 1, 0, -1):
        box = boxes[index]
        boxes[box.parent].prose += box.prose * (not box.hints & (OTHER_TEXT | HIDDEN))
    for index in range(len(boxes)):
        box = boxes[index]
        is_in_main = (main != 0) & _holds(boxes[main], box.start)
        share = 0.15 if is_in_main & (box.hints & ELSEWHERE != 0) else 0.5
        is_much = (box.prose > share * boxes[0].prose) & (box.prose > _TEASER_SIZE)
        if is_much & (not box.hints & OTHER_TEXT) & (box.name != tags.ASIDE):
            box.hints &= ~(ELSEWHERE | APPARATUS)


@step
def _set_values(boxes: Array, blocks: Array) -> None:
    for index in range(len(blocks)):
        block = blocks[index]
        worth = -0.3 if block.is_noise else 1 - block.linked if block.is_prose else 0.1
        boxes[block.box].value += worth * (block.end - block.start)
    for index in range(len(boxes) - 1, 0, -1):
        box = boxes[index]
        if not box.hints & _NOT_ARTICLE:
            # A list of links inside the article must not outweigh the paragraphs around it.
            boxes[box.parent].value += max(box.value, -SHORT)


@inline_step
def _is_prompt(box: Any, around: Any) -> bool:
    """A little text with a button asks for consent, a subscription or a vote."""
    is_little = (box.value < _TEASER_SIZE) & (box.value < around.value / 4)
    return (box.has_control | box.child_has_control) & (box.name != tags.P) & is_little


@inline_step
def _is_core_of(best: Any, box: Any, blocks: Array) -> bool:
    """One paragraph or one list is never the core: its neighbours belong to the text as well."""
    is_paragraph = (box.end - box.start == 1) & (not blocks[box.start].has_lines)
    is_part = is_paragraph | (box.traits & tags.PASSAGE != 0)
    is_enough = (box.value >= _CORE_SHARE * best.value) & (best.value > 0)
    return is_enough & (not box.hints & _NOT_ARTICLE) & (not is_part)


@kernel
def weigh(boxes: Array, blocks: Array, headline: int) -> tuple[int, int]:
    """The best box and its core. Sets each box's `apart`."""
    main = 0  # the outermost <article> around the headline, if any
    for index in range(len(boxes) - 1, 0, -1):
        box, around = boxes[index], boxes[boxes[index].parent]
        around.child_has_control |= box.has_control
        around.has_exhibit |= (box.name == tags.TABLE) | (box.name == tags.BLOCKQUOTE)
        if (box.name == tags.ARTICLE) & _holds(box, headline):
            main = index
    _mark_others(boxes, blocks, headline, main)
    _clear_wrappers(boxes, blocks, main)
    _set_values(boxes, blocks)
    best, boxes[0].trust = 0, 1
    for index in range(len(boxes)):
        box, around = boxes[index], boxes[boxes[index].parent]  # the root is its own parent
        is_other = box.hints & _NOT_ARTICLE != 0
        box.trust = max(around.trust * (_DOUBT if is_other else 1.0), _DOUBT**2)
        box.apart = index if is_other | _is_prompt(box, around) else around.apart
        if box.value * box.trust >= boxes[best].value * boxes[best].trust:
            best = index
    core = best
    for index in range(best + 1, len(boxes)):
        if (boxes[index].parent == core) & _is_core_of(boxes[best], boxes[index], blocks):
            core = index
    return best, core
