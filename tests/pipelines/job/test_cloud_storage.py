import json
import os
import re
import socket
import time

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from ner.errors import VarlikError
from ner.models.store import SHIPPED
from pipelines.job.lock import locked
from transforms.folder import Folder

OUT = "gs://corpus/out"


@pytest.fixture
def uploaded(cloud, write_corpus, tmp_path):
    """Seven files that match the pattern, and one that does not. Gives the ids in the seven."""
    ids = []
    for seed in range(7):
        path = tmp_path / f"in/day-{seed}.jsonl"
        ids += [record["id"] for record in write_corpus(path, 8 if seed else 100, seed=seed)]
        cloud.storage.pipe_file(f"corpus/in/{path.name}", path.read_bytes())
    cloud.storage.pipe_file("corpus/in/other.jsonl", b'{"id": "other", "text": "Ankara"}')
    return sorted(ids)


def download(cloud, folder):
    for name in cloud.storage.find("corpus/out"):
        path = folder / name.removeprefix("corpus/out/")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(cloud.storage.cat_file(name))
    return folder


def uploads(cloud):
    return [path for verb, path, _ in cloud.requests if verb == "POST" and "/upload/" in path]


@pytest.mark.usefixtures("small_parts")
def test_input_and_output_through_passing_errors(cloud, uploaded, extract, contents, tmp_path):
    extract("gs://corpus/in/day-*.jsonl", "--output", tmp_path / "local")
    cloud.requests.clear()
    cloud.failures += [
        lambda verb, path: verb == "GET" and "day-0" in path and "alt=media" in path,
        lambda verb, path: verb == "POST" and len(uploads(cloud)) == 9,
    ]
    extract("gs://corpus/in/day-*.jsonl", "--output", OUT)
    assert not cloud.failures
    assert any("pageToken" in path for _, path, _ in cloud.requests)
    assert not any("rewriteTo" in path or "moveTo" in path for _, path, _ in cloud.requests)
    copy = download(cloud, tmp_path / "copy")
    assert sorted(pq.read_table(copy / "documents")["id"].to_pylist()) == uploaded
    assert contents(copy) == contents(tmp_path / "local")


def test_a_large_object_is_read_in_ranges(cloud, write_corpus, extract, tmp_path):
    records = write_corpus(tmp_path / "large.jsonl", 100, padding=200_000)
    cloud.storage.pipe_file("corpus/large.jsonl", (tmp_path / "large.jsonl").read_bytes())
    extract("gs://corpus/large.jsonl", "--output", tmp_path / "out", "--workers", 1)
    starts = {int(re.findall(r"\d+", asked)[0]) for _, _, asked in cloud.requests if asked}
    assert max(starts) > 10_000_000
    ids = pq.read_table(tmp_path / "out/documents")["id"].to_pylist()
    assert sorted(ids) == sorted(record["id"] for record in records)


@pytest.mark.usefixtures("small_parts")
def test_resume_and_overwrite(cloud, uploaded, extract, contents, tmp_path):
    extract("gs://corpus/in", "--output", OUT)
    whole = contents(download(cloud, tmp_path / "whole"))
    # As a run is left when it dies between a part's tables and its mark.
    mark = cloud.storage.ls("corpus/out/_varlik/done")[0]
    for name in (mark, "corpus/out/manifest.json"):
        cloud.storage.rm_file(name)
    tables = cloud.storage.ls("corpus/out/entities", detail=True)
    assert "Resuming: 1 of" in extract("gs://corpus/in", "--output", OUT).err
    now = cloud.storage.ls("corpus/out/entities", detail=True)
    assert sum(old["updated"] != new["updated"] for old, new in zip(tables, now, strict=True)) == 1
    assert contents(download(cloud, tmp_path / "resumed")) == whole

    cloud.storage.pipe_file("corpus/in/other.jsonl", b'{"id": "other", "text": "Konya"}')
    assert "other.jsonl has changed" in extract("gs://corpus/in", "--output", OUT, code=2).err
    extract("gs://corpus/in/other.jsonl", "--output", OUT, "--overwrite")
    replaced = download(cloud, tmp_path / "replaced")
    assert pq.read_table(replaced / "documents")["text"].to_pylist() == ["Konya"]
    assert "holds other data" in extract("gs://corpus/in", "--output", "gs://corpus/in", code=2).err


def test_worker_processes_read_a_model_and_parquet_from_the_bucket(cloud, start_extract, tmp_path):
    pq.write_table(pa.table({"text": ["Ayşe Demir dün Ankara'ya gitti."]}), tmp_path / "a.parquet")
    cloud.storage.pipe_file("corpus/a.parquet", (tmp_path / "a.parquet").read_bytes())
    cloud.storage.pipe_file("corpus/own.varlik", (SHIPPED / "default.varlik").read_bytes())
    cloud.storage.pipe_file("corpus/places.txt", b"Ankara\n")
    lists = ["--model", "gs://corpus/own.varlik", "--gazetteer", "location=gs://corpus/places.txt"]
    process = start_extract("gs://corpus/a.parquet", "--output", OUT, "--workers", 2, *lists)
    assert process.communicate(timeout=180)[1] == ""
    found = pq.read_table(download(cloud, tmp_path / "copy") / "entities")
    assert found["text"].to_pylist() == ["Ayşe Demir", "Ankara"]


def test_a_missing_bucket_gets_one_line(cloud, uploaded, extract):
    said = extract("gs://corpus/in", "--output", "gs://nonesuch/out", code=1)
    assert "cannot write gs://nonesuch/out" in said.err and said.err.count("\n") == 1


def test_a_lease_keeps_a_second_run_out_until_it_is_given_back(cloud):
    folder = Folder.at(OUT)
    with locked(folder), pytest.raises(VarlikError, match="another run"), locked(folder):
        pass
    with locked(folder):
        assert len(folder.names("_varlik/leases")) == 1


@pytest.mark.parametrize(
    ("host", "pid", "age", "holds"),
    [
        ("elsewhere", 1, 0, True),
        ("elsewhere", 1, 600, False),
        (socket.gethostname(), os.getpid(), 0, True),
        (socket.gethostname(), 2**22 + 1, 0, False),
    ],
)
def test_the_lease_of_a_dead_run_is_taken_over(cloud, host, pid, age, holds):
    folder = Folder.at(OUT)
    lease = {"host": host, "pid": pid, "renewed": time.time() - age}
    folder.write("_varlik/leases/earlier", json.dumps(lease).encode())
    try:
        with locked(folder):
            refused = False
    except VarlikError:
        refused = True
    assert refused == holds
    assert folder.names("_varlik/leases") == (["earlier"] if holds else [])
