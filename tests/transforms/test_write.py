import json
import random

import apache_beam as beam
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from apache_beam.runners.portability.fn_api_runner import FnApiRunner

from ner.entities.columns import ENTITY_SCHEMA
from ner.errors import VarlikError
from transforms.elements import RowBatch
from transforms.folder import RUN_ID, Folder
from transforms.parts import Task, read_task
from transforms.read.options import ReadOptions
from transforms.read.planning.planner import plan_units
from transforms.write.graph import WriteParts
from transforms.write.publish import Destination, marked_parts, publish


@pytest.fixture
def batches(tmp_path, monkeypatch):
    """Forty documents as ten batches in four parts."""
    monkeypatch.setattr("transforms.read.limits.BATCH_ROWS", 4)
    monkeypatch.setattr("transforms.parts._BATCHES_IN_A_PART", 3)
    lines = (json.dumps({"text": f"haber {number}"}) for number in range(40))
    (tmp_path / "in.jsonl").write_text("\n".join(lines))
    (unit,) = plan_units([str(tmp_path / "in.jsonl")], ReadOptions())

    def tables(read):
        ones = [[1] * len(read.documents)]
        documents = read.documents.append_column("sentences", ones).append_column("tokens", ones)
        entities = ENTITY_SCHEMA.insert(0, pa.field("doc_id", pa.string())).empty_table()
        return {"documents": documents, "entities": entities, "rejects": read.rejects}

    return [RowBatch(read.slot, tables(read)) for read in read_task(Task(unit), ReadOptions())]


@pytest.fixture
def destination(tmp_path):
    folder = Folder.at(str(tmp_path / "out"))
    folder.write(RUN_ID, b"one")
    return Destination(folder, "one")


@pytest.mark.parametrize("seed", [None, 1, 2])
def test_batches_in_any_order_give_the_same_parts(batches, destination, tmp_path, seed):
    if seed:
        random.Random(seed).shuffle(batches)
    with beam.Pipeline(FnApiRunner()) as pipeline:
        _ = pipeline | beam.Create(batches, reshuffle=False) | WriteParts(destination)
    files = sorted((tmp_path / "out/documents").iterdir())
    texts = [pq.read_table(file)["text"].to_pylist() for file in files]
    assert texts == [[f"haber {n}" for n in range(40)[at : at + 12]] for at in (0, 12, 24, 36)]
    assert list(marked_parts(destination.folder).values()) == [False, False, False, True]


def test_a_part_published_twice_is_there_once_and_is_then_skipped(batches, destination, tmp_path):
    for _ in range(2):
        publish(batches[3:6], destination)
    assert pq.read_table(tmp_path / "out/documents").num_rows == 12
    (unit,) = plan_units([str(tmp_path / "in.jsonl")], ReadOptions())
    left = read_task(Task(unit), ReadOptions(), skip=destination.has)
    assert [batch.slot for batch in left] == [p.slot for p in batches[:3] + batches[6:]]


def test_a_job_does_not_write_into_another_runs_folder(batches, destination, tmp_path):
    destination.folder.write(RUN_ID, b"two")
    with pytest.raises(VarlikError, match="another run has taken over"):
        publish(batches[:3], destination)
    with pytest.raises(VarlikError, match="all workers share"):
        publish(batches[:3], Destination(Folder.at(str(tmp_path / "elsewhere")), "one"))
    assert not list(tmp_path.rglob("*.parquet"))
