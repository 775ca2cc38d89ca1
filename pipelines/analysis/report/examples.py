"""A few sentences that show many kinds of entity."""

import re
from typing import NamedTuple

from duckdb import DuckDBPyConnection

_SENTENCES = 6
_DOCUMENTS_SEARCHED = 2000
_CONTEXT = 160
# A run stores which sentence a mention is in, not where that starts, so look for a likely end.
_SENTENCE_END = re.compile(r"(?<=[^\W\d]{2}[a-zçğıöşü])[.!?…]+[\"”’]?(?=\s|$)|\n")


class Mark(NamedTuple):
    start: int
    end: int
    type: str


def read_examples(database: DuckDBPyConnection) -> list[tuple[str, list[Mark]]]:
    if "text" not in database.table("documents").columns:
        return []
    database.execute(
        f"""CREATE TEMP TABLE shown AS
            SELECT doc_id, text[:20000] AS text FROM documents LIMIT {_DOCUMENTS_SEARCHED}"""
    )
    rows = database.execute(
        f"""WITH sentences AS (
                SELECT doc_id, sentence, list((start, "end", type) ORDER BY start) AS marks,
                       count(DISTINCT type) + min(confidence) AS merit,
                       list_sort(list(DISTINCT type)) AS types
                FROM sample SEMI JOIN shown USING (doc_id) GROUP BY doc_id, sentence
                HAVING max("end") - min(start) < 240 AND max("end") < 19000 AND count(*) <= 8
                QUALIFY row_number() OVER (PARTITION BY doc_id ORDER BY merit DESC, sentence) = 1)
            SELECT text, marks FROM sentences JOIN shown USING (doc_id) WHERE text IS NOT NULL
            ORDER BY row_number() OVER (PARTITION BY types ORDER BY merit DESC, doc_id),
                     merit DESC, doc_id
            LIMIT {_SENTENCES}"""
    ).fetchall()
    return [_cut(text, [Mark(*mark) for mark in marks]) for text, marks in rows]


def _cut(text: str, marks: list[Mark]) -> tuple[str, list[Mark]]:
    start, end = max(marks[0].start - _CONTEXT, 0), min(marks[-1].end + _CONTEXT, len(text))
    opening, closing = "…" * (start > 0), "…" * (end < len(text))
    for earlier in _SENTENCE_END.finditer(text, start, marks[0].start):
        start, opening = earlier.end(), ""
    while text[start].isspace():
        start += 1
    if following := _SENTENCE_END.search(text, marks[-1].end, end):
        end, closing = following.end(), ""
    shift = len(opening) - start
    shifted = [Mark(mark.start + shift, mark.end + shift, mark.type) for mark in marks]
    return opening + text[start:end].rstrip() + closing, shifted
