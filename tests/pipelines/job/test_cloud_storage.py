import gzip
import json
import os
import re
import socket
import subprocess
import sys
import threading
import time

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from gazetteers.urls import open_file
from ner.errors import VarlikError
from ner.models.store import SHIPPED
from pipelines.job.lock import locked
from transforms.folder import Folder
from transforms.read.options import ReadOptions
from transforms.read.planning.planner import plan_units
from transforms.read.reading import read_unit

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


@pytest.mark.usefixtures("small_parts")
def test_an_update_in_the_bucket(cloud, uploaded, extract, tables, tmp_path):
    call = ["gs://corpus/in/day-[1-9].jsonl", "--near-dedup", "--output"]
    extract(*call, OUT)
    cloud.storage.pipe_file("corpus/in/day-7.jsonl", (tmp_path / "in/day-1.jsonl").read_bytes())
    cloud.storage.pipe_file("corpus/in/day-2.jsonl", b'{"id": "other", "text": "Konya"}')
    cloud.storage.rm_file("corpus/in/day-1.jsonl")
    assert "1 new, 1 changed and 1 removed" in extract(*call, OUT, "--update").err
    extract(*call, tmp_path / "fresh")
    assert tables(download(cloud, tmp_path / "updated")) == tables(tmp_path / "fresh")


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
    ids=["fresh elsewhere", "stale elsewhere", "alive here", "dead here"],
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


def texts_of(units):
    batches = (batch for unit in units for batch in read_unit(unit, ReadOptions()))
    return [text for batch in batches for text in batch.documents["text"].to_pylist()]


@pytest.mark.parametrize("always_unpacks", [False, True])
def test_an_object_stored_with_gzip_encoding_is_read_whole(
    cloud, write_corpus, tmp_path, monkeypatch, always_unpacks
):
    monkeypatch.setattr("transforms.read.limits.UNIT_BYTES", 2000)
    records = write_corpus(tmp_path / "a.jsonl", 200)
    plain = (tmp_path / "a.jsonl").read_bytes()
    cloud.always_unpacks = always_unpacks
    encoded = {"fixed_key_metadata": {"content_encoding": "gzip"}}
    cloud.storage.pipe_file("corpus/a.jsonl", gzip.compress(plain), **encoded)
    units = plan_units(["gs://corpus"], ReadOptions())
    assert texts_of(units) == [record["text"] for record in records]
    assert open_file("gs://corpus/a.jsonl").read() == plain


def test_reading_names_the_generation_and_a_replaced_object_fails(cloud, uploaded):
    units = plan_units(["gs://corpus/in/other.jsonl"], ReadOptions())
    generation = cloud.storage.info("corpus/in/other.jsonl")["generation"]
    downloads = [path for _, path, _ in cloud.requests if "alt=media" in path]
    assert downloads and all(f"generation={generation}" in path for path in downloads)
    cloud.storage.pipe_file("corpus/in/other.jsonl", b'{"id": "other", "text": "Edirne"}')
    with pytest.raises(VarlikError, match=r"other\.jsonl was changed"):
        texts_of(units)


def test_a_stalled_connection_is_given_up_and_tried_again(cloud, uploaded, monkeypatch):
    monkeypatch.setattr("gazetteers.urls.SILENT_SECONDS", 1)
    units = plan_units(["gs://corpus/in/other.jsonl"], ReadOptions())
    stalls, answered = iter([True]), threading.Event()
    # The first download says nothing until the test is over.
    cloud.failures.append(
        lambda _, path: "alt=media" in path and next(stalls, False) and answered.wait(60)
    )
    cloud.requests.clear()
    assert texts_of(units) == ["Ankara"]
    assert sum("alt=media" in path for _, path, _ in cloud.requests) >= 2
    answered.set()


def test_by_default_no_bucket_is_asked_for_its_type(cloud):
    code = "from gazetteers.urls import *; print(type(open_url('gs://corpus')[0]).__module__)"
    environment = {k: v for k, v in os.environ.items() if not k.startswith("GCSFS_")}
    ran = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True)
    assert ran.stdout.strip() == b"gcsfs.core", ran.stderr
