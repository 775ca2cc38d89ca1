import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

slow = pytest.mark.skipif(
    not os.environ.get("VARLIK_SLOW_TESTS"),
    reason="starts a Flink cluster: python -m scripts.flink.install, then set VARLIK_SLOW_TESTS=1",
)


@slow
def test_an_update_that_is_only_submitted_writes_the_local_rows(
    write_corpus, extract, tables, tmp_path
):
    corpus, out = tmp_path / "in", tmp_path / "flink"
    call = [corpus, "--dedup", "--near-dedup", "--update"]
    corpus.mkdir()
    (corpus / "kept.txt").write_text("Ayşe Demir dün Ankara'ya gitti.", "utf-8")
    extract(*call, "--output", out, "--workers", 1)
    kept = tables(out)["counts"]
    write_corpus(corpus / "removed.jsonl", 5, seed=1)
    extract(*call, "--output", out, "--workers", 1)
    (corpus / "removed.jsonl").unlink()
    records = write_corpus(corpus / "news.jsonl", 400, length=30, padding=75_000)
    with (corpus / "news.jsonl").open("a") as file:
        file.write(json.dumps({"text": f"BOLU (AA) - {records[0]['text']}"}) + "\n{broken\n")
    script = [sys.executable, "-m", "scripts.flink.run", *call, "--no-wait"]
    ran = subprocess.run(
        [*script, "--output", out],
        # An earlier run in this process has taken the working folder off the path.
        env=os.environ | {"PYTHONPATH": str(Path(__file__).parents[3])},
        capture_output=True,
        text=True,
    )
    assert ran.returncode == 0 and "is submitted" in ran.stderr, ran.stderr
    extract(*call, "--output", tmp_path / "local", "--workers", 1)
    local = tables(tmp_path / "local")
    assert tables(out) == local
    manifest = json.loads((out / "manifest.json").read_text())
    assert manifest["runner"]["name"] == "FlinkRunner"
    assert {"duplicate", "near_duplicate"} < manifest["reject_reasons"].keys()
    for name in ("documents", "tokens", "entities", "rejects"):
        assert f"Flink's metric {name}: {local['counts'][name] - kept[name]}\n" in ran.stdout


@pytest.mark.parametrize(
    "options", [[], ["--flink_master=127.0.0.1:1", "--environment_type=LOOPBACK"]]
)
def test_a_job_that_would_end_with_the_command_is_refused(extract, tmp_path, options):
    call = ["samples", "--output", tmp_path / "out", "--runner", "FlinkRunner"]
    said = extract(*call, "--", "--no_wait_until_finish", *options, code=2)
    assert "would end with the command" in said.err and not (tmp_path / "out").exists()
