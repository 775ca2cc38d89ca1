"""Tables and bar charts as HTML. Every text that comes in is escaped here."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from html import escape

from ner.entities.display import COLORS, OTHER_COLOR

_SCALES = ((10**12, " trillion"), (10**9, " billion"), (10**6, " million"))
_MOST_TICKS = 6


def color(kind: str) -> str:
    return COLORS.get(kind, OTHER_COLOR)


def short(number: float | Decimal) -> str:
    number = float(number)
    for scale, word in _SCALES:
        if abs(number) >= scale:
            return f"{number / scale:,.1f}".removesuffix(".0") + word
    return f"{number:,.2f}".removesuffix(".00")


def name_cell(name: str, kind: str | None = None) -> str:
    dot = f'<i style="background:{color(kind)}" title="{escape(kind)}"></i>' if kind else ""
    return f'<td class="name" lang="tr" title="{escape(name)}">{dot}{escape(name)}</td>'


def bar_cell(name: str, share: float, kind: str) -> str:
    """A name on top of a bar."""
    fill = f"linear-gradient(90deg,{color(kind)}30 {share:.1%},transparent 0)"
    return (
        f'<td class="name bar" style="background-image:{fill}" title="{escape(name)}">'
        f"{escape(name)}</td>"
    )


def number_cell(number: int | str) -> str:
    return f"<td>{number:,}</td>" if isinstance(number, int) else f"<td>{escape(number)}</td>"


def table(names: Sequence[str], numbers: Sequence[str], rows: Iterable[Iterable[str]]) -> str:
    """`names` and `numbers` head the columns of those kinds; `rows` hold finished cells."""
    body = "".join(f"<tr>{''.join(cells)}</tr>" for cells in rows)
    if not body:
        return note("None in this run.")
    head = "".join(f'<th class="name">{escape(name)}</th>' for name in names)
    head += "".join(f"<th>{escape(name)}</th>" for name in numbers)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def note(text: str) -> str:
    return f'<p class="note">{escape(text)}</p>'


def columns(labels: Sequence[str], counts: Sequence[int], fill: str, *, height: int) -> str:
    """Upright bars on one baseline, scaled to the tallest."""
    peak = max(*counts, 1)
    bars = "".join(
        f'<b title="{escape(label)}: {count:,}" style="height:{max(count / peak, 0.01):.1%}"></b>'
        if count
        else "<b></b>"
        for label, count in zip(labels, counts, strict=True)
    )
    return f'<div class="columns" style="height:{height}px;color:{fill}">{bars}</div>'


def axis(labels: Sequence[str]) -> str:
    step = -(-len(labels) // _MOST_TICKS)
    ticks = "".join(
        f'<span style="left:{index / len(labels):.1%}">{escape(labels[index])}</span>'
        for index in range(0, len(labels) - step // 2, step)
    )
    return f'<div class="axis">{ticks}</div>'
