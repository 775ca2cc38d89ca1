import errno
import os
import traceback
from itertools import count
from pathlib import Path

import pytest

from ner.models.store import SHIPPED
from transforms.read.planning import planner

pytestmark = pytest.mark.usefixtures("small_parts")


@pytest.fixture
def corpus(write_corpus, tmp_path):
    write_corpus(tmp_path / "in/a.jsonl", 100)
    write_corpus(tmp_path / "in/b.jsonl", 10, seed=1)
    return tmp_path / "in"


def stamps(folder, pattern="*"):
    files = (path for path in folder.rglob(pattern) if path.is_file())
    return {path: (path.stat().st_ino, path.stat().st_mtime_ns) for path in files}


def test_a_finished_run_is_left_as_it_is(extract, corpus, tmp_path):
    first = extract(corpus, "--output", tmp_path / "out")
    before = stamps(tmp_path / "out")
    second = extract(corpus, "--output", tmp_path / "out")
    assert "already complete" in second.err and second.out == first.out
    assert stamps(tmp_path / "out") == before


@pytest.mark.parametrize("flags", [[], ["--dedup"]])
def test_a_full_disk_is_named_and_the_run_resumes(
    extract, corpus, contents, tmp_path, monkeypatch, flags
):
    out = tmp_path / "out"
    extract(corpus, "--output", tmp_path / "clean", *flags)
    writes = count()

    def fill_up(descriptor):
        if len(list(out.glob("_varlik/done/*"))) == 3 and next(writes):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fill_up)
        said = extract(corpus, "--output", out, *flags, code=1)
    assert "No space left on device" in said.err and said.err.count("\n") == 1
    assert not (out / "manifest.json").exists()
    done = [mark.stem for mark in (out / "_varlik/done").iterdir()]
    kept = {path: at for path, at in stamps(out, "*.parquet").items() if path.stem in done}
    assert "Resuming" in extract(corpus, "--output", out, *flags).err
    assert len(kept) == 9 and kept.items() <= stamps(out).items()
    assert contents(out) == contents(tmp_path / "clean")


@pytest.mark.parametrize("lost", ["entities/*", "stats/entities/*", "manifest.json"])
def test_a_deleted_file_is_written_again(extract, corpus, contents, tmp_path, lost):
    extract(corpus, "--output", tmp_path / "out")
    whole = contents(tmp_path / "out")
    min((tmp_path / "out").glob(lost)).unlink()
    extract(corpus, "--output", tmp_path / "out")
    assert contents(tmp_path / "out") == whole


def test_a_part_lost_during_the_run_is_noticed(extract, corpus, tmp_path, monkeypatch):
    monkeypatch.setattr(
        "transforms.write.publish.Destination.has", lambda self, part: part.number == 1
    )
    assert "work units are missing" in extract(corpus, "--output", tmp_path / "out", code=1).err
    assert not (tmp_path / "out/manifest.json").exists()


def test_what_changed_is_named_and_nothing_is_touched(extract, corpus, write_corpus, tmp_path):
    out = tmp_path / "out"
    extract(corpus, "--output", out)
    before = stamps(out)
    (tmp_path / "list.txt").write_text("Yelkovan\n")
    (tmp_path / "aliases.tsv").write_text("Ankara\tBaskent\n")

    def refusal(*words):
        said = extract(*words, "--output", out, code=2).err
        assert "--overwrite" in said and said.count("\n") == 1
        return said

    assert "--dedup was not given, now given" in refusal(corpus, "--dedup")
    assert "--text-field was not given, now id" in refusal(corpus, "--text-field", "id")
    assert "a gazetteer has" in refusal(corpus, "--gazetteer", f"surname={tmp_path}/list.txt")
    assert "--aliases or --geonames has" in refusal(corpus, "--aliases", tmp_path / "aliases.tsv")
    assert "b.jsonl is no longer input" in refusal(corpus / "a.jsonl")
    write_corpus(corpus / "c.jsonl", 1)
    assert "c.jsonl is new" in refusal(corpus)
    write_corpus(corpus / "b.jsonl", 11)
    assert "b.jsonl has changed" in refusal(corpus)
    assert stamps(out) == before


def test_a_model_is_known_by_its_content(extract, corpus, tmp_path):
    from ner.models.store import load_model, save_model

    out, model = tmp_path / "out", tmp_path / "own.varlik"
    extract(corpus, "--output", out)
    model.write_bytes((SHIPPED / "default.varlik").read_bytes())
    assert "already complete" in extract(corpus, "--output", out, "--model", model).err
    changed = load_model(model)
    changed.provenance["note"] = "another model"
    save_model(changed, model)
    assert "the model has changed" in extract(corpus, "--output", out, "--model", model, code=2).err


def test_overwrite_removes_only_what_we_wrote(extract, corpus, contents, tmp_path):
    out = tmp_path / "out"
    extract(corpus, "--output", out, "--tokens")
    own = [out / "notes.txt", out / "entities/notes.txt", out / "plots/part-00000.png"]
    for path in own:
        path.parent.mkdir(exist_ok=True)
        path.write_text("mine")
    extract(corpus / "b.jsonl", "--output", out, "--overwrite")
    extract(corpus / "b.jsonl", "--output", tmp_path / "clean")
    assert contents(out) == contents(tmp_path / "clean")
    assert [path.read_text() for path in own] == ["mine"] * 3
    assert not (out / "tokens").exists()


@pytest.mark.parametrize("name", ["thesis.tex", "manifest.json", "entities/part-00000.parquet"])
def test_a_folder_of_other_data_is_refused_even_with_overwrite(extract, corpus, tmp_path, name):
    path = tmp_path / "out" / name
    path.parent.mkdir(parents=True)
    path.write_text("{}")
    said = extract(corpus, "--output", tmp_path / "out", "--overwrite", code=2)
    assert "holds other data" in said.err
    assert list(stamps(tmp_path / "out")) == [path]


@pytest.mark.parametrize("content", ["", "mine"])
def test_a_file_is_no_output_folder(extract, corpus, tmp_path, content):
    (tmp_path / "out").write_text(content)
    assert "is a file" in extract(corpus, "--output", tmp_path / "out", code=2).err


def test_a_damaged_record_of_the_run_needs_overwrite(extract, corpus, tmp_path):
    extract(corpus, "--output", tmp_path / "out")
    Path(tmp_path, "out/_varlik/run.json").write_text("[")
    assert "is damaged" in extract(corpus, "--output", tmp_path / "out", code=2).err
    extract(corpus, "--output", tmp_path / "out", "--overwrite")


def test_damaged_partial_sums_are_named(extract, corpus, contents, tmp_path):
    out = tmp_path / "out"
    extract(corpus / "b.jsonl", "--output", out)
    whole, part = contents(out), min(out.glob("_varlik/done/*"))
    data = bytearray(part.read_bytes())
    data[len(data) // 3] ^= 1
    part.write_bytes(data)
    (out / "manifest.json").unlink()
    said = extract(corpus / "b.jsonl", "--output", out, code=1).err
    assert part.name in said and "checksum" in said and "delete it" in said
    part.unlink()
    extract(corpus / "b.jsonl", "--output", out)
    assert contents(out) == whole


def test_large_files_are_cut_by_the_job_and_only_once(extract, corpus, tmp_path, monkeypatch):
    callers = []

    def noting(*arguments):
        callers.append(any("apache_beam" in frame.filename for frame in traceback.extract_stack()))
        return find(*arguments)

    find = planner._cuts
    monkeypatch.setattr(planner, "_cuts", noting)
    extract(corpus, "--output", tmp_path / "out")
    min(tmp_path.glob("out/entities/*")).unlink()
    units = len({path.name.split("-")[1] for path in tmp_path.glob("out/documents/*")})
    assert f"Resuming: 1 of {units} " in extract(corpus, "--output", tmp_path / "out").err
    assert callers == [True] and units > 2
