"""HTML: a page is one record, and its text is the article without menus and teasers."""

from collections.abc import Iterator

from transforms.read import limits
from transforms.read.decoding import declared_encoding, decode_page, is_utf8
from transforms.read.formats.contract import Clues, Format
from transforms.read.markup import is_page
from transforms.read.pages.page import Page, read_page
from transforms.read.records import BadRecord, Record, oversized, storable
from transforms.read.source import Source
from transforms.read.streams import Stream


def is_html(head: bytes) -> bool:
    return is_page(head[: limits.HEAD_BYTES].decode(errors="ignore"))


def _claims(clues: Clues) -> bool:
    return clues.named is None and is_html(clues.start)


def read(stream: Stream, source: Source) -> Iterator[Record]:
    data = stream.read(limits.RECORD_BYTES + 1)
    try:
        page = parse_page(data, source.encoding, None)
        yield source.document(
            0, page.text, url=page.url, published=page.published, title=page.title
        )
    except BadRecord as fault:
        yield source.reject(0, fault, data)


def parse_page(data: bytes, stated: str | None, served_as: str | None) -> Page:
    if len(data) > limits.RECORD_BYTES:
        raise oversized()
    if stated in (None, "utf-8") and is_utf8(data):
        return read_page(data)
    text = decode_page(data, stated, served_as or declared_encoding(data))
    return read_page(storable(text).encode())


HTML = Format("html", read, (".html", ".htm", ".xhtml"), claims=_claims)
