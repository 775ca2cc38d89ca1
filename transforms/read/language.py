"""The filter that keeps Turkish documents."""

import re
import string
from collections.abc import Iterator

from ner.text.casing import lower
from transforms.read import limits
from transforms.read.records import Document, Record, Reject
from transforms.read.source import Source

_SLICE_BYTES = 700
_LIST_BYTES, _WORDS_BESIDE_A_LIST = 1 << 15, 5
_NOT_PROSE = re.compile(r"https?://\S+|[@#]\w+")
_WORD = re.compile(r"[^\W\d_]+")
# Words and endings that are rare elsewhere, as typed with or without Turkish letters.
_TURKISH_WORD = re.compile(
    r"\b(?:bir|bu|şu|ve|ile|i[çc]in|[çc]ok|daha|gibi|ama|olan|olarak|kadar|sonra|de[ğg]il|yok"
    r"|diye|böyle|öyle|[şs]ey|bile|beni|bana|benim|seni|senin|hiç|neden|zaman|art[ıi]k|oldu"
    r"|\w*(?:[ıiuü]yor\w*|l[ae]r[ıi]n\w*|[ae]c[ae]k|m[ıiuü]ş|[dt][ıü]r))\b"
)
_LETTERS = f"{string.ascii_letters}çğıöşüÇĞİÖŞÜ".encode("cp1254")
_TURKISH_LETTERS = "ığİĞ"
# Azerbaijani, Turkmen, Tatar and Kurdish share letters with Turkish, but also have these.
_NEIGHBOURS = "əƏňýžñäê"


def in_language(records: Iterator[Record], source: Source, usual: str = "any") -> Iterator[Record]:
    return _turkish(records) if (source.options.language or usual) == "tr" else records


def _turkish(records: Iterator[Record]) -> Iterator[Record]:
    for record in records:
        if isinstance(record, Document) and not is_turkish(record.text):
            detail = "the text is not Turkish; --language any keeps it"
            if record.url:
                detail += f" ({record.url})"
            raw = record.text[: limits.RAW_BYTES // 16].decode(errors="ignore")
            yield Reject(record.source, record.position, "language", detail, raw)
        else:
            yield record


def is_turkish(text: bytes) -> bool:
    sample = _sample(text)
    if _looks_turkish(sample):
        return True
    # A list of fixtures or results may be mostly foreign names. The words around them decide.
    if 3 * len(_small_words(sample)) >= 2 * len(_WORD.findall(sample)):
        return False
    words = _small_words(_prose(text[:_LIST_BYTES]))
    return len(words) >= _WORDS_BESIDE_A_LIST and _looks_turkish(_sample(" ".join(words).encode()))


def _small_words(text: str) -> list[str]:
    return [word for word in _WORD.findall(text) if not word[0].isupper()]


def _sample(text: bytes) -> str:
    """Three slices, since a page often opens or closes in another language."""
    if len(text) > 3 * _SLICE_BYTES:
        starts = (len(text) * sixths // 6 - _SLICE_BYTES // 2 for sixths in (1, 3, 5))
        text = b" ".join(text[start : start + _SLICE_BYTES] for start in starts)
    return _prose(text)


def _prose(data: bytes) -> str:
    text = data.decode(errors="ignore")
    return _NOT_PROSE.sub(" ", text) if "://" in text or "@" in text or "#" in text else text


def _looks_turkish(text: str) -> bool:
    # The n-gram detector is unsure of short texts, so letters and words get a say as well.
    signs, foreign = sum(map(text.count, _TURKISH_LETTERS)), sum(map(text.count, _NEIGHBOURS))
    # Most Turkish passes before its words are found: there is a non-letter between any two.
    if not foreign and signs * 4 > len(text.encode("cp1254", "replace").translate(None, _LETTERS)):
        return True
    words = _WORD.findall(text)
    if not words or foreign > len(words) / 8:
        return False
    small = lower(text)
    if signs * 4 < len(words):
        signs += len(_TURKISH_WORD.findall(small))
    if signs * 4 >= len(words):
        return True
    return signs * 8 >= len(words) or _detected(small if text.isupper() else text) == "tr"


def _detected(text: str) -> str:
    from resiliparse.parse.lang import detect_fast

    return str(detect_fast(text)[0])
