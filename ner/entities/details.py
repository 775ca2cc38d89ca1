"""Adds canonical names, values and places to a table of mentions."""

from itertools import chain

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ner.arrays.arrow import from_numpy
from ner.entities import forms
from ner.entities.arrays import codes, nullable, strings, to_numpy
from ner.entities.knowledge import Knowledge
from ner.entities.links import join_acronyms, join_surnames
from ner.entities.places import DEGREE
from ner.entities.toponyms import resolve

DETAIL_SCHEMA = pa.schema(
    [
        ("canonical", pa.string()),
        ("value", pa.string()),
        ("amount", pa.decimal128(forms.AMOUNT_DIGITS, forms.AMOUNT_PLACES)),
        ("currency", pa.string()),
        ("geoname_id", pa.int64()),
        ("country", pa.string()),
        ("latitude", pa.float64()),
        ("longitude", pa.float64()),
    ]
)
_CODES = len(forms.TYPES) * len(forms.SUFFIX_KINDS)
_DECADE_SUFFIXES = ("lar", "ler", "lı", "li", "lu", "lü", "LAR", "LER", "LI", "Lİ", "LU", "LÜ")


def describe(mentions: pa.Table, knowledge: Knowledge) -> pa.Table:
    """The rows of `ner.tables.mention_table`, with DETAIL_SCHEMA's columns in place of `surface`.

    Rows are in text order. Those of one document depend on no other document.
    """
    if mentions.num_rows:
        columns = _details(mentions, knowledge)
    else:
        columns = [pa.nulls(0, field.type) for field in DETAIL_SCHEMA]
    described = mentions.drop_columns("surface")
    for field, column in zip(DETAIL_SCHEMA, columns, strict=True):
        described = described.append_column(field, column)
    return described


def _distinct(column: pa.ChunkedArray) -> tuple[list[str], np.ndarray]:
    encoded = pc.dictionary_encode(
        column.combine_chunks().cast(pa.string()), null_encoding="encode"
    )
    return encoded.dictionary.to_pylist(), to_numpy(encoded.indices)


def _suffix_kind(suffix: str | None) -> int:
    if suffix is None:
        return forms.NO_SUFFIX
    # 1990'lı and 1990'larda are a decade; 1990'lık is not.
    is_decade = suffix[1:].startswith(_DECADE_SUFFIXES) and suffix[3:4] not in ("k", "K")
    return forms.DECADE_SUFFIX if is_decade else forms.SUFFIX


def _details(mentions: pa.Table, knowledge: Knowledge) -> list[pa.Array]:
    surfaces, surface = _distinct(mentions["surface"])
    types, kind = _distinct(mentions["type"])
    suffixes, suffix = _distinct(mentions["suffix"])
    known = forms.TYPES[:-1]
    type_codes = np.array([known.index(name) if name in known else len(known) for name in types])
    code = type_codes[kind] * len(forms.SUFFIX_KINDS)
    code += np.array([_suffix_kind(text) for text in suffixes])[suffix]
    keys, form = np.unique(surface.astype(np.int64) * _CODES + code, return_inverse=True)
    texts = map(surfaces.__getitem__, (keys // _CODES).tolist())
    read = list(chain.from_iterable(map(knowledge.read_form, texts, (keys % _CODES).tolist())))
    names, values, name_facts, value_facts = (read[field::4] for field in range(4))

    facts = np.frombuffer(b"".join(name_facts), forms.NAME_FACTS).take(form)
    facts["form"] = form
    document, start, end = (
        to_numpy(mentions[name].combine_chunks().cast(pa.int32()))
        for name in ("document", "start", "end")
    )
    end = end + np.array([len(text or "") for text in suffixes])[suffix]
    gaps = start[1:] - end[:-1]
    source = np.arange(len(form))
    join_surnames(document, facts, source)
    join_acronyms(document, gaps, facts, names, source)

    places = knowledge.places.rows
    # An acronym is the place that its name is, or else the one that it is itself.
    located = facts.take(np.where(facts["place_count"][source] > 0, source, np.arange(len(form))))
    counts = located["place_count"] * (type_codes[kind] == forms.TYPES.index("LOCATION"))
    row = resolve(places, document, gaps, located["first_place"], counts)
    place, found = places.take(row), row >= 0
    value = np.frombuffer(b"".join(value_facts), forms.VALUE_FACTS).take(form)
    return [
        strings(names).take(from_numpy(form[source])),
        strings(values).take(from_numpy(form)),
        nullable(value["amount"], DETAIL_SCHEMA.field("amount").type, value["has_amount"]),
        codes(value["currency"]),
        nullable(place["geoname_id"].astype(np.int64), pa.int64(), found),
        codes(np.where(found, place["country"], b"")),
        nullable(place["latitude"] / DEGREE, pa.float64(), found),
        nullable(place["longitude"] / DEGREE, pa.float64(), found),
    ]
