"""A source being read. It makes documents and rejects of the records that a format finds."""

import hashlib
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from typing import Any

from transforms.read import fields, limits
from transforms.read.containers.compression import Allowance
from transforms.read.dates import NumericDate, read_date
from transforms.read.decoding import Decoder
from transforms.read.markup import is_page, without_markup
from transforms.read.options import ReadOptions
from transforms.read.pages.page import Page, read_page
from transforms.read.records import BadRecord, Document, Fault, Record, Reject, oversized, storable
from transforms.read.texts import as_text
from transforms.read.tweets import with_whole_tweet


@dataclass
class Sample:
    """What planning collects of the first records, to check the fields that the user named."""

    rows: list[fields.Row] = field(default_factory=list)
    dates: list[Any] = field(default_factory=list)  # as written, where a record has one


@dataclass(frozen=True)
class Source:
    name: str
    options: ReadOptions
    # Unlike the name, unique even among the members of an archive.
    key: str
    allowance: Allowance
    # The first bytes of the file, wherever reading starts.
    head: bytes = b""
    encoding: str | None = None
    was_wide: bool = False  # UTF-16 or UTF-32, now turned into UTF-8
    # Records before `start`, or from `end` on, belong to another unit.
    start: int = 0
    end: int | None = None
    sample: Sample | None = None

    @cached_property
    def decode(self) -> Decoder:
        return Decoder(self.head, self.encoding)

    @cached_property
    def _id_prefix(self) -> str:
        return hashlib.blake2b(self.key.encode(errors="surrogatepass"), digest_size=8).hexdigest()

    def member(self, name: str, index: int) -> "Source":
        key = f"{self.key}\0{index}"
        return replace(self, name=f"{self.name}!/{name}", key=key, start=0, end=None)

    def is_past_end(self, position: int) -> bool:
        return self.end is not None and position >= self.end

    def document(
        self,
        position: int,
        text: str,
        *,
        id: str | None = None,
        url: str | None = None,
        published: datetime | NumericDate | None = None,
        title: str | None = None,
        row: fields.Row | None = None,
        item: int | None = None,
    ) -> Document:
        """`item` numbers the records that share a position, as those of one JSON value do."""
        try:
            encoded = text.encode()
        except UnicodeEncodeError as error:
            raise BadRecord(
                "lone_surrogate",
                f"character {error.start} of the text is half of a UTF-16 pair "
                f"(U+{ord(text[error.start]):04X}); remove it or restore the other half",
            ) from None
        if len(encoded) > limits.RECORD_BYTES:
            raise oversized()
        if self.sample is not None and row is not None:
            self.sample.rows.append(row)
        kept: tuple[str | None, ...] = ()
        for name in self.options.keep:
            kept += (fields.as_string(fields.look_up(row, name)),)
        numeric = None
        if isinstance(published, NumericDate):
            numeric, published = published, None
        return Document(
            f"{self._id_prefix}-{position}" + ("" if item is None else f".{item}"),
            id,
            self.name,
            position,
            url,
            published,
            encoded,
            published and published.date(),
            storable(" ".join(title.split())) or None if title else None,
            kept,
            numeric,
        )

    def from_row(self, position: int, row: Any, item: int | None = None) -> Document:
        """The document in a record that has fields."""
        if not isinstance(row, dict):
            raise BadRecord("missing_text", 'the record is not an object such as {"text": "..."}')
        row = with_whole_tweet(row)
        values, holder = fields.find_texts(row, self.options)
        page = self._content(values[0]) if len(values) == 1 else self._joined(values)
        if page is None:
            raise BadRecord("missing_text", "the text field has no value")
        found = fields.details(row, holder, self.options)
        ids, urls, dates, titles = map(found.get, ("id", "url", "date", "title"))
        return self.document(
            position,
            page.text,
            id=fields.as_id(ids[0]) if ids else None,
            url=fields.as_id(urls[0]) if urls else page.url,
            published=(self._date(dates) if dates else None) or page.published,
            title=(self._title(titles[0]) if titles else None) or page.title,
            row=row,
            item=item,
        )

    def _joined(self, values: list[Any]) -> Page | None:
        parts = [part for value in values if (part := self._content(value)) is not None]
        texts = (part.text for part in parts if len(parts) == 1 or part.text.strip())
        return parts[-1]._replace(text="\n\n".join(texts)) if parts else None

    def _content(self, value: Any) -> Page | None:
        """A field's text. A field that holds a whole page has its details too."""
        if isinstance(value, bytes):
            value = Decoder(b"", self.options.encoding)(value)
        if (text := as_text(value)) is None:
            return None
        if len(text) > limits.RECORD_BYTES:
            raise oversized()
        return read_page(storable(text).encode()) if is_page(text) else Page(without_markup(text))

    def _title(self, value: Any) -> str | None:
        try:
            return content.text if (content := self._content(value)) else None
        except BadRecord:
            return fields.as_id(value) if type(value) in (int, float) else None

    def _date(self, values: list[Any]) -> datetime | NumericDate | None:
        """The first value that is a date: `published` may be a flag, beside a `date`."""
        for value in values:
            if moment := read_date(value):
                break
        else:
            value, moment = values[0], None
        if self.sample is not None and value:
            self.sample.dates.append(value)
        return moment

    def from_text(self, position: int, data: bytes, line: int | None = None) -> Record:
        """The record that is nothing but text."""
        try:
            text = self.decode(data).removeprefix("\ufeff")
            if "\r" in text:
                text = text.replace("\r\n", "\n").replace("\r", "\n")
            return self.document(position, text)
        except BadRecord as fault:
            return self.reject(position, fault, data, line)

    def reject(
        self, position: int, fault: Fault, raw: bytes | None = None, line: int | None = None
    ) -> Reject:
        detail = f"line {line}: {fault.detail}" if line else fault.detail
        shown = raw and raw[: limits.RAW_BYTES].rstrip(b"\r\n").decode(errors="backslashreplace")
        return Reject(self.name, position, fault.reason, storable(detail), shown or None)
