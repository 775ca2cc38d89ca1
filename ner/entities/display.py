"""A text with its entities in colour, as HTML for a notebook or a report."""

from collections.abc import Iterable
from html import escape
from typing import Protocol

# Okabe and Ito's palette, which readers with colour blindness can tell apart.
COLORS = {
    "PERSON": "#0072b2",
    "LOCATION": "#009e73",
    "ORGANIZATION": "#d55e00",
    "DATE": "#cc79a7",
    "TIME": "#56b4e9",
    "MONEY": "#e69f00",
    "PERCENT": "#8a7fd1",
}
OTHER_COLOR = "#888888"


class Span(Protocol):
    @property
    def start(self) -> int: ...
    @property
    def end(self) -> int: ...
    @property
    def type(self) -> str: ...


def highlight_html(text: str, entities: Iterable[Span]) -> str:
    """One `div`. The text is escaped, and the tints suit light and dark pages alike."""
    parts, done = [], 0
    for entity in sorted(entities, key=lambda entity: entity.start):
        if entity.start < done:
            continue
        color = COLORS.get(entity.type, OTHER_COLOR)
        parts += [
            escape(text[done : entity.start]),
            f'<mark style="background:{color}2e;color:inherit;border-bottom:2px solid {color};'
            'border-radius:3px 3px 0 0;padding:1px 3px">',
            escape(text[entity.start : entity.end]),
            '<small style="font-size:.62em;font-weight:600;margin-left:.5em;opacity:.7;'
            f'user-select:none">{escape(entity.type)}</small></mark>',
        ]
        done = entity.end
    # The classes keep Jupyter from typesetting what stands between two dollar signs.
    opening = '<div class="tex2jax_ignore mathjax_ignore" lang="tr"'
    style = ' style="line-height:1.9;white-space:pre-wrap">'
    return "".join([opening, style, *parts, escape(text[done:]), "</div>"])
