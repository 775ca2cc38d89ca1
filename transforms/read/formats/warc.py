"""WARC 1.0 and 1.1, and WET.

Responses, resources, conversions and revisits are records. The other types describe the crawl.
"""

import codecs
import contextlib
import io
import re
from collections.abc import Iterator
from itertools import compress
from typing import Any, NamedTuple

from transforms.read import limits
from transforms.read.dates import parse_date
from transforms.read.decoding import decode_page, is_binary
from transforms.read.fields import as_id
from transforms.read.formats.contract import Clues, Format
from transforms.read.formats.html import is_html, parse_page
from transforms.read.records import BadRecord, Document, Record, oversized
from transforms.read.source import Source
from transforms.read.streams import Damage, Stream, cut_short

_CONTENT = ("response", "resource", "conversion", "revisit")
_HEADER_BYTES = 1 << 15
_HEADER = re.compile(rb"WARC/\d\.\d+\r?\n((?:[^\r\n]++\r?\n){1,100}+)\r?\n")
_FOLD = re.compile(r"\r?\n[ \t]+")
_LENGTH = re.compile(r"[0-9]{1,18}")
_CHARSET = re.compile(r"""charset=["']?([\w-]+)""", re.I)
_PAGE_TYPES = ("text/html", "application/xhtml+xml")
_INTERIM_RESPONSES = re.compile(rb"(?:HTTP/\S++ 1\d\d[^\n]*+\n(?:[^\r\n]++\r?\n)*+\r?\n)++")
# The head of a response whose body needs no decoding, and so no copying to and fro.
_PLAIN_HEAD = re.compile(rb"(?:(?!(?i:content|transfer)-(?i:encoding))\S[^\r\n]*+\r\n)++\r\n")
# Some crawlers store a body decoded and leave the headers that say it is not.
_DECODINGS = ("all", "content", "transfer", "none")
_UNFINISHED_RECORDS = 4


class _Frame(NamedTuple):
    offset: int
    header: bytes
    fields: dict[str, str]  # by their names as written
    block: bytes | BadRecord

    def get(self, name: str) -> str:
        if name in self.fields:
            return self.fields[name]
        names, small = map(str.lower, self.fields), name.lower()
        return next(compress(self.fields.values(), map(small.__eq__, names)), "")


def is_warc(head: bytes) -> bool:
    return head.lstrip().startswith((b"WARC/1.", b"WARC/0."))


def _has_signature(clues: Clues) -> bool:
    return is_warc(clues.start)


def read(stream: Stream, source: Source) -> Iterator[Record]:
    for frame, _ in _joined(_frames(stream), source):
        try:
            if isinstance(frame.block, BadRecord):
                raise frame.block
            # wget stores its own log and arguments as resources.
            is_note = frame.get("WARC-Target-URI").strip("<>").startswith("metadata:")
            if frame.get("WARC-Type").lower() in _CONTENT and not is_note:
                yield _document(frame, frame.block, source)
        except BadRecord as fault:
            yield source.reject(frame.offset, fault, frame.header)


def _starts(stream: Stream, source: Source) -> Iterator[int]:
    return (frame.offset for frame, is_alone in _joined(_frames(stream), source) if is_alone)


def _frames(stream: Stream) -> Iterator[_Frame]:
    """After a bad header, the next one is searched for."""
    while stream.skip(b"\r\n"):
        offset = stream.offset
        start = stream.peek(_HEADER_BYTES)
        header = _HEADER.match(start)
        frame = _Frame(offset, header[0], _fields(header[1]), b"") if header else None
        if frame is None or not _LENGTH.fullmatch(length := frame.get("Content-Length")):
            stream.read(1)
            if not stream.skip_to(b"WARC/1.") and b"WARC/".startswith(start[:5]) and header is None:
                raise cut_short("the last WARC header")
            fault = BadRecord("corrupt", "no sound WARC header here; read on from the next one")
            yield _Frame(offset, start[: stream.offset - offset], {}, fault)
            continue
        stream.read(len(frame.header))
        yield frame._replace(block=stream.read_exactly(int(length), "the last WARC record"))


def _fields(lines: bytes) -> dict[str, str]:
    unfolded = _FOLD.sub(" ", lines.decode(errors="replace")).split("\n")
    pairs = (line.partition(":") for line in reversed(unfolded))
    return {name.strip(): value.strip() for name, colon, value in pairs if colon}


def _joined(frames: Iterator[_Frame], source: Source) -> Iterator[tuple[_Frame, bool]]:
    """The records, each in one piece, and whether no other is unfinished where it starts."""
    unfinished: dict[str, tuple[_Frame, list[bytes]]] = {}
    damage = None
    try:
        for frame in frames:
            if source.is_past_end(frame.offset):
                break
            if frame.get("WARC-Segment-Number") and isinstance(frame.block, bytes):
                yield from ((done, False) for done in _add_segment(frame, frame.block, unfinished))
            else:
                yield frame, not unfinished
    except Damage as error:
        damage = error
    yield from ((_incomplete(first), False) for first, _ in unfinished.values())
    if damage:
        raise damage


def _add_segment(
    frame: _Frame, block: bytes, unfinished: dict[str, tuple[_Frame, list[bytes]]]
) -> Iterator[_Frame]:
    number, origin = frame.get("WARC-Segment-Number"), frame.get("WARC-Segment-Origin-ID")
    if number == "1":
        origin = frame.get("WARC-Record-ID")
        if origin in unfinished or len(unfinished) == _UNFINISHED_RECORDS:
            oldest = origin if origin in unfinished else next(iter(unfinished))
            yield _incomplete(unfinished.pop(oldest)[0])
        unfinished[origin] = (frame, [])
    first, blocks = unfinished.get(origin, (frame, []))
    if origin not in unfinished or number != str(len(blocks) + 1):
        yield _incomplete(frame)
        return
    blocks.append(block)
    if len(blocks) > limits.WARC_SEGMENTS or sum(map(len, blocks)) > limits.RECORD_BYTES:
        yield unfinished.pop(origin)[0]._replace(block=oversized())
    elif frame.get("WARC-Segment-Total-Length"):
        del unfinished[origin]
        cut = {"WARC-Truncated": why} if (why := frame.get("WARC-Truncated")) else {}
        yield first._replace(block=b"".join(blocks), fields=first.fields | cut)


def _incomplete(frame: _Frame) -> _Frame:
    cause = "the record's other segments are not in this file; join the files with `cat`, in order"
    return frame._replace(block=BadRecord("incomplete", cause))


def _document(frame: _Frame, block: bytes, source: Source) -> Document:
    url = frame.get("WARC-Target-URI").strip("<>")
    if frame.get("WARC-Type").lower() == "revisit":
        earlier = frame.get("WARC-Refers-To") or frame.get("WARC-Refers-To-Target-URI") or url
        raise BadRecord("duplicate", f"a revisit, which holds no text; it is the same as {earlier}")
    if url.endswith("/robots.txt"):
        raise BadRecord("not_a_page", "the content is a site's rules for crawlers")
    content_type, is_cut = frame.get("Content-Type"), bool(frame.get("WARC-Truncated"))
    is_response = frame.get("WARC-Type").lower() == "response" and block.startswith(b"HTTP/")
    if content_type.lower().startswith("application/http") or is_response:
        content_type, block = _http_body(block, is_cut)
    media_type = _check_media_type(content_type or frame.get("WARC-Identified-Payload-Type"))
    if len(block) > limits.RECORD_BYTES:
        raise oversized()
    if is_binary(block) and not block.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        reason = "binary" if media_type else "not_a_page"
        raise BadRecord(reason, "the body is not text, or its compression is damaged")
    if is_cut:  # by the crawler, perhaps inside a name or a letter
        block = block[: max(map(block.rfind, (b" ", b"\n", b"<"))) + 1].rstrip(b"<") or block
    charset = match[1] if (match := _CHARSET.search(content_type)) else None
    published = title = None
    if media_type in _PAGE_TYPES or (not media_type and is_html(block)):
        page = parse_page(block, source.encoding, charset)
        text, title, published = page.text, page.title, page.published
    else:
        text = decode_page(block, source.encoding, charset)
    options = source.options
    if options.date_field or published is None:
        published = parse_date(frame.get(options.date_field or "WARC-Date"))
    return source.document(
        frame.offset,
        text,
        id=as_id(frame.get(options.id_field or "WARC-Record-ID")),
        url=as_id(url),
        published=published,
        title=title,
        row={"WARC-Truncated": None} | frame.fields if not is_cut else frame.fields,
    )


def _check_media_type(content_type: str) -> str:
    media_type = re.split("[;,]", content_type)[0].strip().casefold()
    if media_type not in (*_PAGE_TYPES, "text/plain", ""):
        raise BadRecord("not_a_page", f"the content is {media_type[:100]}")
    return media_type


def _http_body(block: bytes, is_cut: bool) -> tuple[str, bytes]:
    """The response's Content-Type and its body, decoded as far as a cut one can be."""
    from fastwarc.warc import WarcRecord

    if interim := _INTERIM_RESPONSES.match(block):
        block = block[interim.end() :]
    plain = _PLAIN_HEAD.match(block)
    parsed = plain[0] if plain else block
    header = b"WARC/1.1\r\nWARC-Type: response\r\nContent-Type: application/http\r\n"
    framed = header + b"Content-Length: %d\r\n\r\n%s" % (len(parsed), parsed)
    for decoding in _DECODINGS:
        content_type, body = "", bytearray()
        with contextlib.suppress(OSError, ValueError):
            record: Any = WarcRecord.from_reader(io.BytesIO(framed), quirks_mode=True)
            record.parse_http(auto_decode=decoding, quirks_mode=True)
            status = record.http_headers.status_code
            if status is None:
                break
            # 206 is a range of a page.
            if status // 100 != 2 or status in (204, 206):
                raise BadRecord("not_a_page", f"the HTTP status is {status}")
            content_type = record.http_headers.get("Content-Type") or ""
            _check_media_type(content_type)
            if len(block) > limits.RECORD_BYTES:
                raise oversized()
            if plain:
                return content_type, block[plain.end() :]
            step = 256 if is_cut else limits.MIB  # a step that fails gives nothing
            while len(body) <= limits.RECORD_BYTES and (part := record.reader.read(step)):
                body += part
            return content_type, bytes(body)
        if is_cut and body:
            return content_type, bytes(body)
    raise BadRecord("corrupt", "the record does not hold an HTTP response")


WARC = Format(
    "warc",
    read,
    (".warc", ".wet"),
    _has_signature,
    record_starts=_starts,
    resumes=True,
    language="tr",
)
