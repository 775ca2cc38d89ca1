"""Corpora, runs and a Cloud Storage emulator for the tests of `extract`."""

import gzip
import json
import os
import random
import re
import signal
import subprocess
import sys
import threading
from collections import Counter
from contextlib import suppress
from http.server import ThreadingHTTPServer
from itertools import count
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import parse_qs, unquote, urlsplit

import pyarrow.parquet as pq
import pytest

from ner.arrays.first_run import prepare_kernels
from pipelines.cli import main

# Google's clients would look for a metadata server. The tests import gcsfs before `open_url` has
# chosen its class, and the default one would ask Google a bucket's type.
os.environ.update(NO_GCE_CHECK="true", GCSFS_EXPERIMENTAL_ZB_HNS_SUPPORT="false")

SAMPLES = Path(__file__).parents[2] / "samples" / "haberler.jsonl"


@pytest.fixture(scope="session", autouse=True)
def kernels():
    """Compiling says so on stderr, which tests expect to be empty."""
    prepare_kernels("extract", "tag")


@pytest.fixture(scope="session")
def write_corpus():
    """Writes articles made of the samples' sentences, with some duplicates and some undated."""
    texts = [json.loads(line)["text"] for line in SAMPLES.read_text("utf-8").splitlines()]
    sentences = [s for text in texts for s in re.split(r"(?<=\w{3}\.) ", text.split("\n")[1])]

    def write(path, count, *, seed=0, length=5, padding=0):
        chance = random.Random(seed)
        records = []
        for number in range(count):
            text = " ".join(chance.choices(sentences, k=length)) + f" Sayı {seed}-{number}."
            record = {"id": f"{seed}-{number}", "text": text, "padding": "x" * padding}
            if number % 7 == 6:
                record["text"] = chance.choice(records)["text"]
            if number % 5:
                record["published"] = f"2026-03-{chance.randint(1, 9):02d}T12:00:00Z"
            records.append(record)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("".join(json.dumps(record) + "\n" for record in records))
        return records

    return write


@pytest.fixture
def small_parts(monkeypatch):
    """Many units, parts, batches and partitions from little text, for runs in this process."""
    monkeypatch.setattr("transforms.read.limits.UNIT_BYTES", 30_000)
    monkeypatch.setattr("transforms.read.limits.BATCH_BYTES", 3_000)
    monkeypatch.setattr("transforms.read.planning.planner._FILES_LEFT_APART", 0)
    monkeypatch.setattr("transforms.parts.PART_BYTES", 8_000)
    monkeypatch.setattr("pipelines.job.schedule.PART_BYTES", 8_000)
    monkeypatch.setattr("transforms.statistics.summing._ROWS_BEFORE_FOLDING", 20)
    monkeypatch.setattr("transforms.statistics.summing._BYTES_IN_A_CELL", 100_000)
    monkeypatch.setattr("transforms.statistics.summing._BYTES_IN_A_LOT", 30_000)
    monkeypatch.setattr("transforms.copies.finding._BYTES_IN_A_LOT", 10_000)


@pytest.fixture
def extract(capsys):
    """Runs the command in this process."""

    def run(*words, code=0):
        returned = main(["extract", *map(str, words)])
        out, err = capsys.readouterr()
        assert returned == code, err
        return SimpleNamespace(out=out, err=err)

    return run


@pytest.fixture
def start_extract():
    """Starts the command in a process group of its own, which ends with the test."""
    from transforms.resources import warm_up

    warm_up()
    started = []

    def start(*words, **options):
        command = [Path(sys.executable).with_name("varlik"), "extract", *map(str, words)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        started.append(subprocess.Popen(command, start_new_session=True, **pipes | options))
        return started[-1]

    yield start
    for process in started:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.communicate()


@pytest.fixture(scope="session")
def contents():
    """All that a finished run says: the rows of each file, and the manifest's counts."""

    def read(folder):
        found = {
            path.relative_to(folder).as_posix(): pq.read_table(path)
            for path in sorted(folder.rglob("*.parquet"))
        }
        return found | {"counts": json.loads((folder / "manifest.json").read_text())["counts"]}

    return read


@pytest.fixture(scope="session")
def tables(contents):
    """The same by table, in one order: an update may share the rows out among other files."""

    def read(folder):
        files = contents(folder)
        found = {"counts": files.pop("counts")}
        for name, table in files.items():
            found.setdefault(name.rpartition("/")[0], Counter()).update(
                map(repr, table.to_pylist())
            )
        return found

    return read


@pytest.fixture
def cloud(monkeypatch, tmp_path):
    """The emulator on loopback with the bucket `corpus`. It pages listings and can fail."""
    pytest.importorskip("gcp_storage_emulator", reason="needs the test extra")
    import fsspec.config
    import gcsfs
    from gcp_storage_emulator import server
    from gcp_storage_emulator.storage import Storage

    seen = SimpleNamespace(requests=[], failures=[], one_at_a_time=threading.Lock())
    seen.always_unpacks, generations = False, count(1)
    storage = Storage(use_memory_fs=True)

    class Handler(server.RequestHandler):
        def __init__(self, *arguments):
            super().__init__(storage, *arguments)

        def parse_request(self):
            if not super().parse_request():
                return False
            seen.requests.append((self.command, self.path, self.headers.get("Range")))
            for fails in seen.failures:
                if fails(self.command, self.path):
                    seen.failures.remove(fails)
                    self.rfile.read(int(self.headers.get("Content-Length", 0)))
                    self.send_error(503)
                    return False
            return "alt=media" not in self.path or not self.transcode()

        def transcode(self):
            """An object stored with gzip encoding is served whole, and packed only on request."""
            _, bucket, name = re.split("/[bo]/", urlsplit(self.path).path, maxsplit=2)
            stored = storage.objects.get(bucket, {}).get(unquote(name), {})
            if stored.get("contentEncoding") != "gzip":
                return False
            body = storage.get_file(bucket, unquote(name))
            self.send_response(200)
            if "gzip" in self.headers.get("Accept-Encoding", "") and not seen.always_unpacks:
                self.send_header("Content-Encoding", "gzip")
            else:
                body = gzip.decompress(body)
            self.end_headers()
            self.wfile.write(body)
            return True

        def handle(self):
            with suppress(ConnectionError):  # gcsfs asks two things at once, and drops the slower
                super().handle()

        def log_message(self, *arguments):
            pass

    handle, reply = server.Router.handle, server.Response.json

    def handle_alone(router, method):
        with seen.one_at_a_time:
            handle(router, method)

    def reply_in_pages(response, body):
        if isinstance(body, dict) and body.get("kind") == "storage#objects":
            query = parse_qs(urlsplit(response._handler.path).query)
            start = int(query.get("pageToken", [0])[0])
            items = sorted(body["items"], key=lambda item: item["name"])
            prefixes = [] if start else body["prefixes"]
            body = {**body, "items": items[start : start + 3], "prefixes": prefixes}
            if start + 3 < len(items):
                body["nextPageToken"] = str(start + 3)
        reply(response, body)

    def store_anew(bucket, name, content, facts, *rest, store=storage.create_file, **more):
        # The emulator's own generations are whole seconds.
        facts["generation"] = str(next(generations))
        return store(bucket, name, content, facts, *rest, **more)

    monkeypatch.setattr(storage, "create_file", store_anew)
    monkeypatch.setattr(server.Router, "handle", handle_alone)
    monkeypatch.setattr(server.Response, "json", reply_in_pages)
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as listener:
        threading.Thread(target=listener.serve_forever, daemon=True).start()
        monkeypatch.setenv("STORAGE_EMULATOR_HOST", f"http://127.0.0.1:{listener.server_port}")
        anonymous = {"token": "anon", "project": "test"}
        monkeypatch.setenv("FSSPEC_GS", json.dumps(anonymous))
        monkeypatch.setitem(fsspec.config.conf, "gs", anonymous)
        assert gcsfs.GCSFileSystem.__module__ == "gcsfs.core", "gcsfs was imported too early"
        gcsfs.GCSFileSystem.clear_instance_cache()
        seen.storage = gcsfs.GCSFileSystem(use_listings_cache=False)
        seen.storage.mkdir("corpus")
        yield seen
        listener.shutdown()
    gcsfs.GCSFileSystem.clear_instance_cache()
