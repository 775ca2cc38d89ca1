"""The date on which a page was published: as it declares it, or else as it shows it."""

import re
from collections.abc import Iterator
from datetime import datetime
from itertools import takewhile
from typing import Any

from ner.text.casing import fold
from transforms.read.dates import UPDATED, NumericDate, parse_date, read_date
from transforms.read.pages.article import Article
from transforms.read.pages.hints import DATED, ELSEWHERE, HIDDEN, HINTS
from transforms.read.pages.outline import Outline
from transforms.read.pages.tree import tags

_PUBLISHED = re.compile("|".join(HINTS["published"].split()))
_IN_ADDRESS = re.compile(r"/(20\d\d)[/-](\d\d)[/-](\d\d)(?!\d)")
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)|\d[./]\d\d?[./]\d\d")
_DIGIT = re.compile(r"\d")
_BEFORE, _AFTER = 4, 12  # blocks around the headline in which a date is looked for
_LONGEST_LINE = 120
_WORDS_BESIDE_A_DATE = 5


def declared_dates(outline: Outline, metas: dict[str, str], linked: list[Any]) -> Iterator[Any]:
    """`linked` are the page's JSON-LD objects, articles first."""
    first, *others = HINTS["date_metas"].split()
    yield from (item.get("datePublished") for item in linked if "headline" in item)
    yield metas.get(first)
    yield from (item.get("datePublished") for item in linked)
    if marked := outline.layout.published:
        tree = outline.tree
        stated = tree.attribute(marked, "content") or tree.attribute(marked, "datetime")
        yield stated or tree.text(marked)
    yield from map(metas.get, others)


def shown_dates(outline: Outline, article: Article) -> Iterator[str]:
    """Short lines with a date near the headline, or just after the text, the likeliest first."""
    if not article.blocks:
        return
    blocks, last = outline.blocks, article.blocks[-1]
    top = article.blocks[0] if article.headline is None else article.headline
    near = sorted(range(top - _BEFORE, top + _AFTER), key=lambda index: abs(index - top - 1))
    found = []
    for index in dict.fromkeys([*near, *range(last - 1, last + _BEFORE)]):
        if 0 <= index < len(blocks) and index != article.headline:
            date = outline.date_in(index)
            rank = _rank(outline, index, date)
            if rank is not None and not _is_elsewhere(outline, index, top):
                found.append((rank, date, outline.text(index)))
    for _, date, text in sorted(found, key=lambda each: each[0]):
        # In "updated A, published B" the first marked date is the wrong one.
        yield from [text] if _is_update(text) else [date, text]


def _is_elsewhere(outline: Outline, index: int, top: int) -> bool:
    boxes = takewhile(lambda box: not box.holds(top), outline.boxes_around(index))
    return any(box.hints & (ELSEWHERE | HIDDEN) and box.name != tags.FOOTER for box in boxes)


def _is_update(text: str) -> bool:
    digit = _DIGIT.search(text)
    return bool(UPDATED.search(fold(text), 0, digit.start() if digit else len(text)))


def _rank(outline: Outline, index: int, date: str) -> int | None:
    block = outline.blocks[index]
    if (size := block.end - block.start) > _LONGEST_LINE:
        has_aside = outline.layout.blocks["aside"][index] > 0
        return 1 if date and size < 3 * _LONGEST_LINE and has_aside else None
    text = fold(outline.text(index))
    if not date and not _YEAR.search(text):
        return None
    is_sentence = text.endswith((".", "!", "?")) and not text.endswith(".m.")
    if _PUBLISHED.search(text) and not is_sentence:
        return 0
    if _is_update(text):
        return None
    if date or next(outline.boxes_around(index)).hints & DATED:
        return 1
    words = sum(word.isalpha() for word in text.split())
    return 2 if words <= _WORDS_BESIDE_A_DATE and not is_sentence and block.linked < 0.5 else None


def first_date(values: Iterator[Any], language: str) -> datetime | None:
    """Only a page in English may write the month first."""
    for value in values:
        moment = read_date(value)
        if isinstance(moment, NumericDate):
            is_day_first = moment.mark == "." or not language.startswith("en")
            moment = moment.in_order("dmy" if is_day_first else None)
        if moment:
            return moment
    return None


def date_in_address(url: str | None) -> datetime | None:
    match = _IN_ADDRESS.search(url or "")
    return parse_date("-".join(match.groups())) if match else None
