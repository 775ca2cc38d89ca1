"""Keys under which the spellings of one name meet."""

import re
import unicodedata

import numpy as np

from ner.arrays.kernel import Array
from ner.arrays.strings import Strings
from ner.entities.bulk.letters import Letterwise
from ner.entities.bulk.lookup import Lookup, code_of
from ner.entities.bulk.texts import Words, rows_of, texts_at
from ner.text.casing import fold, lower

_NOT_LETTERS = re.compile(r"[^\w+]+|_")
_NOT_SOUNDS = re.compile(r"[^\w\n]|_")
# Letters that Unicode does not take apart into a plain letter and a mark.
_PLAIN = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ß": "ss", "æ": "ae", "ə": "a"})
_TURKISH_SOUNDS = str.maketrans("çşğčšćž", "CSgCSCj")
_ARTICLE = re.compile(r"\b(?:[ae]l|[ae][dnrsStz](?=-))[- ]")
_SOUNDS = {"sch": "S", "sh": "S", "ch": "C", "kh": "h", "gh": "g", "zh": "j", "dj": "j", "ph": "f"}
_SOUNDS |= {"th": "t", "dh": "d", "ou": "u", "oo": "u", "ee": "i", "x": "ks", "'": "", "’": ""}
_SOUND = re.compile("|".join(_SOUNDS))
_ALIKE = str.maketrans("eoywqjSC", "auivkcsc")
_FINAL = re.compile(r"d\b|(?<=a)h\b")
_DOUBLED = re.compile(r"(.)(?=\1)")
_LEGAL_FORM = re.compile(
    r"(?:,? (?:(?:t\.? ?)?a\.? ?[şo]|a\.s|ltd|şti|inc|llc|plc|corp|gmbh|s\.a|s\.p\.a|[bn]\.v"
    r"|(?:anonim|limited|ltd\.?) (?:şirketi|ortaklığı)|limited)\.?)+$"
)
# The key of the last word of each legal form.
_LEGAL_WORDS = {"as", "s", "o", "ao", "tas", "tao", "sa", "spa", "bv", "nv", "ltd", "sti", "ltdsti"}
_LEGAL_WORDS |= {"inc", "llc", "plc", "corp", "gmbh", "sirketi", "ortakligi", "limited"}
_LEGAL_LOOKUP = Lookup(_LEGAL_WORDS)
_TRADE = re.compile(r"(?: (?:san(?:ayii?|\.)|(?:dış )?tic(?:aret|\.)|ve))+$")


def without_marks(text: str) -> str:
    if text.isascii():
        return text
    letters = unicodedata.normalize("NFKD", text.translate(_PLAIN))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def name_key(name: str) -> str:
    """The same whatever the capitals, accents, spaces and punctuation."""
    letters = fold(name).replace(" ", "")
    if letters.isascii() and letters.isalnum():
        return letters
    return _NOT_LETTERS.sub("", without_marks(letters))


name_keys = Letterwise(name_key)


def surname_key(name: str) -> str:
    """The key of a name's last word, less any Arabic article: `Nuri el-Maliki` and `Maliki`."""
    last = name.rpartition(" ")[2]
    return name_key(_ARTICLE.sub("", fold(last)) if "-" in last else last)


def surname_codes(words: Strings) -> Array:
    """The code of each word's `surname_key`, or 0 if that is empty."""
    codes = name_keys(words).codes()
    rows = rows_of(words, np.flatnonzero(words.chars == ord("-")))
    codes[rows] = [code_of(surname_key(word)) for word in texts_at(words, rows)]
    return codes * (codes != code_of(""))


def _sound_letters(name: str) -> str:
    return without_marks(name.replace("İ", "i").lower().translate(_TURKISH_SOUNDS))


def _sounds(lines: str) -> str:
    text = _ARTICLE.sub("", _SOUND.sub(lambda found: _SOUNDS[found[0]], lines.replace("ı", "i")))
    text = _FINAL.sub(lambda found: "t" * (found[0] == "d"), text.translate(_ALIKE))
    return _DOUBLED.sub("", _NOT_SOUNDS.sub("", text))


_all_sound_letters = Letterwise(_sound_letters)


def sound_key(name: str) -> str:
    """The same for the usual transliterations of a name: `Khan Yunus` and `Han Yunus`."""
    return _sounds(_sound_letters(name))


def sound_codes(names: Strings) -> Array:
    """The code of each `sound_key`. Each pattern passes once over all the names."""
    lines = "\n".join([*_all_sound_letters(names).unpack(), ""])
    return Strings.split_lines(_sounds(lines)).codes()


def may_have_legal_form(names: Words) -> Array:
    """The sieve for `without_legal_form`."""
    return _LEGAL_LOOKUP.has(name_keys(names.cut(names.last())).codes())


def without_legal_form(name: str) -> str:
    """A firm's name less `AŞ`, `Ltd. Şti.` or the like, and less `Sanayi ve Ticaret` before it."""
    if fold(name.rpartition(" ")[2]).replace(".", "") not in _LEGAL_WORDS:
        return name
    small = lower(name).replace(" ınc", " inc")
    form = _LEGAL_FORM.search(small)
    if not form:
        return name
    trade = _TRADE.search(small, 0, form.start())
    return name[: (trade or form).start()]
