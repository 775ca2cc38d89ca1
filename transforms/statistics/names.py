"""Statistics of mentions, for any column of `entities/` that spells them."""

import numpy as np
import pyarrow as pa

from transforms.grouping import group_pairs, run_starts
from transforms.statistics.counting import PartRows
from transforms.statistics.declaration import Crossed, Pairs, Summed

# A sentence with more names than this is a list, and gives no pairs.
MOST_NAMES_IN_A_SENTENCE = 30


def entities(name: str, column: str) -> Summed:
    """The mentions and documents of each `column` and type."""

    def count(rows: PartRows) -> pa.Table:
        groups, keys = rows.grouped(column)
        counts = {
            "mentions": groups.sizes,
            "documents": groups.distinct(rows.mentions.document),
            "sentences": groups.distinct(rows.mentions.sentence),
        }
        return pa.table(keys | counts)

    keys = {column: pa.string(), "type": pa.string()}
    return Summed(
        name=name, keys=keys, counts=("mentions", "documents"), count=count, spread_by=column
    )


def daily(name: str, of: Summed, *, day: str) -> Crossed:
    """The same of names, for each date in the column `day` of `documents/`."""

    def count(rows: PartRows) -> pa.Table:
        mentions, days = rows.mentions, rows.days(day)
        chosen = mentions.is_name & days.is_valid().to_numpy()[mentions.document]
        document = mentions.document[chosen]
        first = days.cast(pa.int32()).fill_null(0).to_numpy()[document]
        second = rows.grouped(of.spread_by)[0].numbers()[chosen]
        return _count(first, second, document, "mentions")

    keys = {"day": pa.date32(), **of.keys}
    return Crossed(name=name, keys=keys, counts=("mentions", "documents"), count=count, of=of)


def pairs(name: str, of: Summed) -> Pairs:
    """Each two names of the statistic `of` that share a sentence, the lesser first."""

    def count(rows: PartRows) -> pa.Table:
        mentions, numbers = rows.mentions, rows.grouped(of.spread_by)[0].numbers()
        chosen = np.flatnonzero(mentions.is_name)
        # One mention for each name of a sentence, in the order of names.
        chosen = chosen[group_pairs(mentions.sentence[chosen], numbers[chosen]).firsts]
        left, right = _meetings(mentions.sentence[chosen])
        names = numbers[chosen]
        return _count(names[left], names[right], mentions.document[chosen][left], "sentences")

    keys = dict.fromkeys(("first", "first_type", "second", "second_type"), pa.string())
    return Pairs(name=name, keys=keys, counts=("sentences", "documents"), count=count, of=of)


def _meetings(sentence: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each two rows of one sentence."""
    rows = np.arange(len(sentence))
    sizes = np.diff(np.flatnonzero(run_starts(sentence)), append=len(sentence))
    following = np.repeat(np.cumsum(sizes), sizes) - rows - 1
    following[np.repeat(sizes, sizes) > MOST_NAMES_IN_A_SENTENCE] = 0
    left = np.repeat(rows, following)
    step = np.arange(len(left)) - np.repeat(np.cumsum(following) - following, following) + 1
    return left, left + step


def _count(first: np.ndarray, second: np.ndarray, document: np.ndarray, rows: str) -> pa.Table:
    groups = group_pairs(first, second)
    at = groups.firsts
    counts = {rows: groups.sizes, "documents": groups.distinct(document)}
    return pa.table({"first": first[at], "second": second[at], **counts})
