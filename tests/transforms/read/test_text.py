"""Plain text, and what holds for every format of text: encodings and sizes."""

import json

import pytest

from transforms.read import limits
from transforms.read.options import ReadOptions
from transforms.read.planning.planner import plan_units
from transforms.read.reading import read_unit

TEXT = "Işıl Öğüt, İzmir'de çalışıyor."
LAYOUTS = {
    "a.txt": "{}",
    "a.jsonl": '{{"içerik": "{}"}}\r\n',
    "a.json": '[{{"içerik": "{}"}}]',
    "a.csv": "id;İçerik\r\n1;{}\r\n",
    "a.html": "<html><body><p>{}</p></body></html>",
}
ENCODINGS = "utf-8 utf-8-sig utf-16 utf-16-le utf-16-be utf-32 cp1254 iso-8859-9"


@pytest.mark.parametrize("name", LAYOUTS)
@pytest.mark.parametrize("encoding", ENCODINGS.split())
def test_usual_encodings_are_found(read, save, name, encoding):
    assert read(save(name, LAYOUTS[name].format(TEXT).encode(encoding))).outcome == ([TEXT], [])


@pytest.mark.parametrize("encoding", ["cp857", "mac_turkish"])
def test_other_code_pages_are_not_guessed(read, save, encoding):
    path = save("a.txt", TEXT.encode(encoding))
    assert read(path).outcome == ([], ["undecodable"])
    assert read(path, encoding=encoding).outcome == ([TEXT], [])


def test_a_mark_wins_over_the_option(read, save):
    paths = [save(f"{name}.txt", TEXT.encode(name)) for name in ("utf-16", "utf-8-sig", "cp1254")]
    assert read(*paths, encoding="cp1254").outcome == ([TEXT] * 3, [])


@pytest.mark.parametrize("order", [1, -1])
def test_files_joined_from_two_encodings(read, save, order):
    parts = [f"{TEXT}\n".encode("cp1254") * 30, f"{TEXT}\n".encode()][::order]
    assert read(save("a.txt", b"".join(parts)), format="lines").outcome == ([TEXT] * 31, [])


def test_bad_utf16_costs_one_line(read, save):
    path = save("a.txt", "bir\nk\ud800i\nüç".encode("utf-16", "surrogatepass"))
    assert read(path, format="lines").outcome == (["bir", "üç"], ["undecodable"])


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("layout", "texts"),
    [(None, ["a\nb\n \n\nc\n"]), ("paragraphs", ["a\nb", "c"]), ("lines", ["a", "b", "c"])],
)
def test_a_document_a_file_a_paragraph_or_a_line(read, save, layout, texts, ending):
    path = save("a.txt", "\ufeffa\nb\n \n\nc\n".replace("\n", ending))
    assert read(path, format=layout).outcome == (texts, [])


@pytest.mark.parametrize("name", ["a.png", "a.txt", "a.jsonl", "a.csv"])
@pytest.mark.parametrize("content", [bytes(range(256)) * 9, bytes(900)], ids=["noise", "zeros"])
def test_a_binary_file_is_one_reject(read, save, name, content):
    assert read(save(name, content)).outcome == ([], ["binary"])


@pytest.mark.parametrize(
    ("name", "content", "advice"),
    [
        ("a.ods", b"PK\x03\x04", "as xlsx or CSV"),
        ("a.html", b"%PDF-1.7", "as plain text"),
        ("a.pdf", b"%PDF-1.7", "as plain text"),
        ("a.parquet", b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        ("a.txt", b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
    ],
)
def test_a_file_that_is_not_read_says_what_to_do(read, save, name, content, advice):
    (reject,) = read(save(name, content)).rejects
    assert advice in reject["detail"]


@pytest.mark.parametrize(
    ("layout", "content"),
    [
        ("lines", "a\n{}\nb"),
        ("paragraphs", "a\n\n{}\n\nb"),
        ("jsonl", '{{"text":"a"}}\n{{"text":"{}"}}\n{{"text":"b"}}'),
        ("json", '[{{"text":"a"}},{{"text":"{}"}},{{"text":"b"}}]'),
        ("csv", 'id,text\n1,a\n2,"{}"\n3,b'),
    ],
)
def test_a_record_over_the_limit_costs_only_itself(read, save, monkeypatch, layout, content):
    monkeypatch.setattr(limits, "RECORD_BYTES", 1000)
    monkeypatch.setattr(limits, "CHUNK_BYTES", 300)
    result = read(save("a", content.format("x" * 50_000)), format=layout)
    assert result.outcome == (["a", "b"], ["too_large"])


def test_a_text_file_over_the_limit_names_the_other_layouts(read, save, monkeypatch):
    monkeypatch.setattr(limits, "RECORD_BYTES", 10)
    result = read(save("a.txt", "x" * 10), save("b.txt", "x" * 11))
    assert result.outcome == (["x" * 10], ["too_large"])
    assert "--format lines" in result.rejects[0]["detail"]


def test_large_odd_documents_are_read_whole(read, save):
    texts = ["söz " * 2_500_000, "a" * 1_000_000, "'" * 100_000]
    path = save("a.jsonl", "\n".join(json.dumps({"text": text}) for text in texts))
    assert read(path).outcome == (texts, [])


def test_batches_hold_about_four_megabytes(save):
    path = save("a.jsonl", (json.dumps({"text": "a" * 1024}) + "\n") * 4500)
    (unit,) = plan_units([str(path)], ReadOptions())
    assert [len(batch.documents) for batch in read_unit(unit, ReadOptions())] == [4096, 404]
