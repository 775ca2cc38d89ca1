import json
import os
import shutil
from itertools import count
from pathlib import Path
from random import Random

import pyarrow.parquet as pq
import pytest

from ner import UsageError, VarlikError
from pipelines import open_run
from pipelines.cli import main
from transforms.folder import Folder
from transforms.read.storage.absence import refuse_unreachable
from transforms.read.storage.listing import list_files

pytestmark = pytest.mark.usefixtures("small_parts")
RELEASED = Path(__file__).parents[2] / "released/data"
SEEDS = int(os.environ.get("VARLIK_UPDATE_SEEDS", 2))


def stamps(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path: (path.stat().st_ino, path.stat().st_mtime_ns) for path in files}


def sources_of_untouched_parts(folder, before):
    parts = stamps(folder / "documents").items() & before.items()
    return {
        Path(name).name for path, _ in parts for name in pq.read_table(path)["source"].to_pylist()
    }


def killed_at(moment, words, monkeypatch):
    """Runs the command until it has changed so many files. From then on it can change none."""
    changes = count()

    def dying(change):
        def changed(*arguments, **options):
            if next(changes) >= moment:
                raise KeyboardInterrupt
            return change(*arguments, **options)

        return changed

    def remove_each(folder, name, names, remove=dying(Folder.remove)):  # noqa: B008
        for each in names:
            remove(folder, name, [each])

    with monkeypatch.context() as patch:
        patch.setattr(Folder, "write", dying(Folder.write))
        patch.setattr(Folder, "remove", remove_each)
        assert main(["extract", *map(str, words)]) in (0, 130)


def change(corpus, chance, write_corpus, removed):
    """Adds, edits, renames, removes or restores a file. Files of one seed repeat each other."""
    files = sorted(corpus.iterdir())
    path, new = chance.choice(files), corpus / f"{chance.randrange(100):02}.jsonl"
    kind = chance.choice(["add", "add", "rewrite", "edit", "rename", "remove", "restore"])
    if kind == "edit":
        text = path.read_text().replace('"text": "', '"text": "BOLU (AA) - ')
        path.write_text(text.replace("2026-03", chance.choice(["2026-02", "2026-04"])))
    elif kind == "rename":
        path.rename(new)
    elif kind == "remove" and len(files) > 1:
        path.rename(removed / path.name)
    elif kind == "restore" and (gone := sorted(removed.iterdir())):
        gone[0].rename(corpus / gone[0].name)
    else:
        size = chance.choice([0, 4, 4, 15, 50])
        write_corpus(path if kind == "rewrite" else new, size, seed=chance.randrange(3))


@pytest.mark.parametrize("seed", range(SEEDS))
def test_any_changes_and_kills_end_as_a_fresh_run(
    extract, write_corpus, tables, tmp_path, monkeypatch, seed
):
    chance = Random(seed)
    flags = [[], ["--dedup", "--near-dedup"], ["--dedup"], ["--near-dedup", "--phrases"]][seed % 4]
    corpus, removed, out = (tmp_path / name for name in ("in", "removed", "out"))
    removed.mkdir()
    for number, size in enumerate((50, 4, 15, 4)):
        write_corpus(corpus / f"{20 * number + 10}.jsonl", size, seed=number % 3)
    update = [corpus, "--output", out, "--update", *flags]
    extract(*update)
    for _ in range(3):
        whole = tables(out) if (out / "manifest.json").exists() else None
        for _ in range(chance.randint(0 if whole is None else 1, 3)):
            change(corpus, chance, write_corpus, removed)
        killed_at(int(chance.random() ** 2 * 120), update, monkeypatch)
        try:
            manifest = open_run(out).manifest
        except UsageError as error:
            assert "unfinished" in str(error)
        else:
            rows = pq.read_table(out / "entities").num_rows
            assert manifest["counts"]["entities"] == rows
            if tables(out) != whole:
                assert "up to date" in extract(*update).err
    extract(*update)
    extract(corpus, "--output", tmp_path / "fresh", *flags)
    assert tables(out) == tables(tmp_path / "fresh")


@pytest.fixture
def run(extract, write_corpus, tmp_path):
    """A finished run of a file that is cut, one that is a unit, and two that share a unit."""
    for seed, (name, size) in enumerate({"b": 50, "d": 3, "f": 3, "h": 100}.items()):
        write_corpus(tmp_path / f"in/{name}.jsonl", size, seed=seed)
    extract(tmp_path / "in", "--output", tmp_path / "out")
    return tmp_path / "in", tmp_path / "out"


def test_only_what_changed_is_written_and_no_row_is_read(extract, write_corpus, run, monkeypatch):
    corpus, out = run
    before, reader = stamps(out), open_run(out)
    documents = len(reader.frame("documents"))
    write_corpus(corpus / "e.jsonl", 3, seed=9)
    os.utime(corpus / "h.jsonl", (1, 1))
    with monkeypatch.context() as patch:
        patch.delattr(Folder, "read_table")
        assert "1 new, 0 changed and 0 removed" in extract(corpus, "--output", out, "--update").err
    assert sources_of_untouched_parts(out, before) == {f"{name}.jsonl" for name in "bdfh"}
    assert len(reader.frame("documents")) == reader.manifest["counts"]["documents"] == documents + 3

    before = stamps(out)
    assert "up to date" in extract(corpus, "--output", out, "--update").err
    assert "already complete" in extract(corpus, "--output", out).err
    assert stamps(out) == before

    status = (corpus / "d.jsonl").stat()
    (corpus / "d.jsonl").write_text((corpus / "d.jsonl").read_text().replace('"1-0"', '"x-0"'))
    os.utime(corpus / "d.jsonl", ns=(status.st_atime_ns, status.st_mtime_ns))
    assert "0 new, 1 changed" in extract(corpus, "--output", out, "--update").err
    assert sources_of_untouched_parts(out, before) == {f"{name}.jsonl" for name in "beh"}
    assert "x-0" in set(reader.frame("documents")["id"])

    (out / "manifest.json").unlink()
    with pytest.raises(UsageError, match="unfinished"):
        reader.sql("SELECT count(*) FROM entities")


def test_a_refused_update_touches_nothing(extract, run, tmp_path):
    corpus, out = run
    before = stamps(out)

    def refusal(*words, code=2):
        said = extract(*words, "--output", out, "--update", code=code).err
        assert said.count("\n") == 1 and stamps(out) == before
        return said

    assert "no input files match" in refusal(corpus / "b.jsonl", corpus / "*.gz")
    assert "does not exist" in refusal(tmp_path / "unmounted")
    assert "give one" in refusal(corpus, "--overwrite")
    said = refusal(corpus, "--near-dedup")
    assert "--near-dedup was not given" in said and "--overwrite in place of --update" in said
    (corpus / "b.jsonl").unlink()
    (corpus / "b.jsonl").symlink_to(tmp_path / "unmounted/b.jsonl")
    assert "a link to nothing" in refusal(corpus / "*.jsonl", code=1)


@pytest.mark.parametrize("pattern", ["*", "*/*.jsonl", "*/a.jsonl", "**/*.jsonl"])
def test_a_folder_that_a_pattern_cannot_reach_is_not_gone(
    write_corpus, tmp_path, monkeypatch, pattern
):
    corpus, disk = tmp_path / "in", tmp_path / "disk"
    write_corpus(corpus / "new/a.jsonl", 2)
    write_corpus(disk / "old/a.jsonl", 2)
    (corpus / "old").symlink_to(disk / "old")
    (corpus / "stray").symlink_to(tmp_path / "never there")
    inputs = [str(corpus / pattern)]
    before = {file.location for file in list_files(inputs, [])}

    def removed():
        missing = list(before - {file.location for file in list_files(inputs, [])})
        refuse_unreachable(missing, inputs)
        return missing

    def closed(call, end):
        def refusing(path, *arguments, **options):
            if f"{path}{end}".startswith(f"{corpus}/old/"):
                raise PermissionError(13, "Permission denied", path)
            return call(path, *arguments, **options)

        return refusing

    with monkeypatch.context() as patch, pytest.raises(VarlikError, match="Permission denied"):
        patch.setattr(os, "scandir", closed(os.scandir, "/"))
        patch.setattr(os, "lstat", closed(os.lstat, ""))
        removed()
    disk.rename(tmp_path / "unmounted")
    with pytest.raises(VarlikError, match="a link to nothing"):
        removed()
    (corpus / "old").unlink()
    assert removed() == [str(disk / "old/a.jsonl")]


@pytest.mark.parametrize("is_killed", [False, True])
def test_a_change_that_keeps_size_and_time_shows_without_a_checksum(
    extract, write_corpus, tmp_path, monkeypatch, is_killed
):
    path, out = tmp_path / "in.jsonl", tmp_path / "out"
    write_corpus(path, 3)
    update = [path, "--output", out, "--update"]

    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        if is_killed:
            patch.setattr("pipelines.job.manifest._stats_files", interrupt)
        else:  # the job ends first
            patch.setattr("pipelines.job.checksums._sha256", lambda *_: None)
        extract(*update, code=130 if is_killed else 0)
    status = path.stat()
    path.write_text(path.read_text().replace('"0-0"', '"x-0"'))
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert "1 changed" in extract(*update).err
    assert "x-0" in set(open_run(out).frame("documents")["id"])


def test_a_run_of_an_earlier_release_is_refused_and_still_opens(extract, tmp_path):
    out = shutil.copytree(RELEASED / "finished", tmp_path / "out")
    said = extract(RELEASED / "haberler.jsonl", "--output", out, "--update", code=2).err
    assert "another release" in said and "--overwrite" in said and "use the release" not in said
    assert len(open_run(out).frame("entities")) == 24


def test_a_dropped_copy_comes_back_and_an_earlier_one_takes_over(extract, write_corpus, tmp_path):
    corpus, out = tmp_path / "in", tmp_path / "out"
    story = write_corpus(corpus / "z.jsonl", 50)[0]["text"][::-1]

    def update(name, text=None, day=None):
        path = corpus / f"{name}.jsonl"
        if text:
            path.write_text(json.dumps({"id": name, "text": text, "date": f"2026-03-0{day}"}))
        else:
            path.unlink()
        extract(corpus, "--output", out, "--update", "--near-dedup")
        return {id for id in pq.read_table(out / "documents")["id"].to_pylist() if "-" not in id}

    assert update("b", story, 5) == {"b"}
    before = stamps(out)
    assert update("c", f"BOLU (AA) - {story}", 2) == {"c"}
    assert update("c") == {"b"}
    assert "z.jsonl" in sources_of_untouched_parts(out, before)
