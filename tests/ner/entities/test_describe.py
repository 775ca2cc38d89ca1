import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pyarrow as pa
from hypothesis import given, settings
from hypothesis import strategies as st

from ner.entities.details import DETAIL_SCHEMA, describe
from ner.entities.display import highlight_html
from ner.entities.knowledge import Knowledge, load_knowledge

DOCUMENTS = [
    "[P Ayşe Demir] [L Zonguldak]",
    "[L Ereğli] [P Demir] [O Türk Hava Yolları]",
    "[O THY] [M 5 TL] [D 2024]",
    "[O Türk Hava Yolları] ([O THY]) [P Ali Demir] [P Demir]",
    "",
    "[L Konya]'nın [L Ereğli] [% %5]",
]


def details(table, knowledge):
    described = describe(table, knowledge)
    described.validate(full=True)
    return described.select(DETAIL_SCHEMA.names).to_pylist()


@given(st.lists(st.sampled_from(DOCUMENTS), max_size=8))
@settings(deadline=None, max_examples=40)
def test_a_document_depends_on_neither_its_batch_nor_the_cache(mentions_of, documents):
    alone = [row for text in documents for row in details(mentions_of(text), Knowledge({}, None))]
    assert details(mentions_of(*documents), load_knowledge()) == alone


def test_threads_get_the_same_rows(mentions_of):
    table, knowledge = mentions_of(*DOCUMENTS * 20), Knowledge({}, None)
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda _: details(table, knowledge), range(8)))
    assert results == [details(table, load_knowledge())] * 8


def test_sliced_and_chunked_tables(mentions_of):
    table = mentions_of(*DOCUMENTS)
    pieces = pa.concat_tables([table.slice(2, 3), table.slice(5)])
    assert details(pieces, load_knowledge()) == details(table, load_knowledge())[2:]


def test_no_mentions_give_the_same_columns(mentions_of):
    empty, full = (describe(mentions_of(text), load_knowledge()) for text in ("", "[L Van]"))
    assert empty.schema == full.schema
    assert "surface" not in empty.schema.names


PIECES = "0 1 12 31 2024 . , - / : ' % $ bin yüz buçuk virgül TL kuruş Mart gece A İ ı da ² ٣ ß"


@given(
    st.one_of(
        st.text(min_size=1),
        st.lists(st.sampled_from([*PIECES.split(), " "]), min_size=1).map("".join),
    )
)
@settings(deadline=None, max_examples=300)
def test_any_text_gets_a_canonical_form(mentions_of, text):
    table = mentions_of("[P x] [L x] [O x] [D x] [T x] [M x] [% x]").drop_columns("surface")
    rows = details(table.append_column("surface", pa.array([text] * 7)), load_knowledge())
    assert all(row["canonical"] for row in rows)


def test_describing_loads_no_pandas(mentions_of, tmp_path):
    table = mentions_of(*DOCUMENTS)
    with pa.ipc.new_stream(tmp_path / "mentions", table.schema) as writer:
        writer.write(table)
    program = (
        "import sys, pyarrow; from ner.entities.details import describe;"
        "from ner.entities.knowledge import load_knowledge;"
        "describe(pyarrow.ipc.open_stream(open(sys.argv[1], 'rb')).read_all(), load_knowledge());"
        "print({'pandas', 'fsspec', 'duckdb'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", program, tmp_path / "mentions"]
    assert subprocess.check_output(command, text=True) == "set()\n"


def test_highlighted_text_stays_text():
    html = highlight_html("<b>Van</b> & <i>", [SimpleNamespace(start=3, end=6, type="<LOC>")])
    assert "&lt;b&gt;<mark" in html
    assert ">Van<small" in html
    assert "&lt;LOC&gt;</small></mark>&lt;/b&gt; &amp; &lt;i&gt;</div>" in html
