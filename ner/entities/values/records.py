"""The value of each match as a record of fixed size. Python reads equal parts once."""

import struct
from decimal import Context, Decimal, localcontext
from functools import cache

import numpy as np

from ner.arrays.cache import RowCache
from ner.arrays.hashing import mix_arrays, number_distinct
from ner.arrays.kernel import Array
from ner.entities.columns import AMOUNT
from ner.entities.values.amounts import Amount, read_currency, read_money, read_percent
from ner.entities.values.dates import UNSAID, WEEKDAYS, Date, read_date
from ner.entities.values.parts import AllParts, Parts
from ner.entities.values.times import read_time
from ner.grammar.matching import Matches
from ner.grammar.notation import TYPES, Rule
from ner.grammar.pieces import Pieces
from ner.grammar.shipped import default_grammar
from ner.text.tokenizer import Tokens

AMOUNTS = ("amount", "amount_low", "amount_high")
RECORD = np.dtype(
    [
        *((name, "V16") for name in AMOUNTS),
        *((f"has_{name}", "?") for name in AMOUNTS),
        ("currency", "S3"),
        ("canonical", "S40"),  # empty where the text must do
        ("size", "u1"),
        ("is_iso_8601", "?"),
        *((name, "<i2") for name in (*Date._fields, "named_year")),
    ]
)
_pack = struct.Struct("<16s16s16s???3s40sB?6h").pack
_EXACT = Context(prec=100)  # whatever precision the caller's program has set
_TOO_LARGE = 10**AMOUNT.precision
_NO_AMOUNTS, _NO_DATE = (b"", b"", b"", False, False, False), (*Date(), UNSAID)
_known = RowCache((RECORD.itemsize,), np.uint8, megabytes=12)


def _time_record(value: str | None, date: Date) -> bytes:
    """For a TIME or a DATE."""
    is_weekday = date.weekday != UNSAID and date.month == UNSAID
    text = (value or (WEEKDAYS[date.weekday] if is_weekday else "")).encode()
    named_year = int(text[:4]) if text[:4].isdigit() else UNSAID
    return _pack(*_NO_AMOUNTS, b"", text, len(text), bool(value), *date, named_year)


NO_VALUE = np.frombuffer(_time_record(None, Date()), RECORD)[0]


def _stored(amount: Decimal | None) -> bytes:
    """The amount in millionths, or nothing if the column cannot hold it exactly."""
    if amount is None:
        return b""
    units = amount.scaleb(AMOUNT.scale)
    whole = int(units)
    is_exact = whole == units and abs(whole) < _TOO_LARGE
    return whole.to_bytes(16, "little", signed=True) if is_exact else b""


def _amount_record(amount: Amount, currency: str | None, unit: str | None) -> bytes:
    exact, text = _stored(amount.exact), b""
    if exact and unit and amount.exact is not None:
        text = f"{amount.exact.normalize():f}{unit}".encode()
    low, high = (b"", b"") if amount.low is None else (_stored(amount.low), _stored(amount.high))
    is_range, code = bool(low and high), (currency or "").encode()
    return _pack(exact, low, high, exact, is_range, is_range, code, text, len(text), 0, *_NO_DATE)


def _read(rule: Rule, parts: Parts) -> bytes:
    if rule.type == "MONEY":
        amount, code = Amount() if rule.is_unread else read_money(parts), read_currency(parts)
        return _amount_record(amount, code, code and f" {code}")
    if rule.is_unread:
        return NO_VALUE.tobytes()
    if rule.type == "PERCENT":
        return _amount_record(read_percent(parts), None, "%")
    return _time_record(*((read_time(parts), Date()) if rule.type == "TIME" else read_date(parts)))


@cache
def _rule_codes() -> Array:
    """Equal for the rules that `_read` takes alike."""
    return np.array(
        [2 * TYPES.index(rule.type) + rule.is_unread for rule in default_grammar().rules]
    )


def records_of(tokens: Tokens, pieces: Pieces, matches: Matches) -> Array:
    """A RECORD for each match."""
    parts = AllParts(tokens, pieces, matches)
    codes = mix_arrays(parts.codes(), _rule_codes()[matches.rule])
    distinct, firsts = number_distinct(codes)

    def read(new: Array) -> tuple[Array, None]:
        rules = map(default_grammar().rules.__getitem__, matches.rule[firsts[new]].tolist())
        with localcontext(_EXACT):
            records = b"".join(map(_read, rules, parts.of(firsts[new])))
        return np.frombuffer(records, np.uint8).reshape(-1, RECORD.itemsize), None

    rows, places, _ = _known.fetch(codes[firsts], read)
    return rows.take(places[distinct], 0).view(RECORD)[:, 0]
