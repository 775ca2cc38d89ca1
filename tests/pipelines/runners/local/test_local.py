"""Worker processes, and runs that are stopped in every way."""

import os
import resource
import signal
import time
from types import SimpleNamespace

import psutil
import pytest

from pipelines.runners.local.runner import LocalRunner
from transforms.folder import Folder
from transforms.read.units import InputFile, Piece, WorkUnit

PATIENCE = 180


@pytest.fixture(scope="module")
def corpus(write_corpus, tmp_path_factory):
    """Padding makes ten work units of little text."""
    path = tmp_path_factory.mktemp("corpus") / "news.jsonl"
    write_corpus(path, 1000, length=40, padding=75_000)
    return path


@pytest.fixture(scope="module")
def clean(corpus, contents, tmp_path_factory):
    from pipelines.cli import main

    out = tmp_path_factory.mktemp("clean")
    assert main(["extract", str(corpus), "--output", str(out), "--workers", "1"]) == 0
    return contents(out)


def count(folder, pattern):
    return len(list(folder.glob(pattern)))


def wait_for(process, condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert process.poll() is None, process.communicate()
        assert time.monotonic() < deadline
        time.sleep(0.002)


def workers_of(process):
    """The children of its fork server if it has one, or else its own."""
    children = psutil.Process(process.pid).children()
    return [worker for child in children for worker in child.children()] or children


@pytest.mark.parametrize("by_fork", [True, False])
def test_two_workers_write_the_rows_of_one(
    start_extract, corpus, clean, contents, tmp_path, by_fork
):
    for package in ("pipelines", "transforms"):
        (tmp_path / package).mkdir()
        (tmp_path / package / "__init__.py").write_text("raise SystemExit('the wrong package')")
    # As batch schedulers set it: too long for the path of a socket.
    (long := tmp_path / ("scratch" * 20)).mkdir()
    elsewhere = {"cwd": tmp_path, "env": os.environ | {"TMPDIR": str(long)}}
    flags = [] if by_fork else ["--", "--job_name", "any"]
    process = start_extract(corpus, "--output", "out", "--workers", 2, *flags, **elsewhere)
    wait_for(process, lambda: count(tmp_path, "out/_varlik/done/*"))
    process.send_signal(signal.SIGSTOP)
    assert [worker.ppid() == process.pid for worker in workers_of(process)] == [by_fork] * 2
    listening = [c for c in psutil.Process(process.pid).net_connections() if c.status == "LISTEN"]
    assert {connection.laddr.ip.removeprefix("::ffff:") for connection in listening} == {
        "127.0.0.1"
    }
    process.send_signal(signal.SIGCONT)
    assert process.communicate(timeout=PATIENCE)[1] == ""
    assert process.returncode == 0
    assert contents(tmp_path / "out") == clean


def test_a_run_killed_again_and_again_ends_as_a_clean_one(
    start_extract, extract, corpus, clean, contents, tmp_path
):
    moments = [("_varlik/*", 1), ("documents/*", 1), ("_varlik/done/*", 5), ("stats/*/*", 1)]
    finished = []
    for pattern, least in moments:
        process = start_extract(corpus, "--output", tmp_path, "--workers", 2)
        wait_for(process, lambda: count(tmp_path, pattern) >= least)  # noqa: B023
        process.kill()
        # Its pipes close only when its workers have gone too.
        process.communicate(timeout=PATIENCE)
        finished.append(count(tmp_path, "_varlik/done/*"))
    assert any(0 < parts < finished[-1] for parts in finished)
    extract(corpus, "--output", tmp_path, "--workers", 1)
    assert contents(tmp_path) == clean
    assert not count(tmp_path, "_varlik/tmp/*")


def kill_a_worker(process):
    workers_of(process)[0].kill()


def press_control_c(process):
    os.killpg(process.pid, signal.SIGINT)


@pytest.mark.parametrize(
    ("stop", "workers", "code", "message"),
    [
        (kill_a_worker, 2, 1, "a worker was killed"),
        (press_control_c, 2, 130, "interrupted"),
        (press_control_c, 1, 130, "interrupted"),
    ],
)
def test_a_stopped_run_says_so_in_one_line_and_resumes(
    start_extract, extract, corpus, clean, contents, tmp_path, stop, workers, code, message
):
    process = start_extract(corpus, "--output", tmp_path, "--workers", workers)
    wait_for(process, lambda: count(tmp_path, "_varlik/done/*"))
    stop(process)
    said = process.communicate(timeout=PATIENCE)[1]
    assert (process.returncode, said.count("\n")) == (code, 1), said
    assert message in said and not (tmp_path / "manifest.json").exists()
    assert "Resuming" in extract(corpus, "--output", tmp_path, "--workers", 1).err
    assert contents(tmp_path) == clean


def test_a_workers_fault_reaches_the_user(start_extract, corpus, tmp_path):
    def allow_only_small_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, 10_000))

    process = start_extract(
        corpus, "--output", tmp_path, "--workers", 2, preexec_fn=allow_only_small_files
    )
    said = process.communicate(timeout=PATIENCE)[1]
    assert (process.returncode, said.count("\n")) == (1, 1), said
    assert said.startswith(f"varlik: cannot write {tmp_path}/") and "File too large" in said


def test_a_second_run_on_a_folder_is_refused(
    start_extract, extract, corpus, clean, contents, tmp_path
):
    first = start_extract(corpus, "--output", tmp_path, "--workers", 1)
    wait_for(first, lambda: count(tmp_path, "_varlik/done/*"))
    first.send_signal(signal.SIGSTOP)
    said = extract(corpus, "--output", tmp_path, "--workers", 1, "--dedup", "--overwrite", code=1)
    assert "another run is writing" in said.err
    first.send_signal(signal.SIGCONT)
    assert first.wait(PATIENCE) == 0
    assert contents(tmp_path) == clean


def test_too_little_room_for_the_shuffle_is_said_before_the_run(monkeypatch, caplog, tmp_path):
    monkeypatch.setattr("shutil.disk_usage", lambda _: SimpleNamespace(free=10**9))
    file = InputFile("/news.jsonl", 10**11, "")
    for output, warnings in ((str(tmp_path), 0), ("gs://bucket/run", 1)):
        LocalRunner(1, []).prepare([WorkUnit((Piece(file, file.size),))], Folder(output))
        assert caplog.text.count("set TMPDIR") == warnings


def test_a_calling_program_keeps_its_environment(extract, write_corpus, tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONSAFEPATH", raising=False)
    monkeypatch.setenv("no_grpc_proxy", "example.org")
    before = dict(os.environ)
    write_corpus(tmp_path / "in.jsonl", 3)
    call = [tmp_path / "in.jsonl", "--output", tmp_path / "out", "--workers", 2]
    extract(*call)
    extract(*call, "--dedup", code=2)
    assert dict(os.environ) == before
