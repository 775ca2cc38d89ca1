"""Bytes to text: byte-order marks, UTF-16 and UTF-32, and the Turkish code pages."""

import codecs
import contextlib
import re
import struct

import pyarrow as pa

from transforms.read import limits
from transforms.read.records import BadRecord, oversized, storable
from transforms.read.streams import Chunks, Damage, Stream

_WIDE_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_WESTERN = ("ascii", "iso8859-1", "cp1252", "iso8859-9", "cp1254")
_ASCII = bytes(range(128))
_USUAL_IN_TURKISH = "çğıöşüâîûÇĞİÖŞÜÂÎÛé‘’“”–—…•«»°£€´·\xa0\xad".encode("cp1254")
_CONTROLS = bytes([*range(8), *range(14, 26), *range(28, 32)])
_DECLARED = re.compile(
    rb"""<(?:meta[^>]{0,200}?charset|\?xml[^>]{0,50}?encoding)\s*=["'\s]*([\w-]+)""", re.I
)

# Undecodable units become a surrogate, so that only the record that holds them is refused.
codecs.register_error("varlik-mark", lambda error: ("\udcff", error.end))


def wide_encoding(head: bytes, stated: str | None) -> str | None:
    """The file's encoding if it is one in which a line break is not the byte 10."""
    for mark, encoding in _WIDE_MARKS:
        if head.startswith(mark):
            return encoding
    if head.startswith(codecs.BOM_UTF8):
        return None
    if stated and codecs.lookup(stated).name not in ("utf-16", "utf-32"):
        return None if '\n"'.encode(stated).endswith(b'\n"') else stated
    # With no mark, Latin text in UTF-16 has a zero in nearly every second byte.
    sample = head[:4096]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4 and min(even, odd) <= len(sample) / 50:
        return "utf-16-le" if odd > even else "utf-16-be"
    return f"{codecs.lookup(stated).name}-le" if stated else None


def to_utf8(stream: Stream, encoding: str) -> Chunks:
    decoder = codecs.getincrementaldecoder(encoding)("varlik-mark")
    for chunk in stream.chunks():
        if isinstance(chunk, Damage):
            decoder.reset()
            yield chunk
        else:
            yield decoder.decode(chunk).encode(errors="surrogatepass")
    yield decoder.decode(b"", final=True).encode(errors="surrogatepass")


def is_binary(head: bytes) -> bool:
    # A crash leaves a run of zeros in a text file, so zeros at the end prove nothing.
    sample = head[:4096].rstrip(b"\0") or head[:4096]
    controls = len(sample) - len(sample.translate(None, _CONTROLS))
    return controls > 1 and controls > len(sample) / 25


def is_utf8(data: bytes) -> bool:
    """Several times as quick as decoding, on a page."""
    offsets = pa.py_buffer(struct.pack("2q", 0, len(data)))
    try:
        pa.LargeStringArray.from_buffers(1, offsets, pa.py_buffer(data)).validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


class Decoder:
    """Decodes the records of one file, each on its own, so that a bad byte costs one record."""

    def __init__(self, head: bytes, stated: str | None) -> None:
        self._stated = "utf-8" if head.startswith(codecs.BOM_UTF8) else stated
        self._legacy = not self._stated and _looks_like_1254(head[:16384])
        # Whether a record that is valid UTF-8 is read as that.
        self.trusts_utf8 = self._stated in (None, "utf-8") and not self._legacy

    def __call__(self, data: bytes) -> str:
        if len(data) > limits.RECORD_BYTES:
            raise oversized()
        try:
            if self._stated:
                return data.decode(self._stated)
            if self._legacy and _looks_like_1254(data):
                return data.decode("cp1254")
            try:
                return data.decode()
            except UnicodeDecodeError:
                if self._legacy or _looks_like_1254(data):
                    return data.decode("cp1254")
                raise
        except UnicodeDecodeError as error:
            expected = self._stated or "UTF-8 or Turkish in Windows-1254"
            raise BadRecord(
                "undecodable",
                f"byte 0x{data[error.start]:02x} at offset {error.start} of the record is not "
                f"{expected}; name the file's encoding with --encoding",
            ) from None


def _looks_like_1254(data: bytes) -> bool:
    """Turkish in UTF-8 never passes: a third or more of its high bytes are unusual."""
    high = data.translate(None, _ASCII)
    return len(high.translate(None, _USUAL_IN_TURKISH)) * 5 < len(high)


def declared_encoding(markup: bytes) -> str | None:
    match = _DECLARED.search(markup, 0, 8192)
    return match[1].decode() if match else None


def decode_page(data: bytes, stated: str | None, declared: str | None) -> str:
    """A web page. What it declares is often wrong, so valid UTF-8 is believed first."""
    wide = wide_encoding(data, stated) if data.startswith((b"\xff\xfe", b"\xfe\xff")) else None
    if stated or wide:
        return Decoder(data, wide or stated)(data).removeprefix("\ufeff")
    lenient = data.decode(errors="replace").removeprefix("\ufeff")
    bad = lenient.count("\ufffd") - data.count("\ufffd".encode())
    # Like a browser, pass over the few letters that a teaser or a crawler cut in half.
    if bad == 0 or bad * 4 <= len(lenient) - len(lenient.encode("ascii", "ignore")):
        return lenient
    with contextlib.suppress(LookupError, ValueError):
        encoding = codecs.lookup(declared or "utf-8").name
        if encoding in _WESTERN:
            turkish = encoding in ("iso8859-9", "cp1254") or _looks_like_1254(data)
            return data.decode("cp1254" if turkish else "cp1252", "replace")
        if not encoding.startswith("utf"):
            return storable(data.decode(encoding, "replace"))
    return Decoder(data, None)(data)
