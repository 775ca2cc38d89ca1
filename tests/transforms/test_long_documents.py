import json

import pyarrow as pa
import pytest

from ner import stages
from ner.arrays.arrow import to_strings
from transforms import long_documents
from transforms.elements import AnnotatedBatch, Part, ReadBatch, Slot
from transforms.parts import Outputs
from transforms.read.options import ReadOptions
from transforms.read.planning.planner import plan_units
from transforms.read.reading import read_unit
from transforms.resources import ModelRef, pack_lists


@pytest.mark.parametrize("text", ["ğ" * 500, "Söz bitti. " * 80, "😀a " * 200, "kısa"])
def test_pieces_are_small_and_make_up_the_text(monkeypatch, text):
    monkeypatch.setattr(long_documents, "PIECE_BYTES", 101)
    pieces = list(long_documents.pieces(memoryview(text.encode())))
    assert "".join(pieces) == text
    assert all(len(piece.encode()) <= 101 for piece in pieces)


def test_a_long_document_has_the_rows_that_it_has_in_one_piece(monkeypatch, tmp_path):
    texts = ["Gemi İzmir'e geldi.", "Gemi 5 Mart 2024 günü Trabzon'a vardı. 😀 Yük indi.\n\n" * 9]
    (tmp_path / "a.jsonl").write_text("\n".join(json.dumps({"text": text}) for text in texts))
    (records,) = read_unit(*plan_units([str(tmp_path)], ReadOptions()), ReadOptions())
    read = ReadBatch(Slot(Part("a", 0), 0, True, True), records.documents, records.rejects)
    model, lists = ModelRef.to("default"), pack_lists((), None, None)

    def tables():
        texts = long_documents.without_long_texts(read.documents["text"])
        strings = to_strings(texts.combine_chunks())
        batch = stages.annotate(strings, model.load(), lists.load_gazetteers())
        annotated = AnnotatedBatch(read, texts, lists, batch)
        return long_documents.tabulate_all(annotated, Outputs(tokens=True), model).tables

    whole = tables()
    monkeypatch.setattr(long_documents, "LONG_BYTES", 130)
    monkeypatch.setattr(long_documents, "PIECE_BYTES", 130)
    assert long_documents.without_long_texts(pa.chunked_array([["a" * 131]])).to_pylist() == [""]
    pieced = tables()
    assert pieced["documents"] == whole["documents"]
    for name, kind in (("entities", "type"), ("tokens", "label")):
        columns = ["doc_id", "sentence", "start", "end", "text", kind]
        assert len(whole[name]) > 9
        assert pieced[name].select(columns) == whole[name].select(columns)
