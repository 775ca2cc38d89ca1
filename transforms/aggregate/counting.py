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

Totals = Counter[tuple[str, ...]]


def numbered(entities: pa.Table, documents: pa.Table) -> pa.Table:
    """Mentions with the number of their document, their sentence in the part, and their day."""
    document = pc.index_in(entities["doc_id"], documents["doc_id"].combine_chunks()).to_numpy()
    sentences = documents["sentences"].to_numpy().astype(np.int64)
    before = np.cumsum(sentences) - sentences
    return pa.table(
        {
            "canonical": entities["canonical"],
            "type": entities["type"],
            "document": document,
            "sentence": before[document] + entities["sentence"].to_numpy(),
            "day": documents["published"].cast(pa.date32()).take(document),
        }
    )


def count_by(rows: pa.Table, keys: list[str], **distinct: str) -> pa.Table:
    """`mentions` for each key, and for each keyword the distinct values of the column it names."""
    counts = [([], "count_all"), *((column, "count_distinct") for column in distinct.values())]
    counted = rows.group_by(keys, use_threads=False).aggregate(counts)
    names = {f"{column}_count_distinct": name for name, column in distinct.items()}
    return counted.rename_columns({"count_all": "mentions", **names})


def count_entities(mentions: pa.Table) -> pa.Table:
    return count_by(mentions, ENTITY, documents="document", sentences="sentence")


def count_daily(mentions: pa.Table) -> pa.Table:
    dated = _names(mentions.filter(pc.is_valid(mentions["day"])))
    return count_by(dated, ["day", *ENTITY], documents="document")


def count_pairs(mentions: pa.Table) -> pa.Table:
    """Each two names that share a sentence, the lesser by (canonical, type) first."""
    mentions = _names(mentions)
    canonical, kind = (pc.rank(mentions[key], tiebreaker="dense").to_numpy() for key in ENTITY)
    rank = canonical.astype(np.int64) * (len(NAME_TYPES) + 1) + kind.astype(np.int64)
    _, example, name = np.unique(rank, return_index=True, return_inverse=True)
    # One row for each name of a sentence, in the order of names.
    _, rows = np.unique(mentions["sentence"].to_numpy() * len(example) + name, return_index=True)
    _, sizes = np.unique(mentions["sentence"].to_numpy()[rows], return_counts=True)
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
    names = mentions.select(ENTITY).take(example)
    first, second = names.take(counted["first"]), names.take(counted["second"])
    return pa.table(
        {
            "first": first["canonical"],
            "first_type": first["type"],
            "second": second["canonical"],
            "second_type": second["type"],
            "sentences": counted["mentions"],
            "documents": counted["documents"],
        }
    )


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


def _names(mentions: pa.Table) -> pa.Table:
    return mentions.filter(pc.is_in(mentions["type"], pa.array(NAME_TYPES)))
