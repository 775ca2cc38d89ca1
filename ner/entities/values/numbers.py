"""The number that some words and numerals spell: `1.250,50`, `3,2 milyar`, `iki yüz elli bin`."""

import re
from collections.abc import Sequence
from decimal import Decimal
from functools import cache, lru_cache
from typing import NamedTuple

from ner.grammar.shipped import default_grammar

_HALF = Decimal("0.5")
_DOT_GROUPS = re.compile(r"[1-9]\d{0,2}(?:\.\d{3})+(?:,\d+|\.\d\d)?")
_ONE_DOT_GROUP = re.compile(r"[1-9]\d{0,2}\.\d{3}")
_COMMA_GROUPS = re.compile(r"[1-9]\d{0,2}(?:(?:,\d{3}){2,}(?:\.\d+)?|,\d{3}\.\d+)")
# 553000.000 is badly grouped or has three decimals, and 06 is the end of a number that broke.
_PLAIN = re.compile(r"(?!\d{4,}\.\d{3}$|0\d)\d+(?:[.,]\d+)?")
_MOST_DIGITS = 40


class _Words(NamedTuple):
    small: dict[str, Decimal]
    scales: dict[str, int]
    halves: dict[str, str]
    points: dict[str, str]


@cache
def _words() -> _Words:
    meanings = default_grammar().meanings

    def numbers(*classes: str) -> dict[str, Decimal]:
        return {word: Decimal(value) for each in classes for word, value in meanings[each].items()}

    small = numbers("zero", "ones", "tens", "hundred", "fraction")
    scales = {word: int(value) for word, value in numbers("scale", "short_scale").items()}
    return _Words(small, scales, meanings["and_a_half"], meanings["point"])


def scale_of(word: str) -> int:
    """1000 for `bin`, and 0 for a word that is no scale."""
    return _words().scales.get(word, 0)


def read_number(words: Sequence[str]) -> Decimal | None:
    """The value of words that the grammar took for one number, unless they leave it in doubt."""
    if len(words) == 1 and words[0][0].isdigit():
        return _read_numeral(words[0])
    return _read_scaled([word for word in words if word != "."])


def read_integer(words: Sequence[str]) -> int:
    """A day, a year, an hour or a minute, whose shape the grammar has checked."""
    return int(words[0]) if words[0].isdigit() else int(read_number(words) or 0)


@lru_cache(maxsize=1 << 12)
def _read_numeral(numeral: str) -> Decimal | None:
    if "." in numeral and _DOT_GROUPS.fullmatch(numeral):
        if numeral[-3] == ".":  # 1.250.50
            numeral = f"{numeral[:-3]},{numeral[-2:]}"
        numeral = numeral.replace(".", "")
    elif "," in numeral and _COMMA_GROUPS.fullmatch(numeral):
        numeral = numeral.replace(",", "")
    elif not _PLAIN.fullmatch(numeral):
        return None
    return Decimal(numeral.replace(",", ".")) if len(numeral) <= _MOST_DIGITS else None


def _read_spaced(groups: Sequence[str]) -> Decimal | None:
    """`1 250 000`. A pair such as `50 100` may as well be a range."""
    first, second = int(groups[0]), int(groups[1][:3])
    if len(groups) == 2 and groups[1][0] != "0" and first < second <= 5 * first:
        return None
    return _read_numeral("".join(groups))


def _read_group(words: Sequence[str]) -> Decimal | None:
    """A number with no scale word above a hundred."""
    if len(words) == 1 and words[0][0].isdigit():
        return _read_numeral(words[0])
    known = _words()
    if words[-1] in known.halves:
        whole = _read_group(words[:-1]) if len(words) > 1 else None
        return None if whole is None else whole + _HALF
    if words[0].isdigit() and words[1][0].isdigit():
        return _read_spaced(words)
    total = Decimal(0)
    for place, word in enumerate(words):
        if word in known.points:
            return _with_decimals(total, words[place + 1 :])
        value = known.small[word] if word in known.small else Decimal(word)
        total = (total or 1) * value if value == 100 and word in known.small else total + value
    return total


def _with_decimals(whole: Decimal, words: Sequence[str]) -> Decimal | None:
    """`virgül sıfır beş` is .05 and `virgül yirmi beş` is .25."""
    zeros = sum(_words().small.get(word) == 0 for word in words[:-1])
    digits = words[0] if words[0].isdigit() else f"{'0' * zeros}{read_integer(words)}"
    return _read_numeral(f"{whole:f},{digits}")


def _read_scaled(words: Sequence[str]) -> Decimal | None:
    """Splits at the largest scale word, so `2 bin 500 milyar` and `2 milyar 500 bin` both read."""
    known = _words().scales
    scales = [known.get(word, 0) for word in words]
    scale = max(scales)
    if not scale:
        return _read_group(words)
    if scales.count(scale) > 1:
        return None
    cut = scales.index(scale)
    times = _read_scaled(words[:cut]) if cut else Decimal(1)
    after = list(words[cut + 1 :])
    if after and len(after[0]) == 3:  # 11 bin 050
        after[0] = after[0].lstrip("0") or "0"
    rest = _read_scaled(after) if after else Decimal(0)
    if scale >= 10**9 and _ONE_DOT_GROUP.fullmatch(words[0]):  # 16.398 trilyon may have decimals
        return None
    if times is None or rest is None or rest >= scale or (rest and times % 1):
        return None
    if times >= 1000 and _is_doubtful(times, scale, rest, any(scales[:cut])):
        return None
    return times * scale + rest


def _is_doubtful(times: Decimal, scale: int, rest: Decimal, has_own_scale: bool) -> bool:
    """Whether thousands of a scale are more likely a slip, or two numbers."""
    if has_own_scale:  # 500 bin 1 milyon
        return times >= 100_000 or 0 < times % 1000 < 10
    # 2023 bin 500 is a year and a number; 5.000 bin and 2.000.000 milyon say their scale twice.
    return bool(rest) or (times % 50 == 0 if scale == 1000 else times >= 1_000_000)
