"""What one part adds to the statistics.

A document lies in one part, so counts of documents and sentences add up across parts.
"""

from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

NAME_TYPES = ("PERSON", "LOCATION", "ORGANIZATION")
# A sentence with more names than this is a list, and gives no pairs.
MOST_NAMES_IN_A_SENTENCE = 30
ENTITY = ["canonical", "type"]
_SPELLED_AS = {"entity": ENTITY} | {side: [side, f"{side}_type"] for side in ("first", "second")}

Totals = Counter[tuple[str, ...]]


def numbered(entities: pa.Table, documents: pa.Table) -> tuple[pa.Table, pa.Table]:
    """The distinct entities in order, and the mentions in numbers, which are faster to count.

    A mention has its row among those entities, its document, and its sentence in the part.
    """
    (canonical, spellings), (kind, types) = (_ranked(entities[key]) for key in ENTITY)
    pairs = canonical * len(types) + kind
    is_used = np.bincount(pairs) > 0
    spelling, own_type = np.divmod(np.flatnonzero(is_used), max(len(types), 1))
    names = pa.table({"canonical": spellings.take(spelling), "type": types.take(own_type)})
    document = pc.index_in(entities["doc_id"], documents["doc_id"].combine_chunks()).to_numpy()
    sentences = documents["sentences"].to_numpy().astype(np.int64)
    before = np.cumsum(sentences) - sentences
    return names, pa.table(
        {
            "entity": (np.cumsum(is_used) - 1)[pairs],
            "document": document,
            "sentence": before[document] + entities["sentence"].to_numpy(),
            "type": pa.DictionaryArray.from_arrays(kind, types),
            "is_name": pc.is_in(types, pa.array(NAME_TYPES)).take(kind),
            "day": documents["published"].cast(pa.date32()).take(document),
        }
    )


def _ranked(strings: pa.ChunkedArray) -> tuple[np.ndarray, pa.Array]:
    """Each string's place among the distinct ones, and those in order."""
    encoded = pc.dictionary_encode(strings.combine_chunks())
    order = pc.sort_indices(encoded.dictionary).to_numpy()
    return np.argsort(order)[encoded.indices.to_numpy()], encoded.dictionary.take(order)


def count_by(rows: pa.Table, keys: list[str], **distinct: str) -> pa.Table:
    """`mentions` for each key, and for each keyword the distinct values of the column it names."""
    counts = [([], "count_all"), *((column, "count_distinct") for column in distinct.values())]
    counted = rows.group_by(keys, use_threads=False).aggregate(counts)
    names = {f"{column}_count_distinct": name for name, column in distinct.items()}
    return counted.rename_columns({"count_all": "mentions", **names})


def count_entities(mentions: pa.Table) -> pa.Table:
    return count_by(mentions, ["entity"], documents="document", sentences="sentence")


def count_daily(mentions: pa.Table) -> pa.Table:
    dated = mentions.filter(pc.and_(mentions["is_name"], pc.is_valid(mentions["day"])))
    return count_by(dated, ["day", "entity"], documents="document")


def count_pairs(mentions: pa.Table) -> pa.Table:
    """Each two names that share a sentence, the lesser first."""
    mentions = mentions.filter(mentions["is_name"])
    name, sentence = mentions["entity"].to_numpy(), mentions["sentence"].to_numpy()
    # One row for each name of a sentence, in the order of names.
    _, rows = np.unique(sentence * (name.max(initial=0) + 1) + name, return_index=True)
    _, sizes = np.unique(sentence[rows], return_counts=True)
    following = np.repeat(np.cumsum(sizes), sizes) - np.arange(len(rows)) - 1
    following[np.repeat(sizes, sizes) > MOST_NAMES_IN_A_SENTENCE] = 0
    left = np.repeat(np.arange(len(rows)), following)
    step = np.arange(len(left)) - np.repeat(np.cumsum(following) - following, following) + 1
    meetings = pa.table(
        {
            "first": name[rows[left]],
            "second": name[rows[left + step]],
            "document": mentions["document"].take(rows[left]),
        }
    )
    counted = count_by(meetings, ["first", "second"], documents="document")
    return counted.rename_columns({"mentions": "sentences"})


def spelled_out(counts: pa.Table, names: pa.Table) -> pa.Table:
    """With the name and the type of each entity in place of its number."""
    for column, spellings in _SPELLED_AS.items():
        if column in counts.column_names:
            own, counts = names.take(counts[column]), counts.drop_columns(column)
            for spelling, values in zip(spellings, own.columns, strict=True):
                counts = counts.append_column(spelling, values)
    return counts


def count_phrases(phrases: pa.Table) -> pa.Table:
    return count_by(phrases, ["text"], documents="doc_id")


def count_totals(mentions: pa.Table, documents: pa.Table, rejects: pa.Table) -> Totals:
    totals: Totals = Counter()
    totals["counts", "documents"] = documents.num_rows
    totals["counts", "rejects"] = rejects.num_rows
    totals["counts", "entities"] = mentions.num_rows
    for column in ("sentences", "tokens"):
        totals["counts", column] = pc.sum(documents[column], min_count=0).as_py()
    for row in count_by(rejects, ["reason"]).to_pylist():
        totals["rejects", row["reason"]] = row["mentions"]
    for row in count_by(mentions, ["type"], documents="document").to_pylist():
        totals["mentions", row["type"]] = row["mentions"]
        totals["documents", row["type"]] = row["documents"]
    return totals


def section(totals: Totals, name: str) -> dict[str, int]:
    return {key: count for (group, key), count in sorted(totals.items()) if group == name}
