"""Which blocks of a page are its article: the body, and the headline and the lead before it."""

import re
from collections import Counter
from typing import NamedTuple

from transforms.read.pages.blocks import HAS_CLASSES, SHORT
from transforms.read.pages.outline import Outline
from transforms.read.pages.tree import tags
from transforms.read.pages.weighing import NO_HEADLINE, weigh

_HEADLINES = (tags.H1, tags.H2, tags.H3)
_WORD = re.compile(r"\w+")
_LEAD_BLOCKS = 40


class Article(NamedTuple):
    headline: int | None
    blocks: list[int]


def find_article(outline: Outline, titles: list[str]) -> Article:
    """`titles` are what the page's head calls it."""
    blocks, layout = outline.blocks, outline.layout
    headline = _headline(outline, titles)
    best, core = weigh(layout.boxes, layout.blocks, NO_HEADLINE if headline is None else headline)
    body = outline.own_blocks(core)
    if not body:  # a page of links
        return Article(headline, outline.own_blocks(0) or list(range(len(blocks))))
    chosen = {*body, *_like_the_body(outline, best, body)}
    if headline is not None and headline <= max(chosen):
        chosen = {index for index in chosen if index > headline or blocks[index].is_prose}
        chosen.update([headline, *_lead(outline, headline, min(chosen, default=headline))])
    return Article(headline, _trimmed(outline, sorted(chosen), headline))


def _trimmed(outline: Outline, chosen: list[int], headline: int | None) -> list[int]:
    """Without repeats, and without the bylines, labels and headings around the text."""
    blocks = outline.blocks
    firm = [
        index
        for index in chosen
        if index != headline
        and (
            (block := blocks[index]).is_prose
            or block.traits & tags.ITEM
            or (block.name == tags.P and block.has_stop)
        )
    ] or chosen
    kept, seen = [], set()
    for index in chosen:
        block, text = blocks[index], outline.text(index)
        is_inside = firm[0] - bool(block.traits & tags.HEADING) <= index <= firm[-1]
        # Short lines that look like the paragraphs beside them are text: a poem, or some names.
        beside = blocks[firm[-1] if index > firm[-1] else firm[0]]
        is_run = block.name == tags.P and block.style == beside.style
        if index == headline or ((is_inside or is_run) and text not in seen):
            kept.append(index)
            if not block.traits & tags.ITEM:
                seen.add(text)
    return kept


def _headline(outline: Outline, titles: list[str]) -> int | None:
    """The heading that is most like a title, or else the first <h1> that is no link."""
    known = [set(_WORD.findall(title[:500].casefold())) for title in titles]
    best, best_score = None, 0.0
    for index, block in enumerate(outline.blocks):
        if block.name in _HEADLINES and block.end - block.start < 500:
            words = set(_WORD.findall(outline.text(index).casefold()))
            like = max(
                [len(words & title) / (len(words | title) or 1) for title in known], default=0
            )
            score = (like if like > 0.4 else 0) + (block.name == tags.H1) * (1 - block.linked) / 2
            if score > best_score:
                best, best_score = index, score
            if score == 1.5:  # none can score more
                break
    return best


def _like_the_body(outline: Outline, best: int, body: list[int]) -> list[int]:
    """Paragraphs that an advertisement or a picture has cut off from the body."""
    blocks = outline.blocks
    styles = Counter(blocks[index].style for index in body if blocks[index].is_prose)
    if not styles:
        return []
    usual = max(styles, key=styles.__getitem__)
    # A style with classes of its own is the article's even where a box around it says otherwise.
    box = outline.layout.boxes[best]
    around = range(box["start"], box["end"]) if usual & HAS_CLASSES else outline.own_blocks(best)
    return [i for i in around if blocks[i].style == usual and not blocks[i].is_noise]


def _lead(outline: Outline, headline: int, body: int) -> list[int]:
    if not 1 < body - headline <= _LEAD_BLOCKS:
        return []
    box = next(box for box in outline.boxes_around(headline) if box.holds(body))
    between = (
        (i, outline.blocks[i]) for i in outline.own_blocks(box.number) if headline < i < body
    )
    return [i for i, block in between if block.is_prose or block.end - block.start > 1.5 * SHORT]
