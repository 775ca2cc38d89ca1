import os
import pickle
import subprocess
import sys

import pytest

from ner.errors import UsageError
from transforms.read.options import ReadOptions
from transforms.read.planning.planner import plan_units
from transforms.read.reading import read_unit


def plan(*inputs):
    return plan_units([str(path) for path in inputs], ReadOptions())


@pytest.mark.parametrize("pattern", ["", "*", "**", "**/*"])
def test_strays_and_output_are_skipped(read, save, tmp_path, pattern):
    for name in (
        *("README.md", "LICENSE", ".DS_Store", "_SUCCESS", "Thumbs.db", "dataset_info.json"),
        *(".git/config", "sub/.a.txt.crc", "~$a.csv", "a.txt~", "out/documents/part.txt"),
        *("old/manifest.json", "old/entities/a.txt", "old/rejects/a.txt"),
    ):
        save(name, "stray")
    for name in ("_notes.txt", "a.txt", "readme-haberi.txt", "sub/b.txt"):
        save(name, name)
    result = read(tmp_path / pattern, exclude=[str(tmp_path / "out")])
    assert result.outcome == (["_notes.txt", "a.txt", "readme-haberi.txt", "sub/b.txt"], [])


def test_a_named_file_is_always_read(read, save):
    assert read(save("README.md", "a"), save("x[1].txt", "b")).texts == ["a", "b"]


@pytest.mark.parametrize(
    ("name", "message"),
    [("*.csv", "no input files match"), ("gone", "does not exist"), ("e", "holds no input files")],
)
def test_each_input_must_match_something(save, tmp_path, name, message):
    save("e/README", "about")
    with pytest.raises(UsageError, match=message):
        plan(save("a.txt", "a"), tmp_path / name)


def test_a_pipe_and_a_dangling_link_are_refused(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(UsageError, match="is a pipe"):
        plan(tmp_path / "pipe")
    (tmp_path / "link").symlink_to("gone")
    with pytest.raises(UsageError, match=r"cannot read .*link"):
        plan(tmp_path)


def test_links_are_followed_but_not_in_circles(read, save, tmp_path):
    blob = save("blobs/3f2a", "id,text\n1,a")
    (tmp_path / "snapshot").mkdir()
    (tmp_path / "snapshot/a.csv").symlink_to(blob)
    (tmp_path / "snapshot/again").symlink_to(tmp_path / "snapshot")
    assert read(tmp_path / "snapshot").outcome == (["a"], [])


def test_ids_do_not_depend_on_how_the_input_is_named(read, save, tmp_path, monkeypatch):
    first, second = save("in/a.txt", "same"), save("in/b.txt", "same")
    expected = read(tmp_path / "in").documents
    monkeypatch.chdir(tmp_path)
    for inputs in (["in/"], ["./in/*.txt"], [second, f"file://{first}", "in/../in"]):
        assert read(*inputs).documents == expected
    assert read(second).documents == expected[1:]


def test_a_file_name_that_is_not_utf8(read, save, tmp_path):
    save(os.fsdecode(b"g\xfcn.txt"), "a")
    assert read(tmp_path).outcome == (["a"], [])


def test_small_files_are_grouped(read, save, tmp_path):
    for number in range(2001):
        save(f"{number:04}.txt", str(number))
    result = read(tmp_path)
    assert [len(unit.sources) for unit in result.units] == [2000, 1]
    assert result.texts == [str(number) for number in range(2001)]
    assert [len(unit.sources) for unit in plan(tmp_path / "000?.txt")] == [1] * 10


def test_a_changed_file_changes_the_fingerprint_and_not_the_name(save):
    path = save("a.txt", "bir")
    (before,) = plan(path)
    assert plan(path) == [pickle.loads(pickle.dumps(before))]
    os.utime(save("a.txt", "iki"), (1, 1))
    (after,) = plan(path)
    assert (after.name, after.size) == (before.name, 3)
    assert after.fingerprint != before.fingerprint


def test_a_storage_fault_raises(save):
    path = save("a.txt", "a")
    (unit,) = plan(path)
    path.unlink()
    with pytest.raises(FileNotFoundError):
        list(read_unit(unit, ReadOptions()))


def test_json_lines_load_no_library_of_another_format(save):
    script = """
import sys
from transforms.read.options import ReadOptions
from transforms.read.planning.planner import plan_units
from transforms.read.reading import read_unit
(unit,) = plan_units(sys.argv[1:], ReadOptions())
list(read_unit(unit, ReadOptions()))
heavy = {"apache_beam", "fastwarc", "resiliparse", "fsspec", "pyarrow.parquet", "backports.zstd"}
print(sorted(heavy & set(sys.modules)))
"""
    command = [sys.executable, "-c", script, save("a.jsonl", '{"text": "a"}')]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout == "[]\n"
