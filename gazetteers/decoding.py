"""Turns the bytes of a small file, as people save it, into text."""

import codecs
import re
import unicodedata

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 4096
_USUAL = "çğıöşüâîûÇĞİÖŞÜé‘’“”–—…•\xa0"
_OTHER_CODE_PAGES = {"cp857": "the DOS code page 857", "mac_turkish": "Mac Turkish"}
# In other code pages these bytes are letters, or halves of letters.
_SIGN_IN_A_WORD = re.compile(r"[¢¤¥¦¨©ª¬¯±³¶¸¹º¼½¾][^\W\d]")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    sample = data[:_SAMPLE]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4 and min(even, odd) < len(sample) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    # A file with any whole Turkish letter in UTF-8 is damaged UTF-8 at worst, not a code page.
    if data.isascii() or any(letter.encode() in data for letter in "çğıöşüÇĞİÖŞÜ"):
        return "utf-8"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        _refuse_other_code_pages(data[: 16 * _SAMPLE])
        return "cp1254"
    return "utf-8"


def _refuse_other_code_pages(sample: bytes) -> None:
    """Windows-1254 would read nearly any bytes, as the wrong letters."""

    def fit(encoding: str) -> int:
        return sum(map(sample.decode(encoding, "ignore").count, _USUAL))

    high = sum(byte > 127 for byte in sample)
    for encoding, name in _OTHER_CODE_PAGES.items():
        if fit(encoding) > max(fit("cp1254"), 0.8 * high):
            raise ValueError(f"it seems to be in {name}; save it as UTF-8")
    if len(_SIGN_IN_A_WORD.findall(sample.decode("cp1254", "ignore"))) * 10 > high:
        raise ValueError("it is neither UTF-8 nor Windows-1254; save it as UTF-8")


def decode_text(data: bytes, *, compose: bool = True, keep_offsets: bool = False) -> str:
    """Reads UTF-8, UTF-16, UTF-32, Windows-1254 and ISO-8859-9; raises ValueError otherwise.

    Line ends become line feeds. Without `compose`, every line keeps its length; with
    `keep_offsets`, no character changes.
    """
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ValueError("it is a binary Office or zip file; save it as CSV or text, in UTF-8")
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise ValueError(f"line {line} is not valid {encoding}; save it as UTF-8") from None
    if text.count("\0") > (len(text) // 20 if keep_offsets else 0):
        raise ValueError("it is a binary file; save it as UTF-8 text")
    if keep_offsets:
        return text
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    text = text.replace("\n\ufeff", "\n").lstrip("\ufeff")  # files joined end to end
    return unicodedata.normalize("NFC", text) if compose else text
