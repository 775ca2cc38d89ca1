"""Any split of a file into units gives each record exactly once."""

import csv
import io
import json
import re

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from transforms.read import limits

AWKWARD = st.sampled_from(list('"\\,;\t\n {}[]şİ😀\u2028\x85'))
TEXTS = st.lists(
    st.text(AWKWARD | st.characters(codec="utf-8", min_codepoint=32), max_size=30).map(
        "a{}z".format
    ),
    min_size=1,
    max_size=12,
)
SIZES = st.fixed_dictionaries(
    {
        "UNIT_BYTES": st.integers(3, 200),
        "CHUNK_BYTES": st.integers(1, 70) | st.just(4096),
        "BATCH_BYTES": st.integers(1, 100),
    }
)
ENDINGS = st.sampled_from(["\n", "\r\n", "\r"])
examples = settings(max_examples=40, deadline=None, database=None)


def write(layout, texts, ending, warc_record):
    rows = [{"text": text} for text in texts]
    if layout == "jsonl":
        return "".join(json.dumps(row, ensure_ascii=False) + ending for row in rows).encode()
    if layout == "json":
        return json.dumps(rows if ending == "\n" else {"data": rows}, ensure_ascii=False).encode()
    if layout == "csv":
        out = io.StringIO()
        writer = csv.writer(out, lineterminator=ending, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerows([("id", "text"), *enumerate(texts)])
        return out.getvalue().encode()
    if layout == "warc":
        return b"".join(map(warc_record, texts))
    if layout == "parquet":
        packed = io.BytesIO()
        pq.write_table(pa.table({"text": texts}), packed, row_group_size=2)
        return packed.getvalue()
    return (ending * (2 if layout == "paragraphs" else 1)).join(texts).encode()


def read_both_ways(read, path, layout, sizes):
    whole = read(path, format=layout, language="any")
    with pytest.MonkeyPatch.context() as patch:
        for name, size in sizes.items():
            patch.setattr(limits, name, size)
        split = read(path, format=layout, language="any")
    assert split.documents == whole.documents
    assert without_line_numbers(split.rejects) == without_line_numbers(whole.rejects)
    return split


def without_line_numbers(rejects):
    return [{**row, "detail": re.sub(r"^line \d+: ", "", row["detail"])} for row in rejects]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("splits") / "input"


LAYOUTS = ["jsonl", "json", "csv", "lines", "paragraphs", "warc", "parquet"]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_does_split(read, path, warc_record, layout):
    path.write_bytes(write(layout, ["bir haber"] * 8, "\n", warc_record))
    assert len(read_both_ways(read, path, layout, {"UNIT_BYTES": 20}).units) >= 4


@pytest.mark.parametrize("layout", LAYOUTS)
@seed(5)
@examples
@given(texts=TEXTS, ending=ENDINGS, sizes=SIZES)
def test_each_record_is_read_once(read, path, warc_record, layout, texts, ending, sizes):
    if layout in ("lines", "paragraphs"):
        texts = [text.replace("\n", " ") for text in texts]
    path.write_bytes(write(layout, texts, ending, warc_record))
    assert read_both_ways(read, path, layout, sizes).outcome == (texts, [])


@pytest.mark.parametrize("layout", LAYOUTS[:-1])
@seed(5)
@examples
@given(
    texts=TEXTS,
    ending=ENDINGS,
    sizes=SIZES,
    edits=st.lists(
        st.tuples(
            st.integers(0, 2000), st.sampled_from([b"", *(bytes([b]) for b in b'"\\\n\r{}[],\xff')])
        ),
        max_size=6,
    ),
)
def test_damage_is_reported_alike_in_any_split(
    read, path, warc_record, layout, texts, ending, sizes, edits
):
    content = bytearray(write(layout, ["sağlam" * 5, *texts], ending, warc_record))
    intact = content.rindex(b"lam", 0, content.index(b"sa") + 40) + 8
    for place, replacement in edits:
        at = intact + place % max(len(content) - intact, 1)
        content[at : at + 1] = replacement
    path.write_bytes(content)
    assert read_both_ways(read, path, layout, sizes).documents
