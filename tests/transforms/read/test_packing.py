"""Compressed files and archives, whole and damaged."""

import bz2
import gzip
import hashlib
import io
import json
import lzma
import tarfile
import zipfile

import pyarrow as pa
import pytest

from transforms.read import limits

TEXTS = [f"Haber {hashlib.sha256(bytes(number)).hexdigest()}" for number in range(40)]
LINES = [json.dumps({"text": text}).encode() + b"\n" for text in TEXTS]
FIRST, SECOND = b"".join(LINES[:20]), b"".join(LINES[20:])
CODECS = {
    "gz": gzip.compress,
    "bz2": bz2.compress,
    "xz": lambda data: lzma.compress(data, preset=0),
    "zst": lambda data: pa.compress(data, "zstd", asbytes=True),
}


def zipped(members, method=zipfile.ZIP_DEFLATED):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", method) as archive:
        for name, data in members:
            archive.writestr(name, data)
    return out.getvalue()


def tarred(members, layout=tarfile.PAX_FORMAT):
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode="w", format=layout) as archive:
        for name, data in members:
            info = tarfile.TarInfo(name)
            info.size = len(data)
            archive.addfile(info, io.BytesIO(data))
    return out.getvalue()


ARCHIVES = {
    "zip": zipped,
    "stored zip": lambda members: zipped(members, zipfile.ZIP_STORED),
    "bzip2 zip": lambda members: zipped(members, zipfile.ZIP_BZIP2),
    "lzma zip": lambda members: zipped(members, zipfile.ZIP_LZMA),
    "tar": tarred,
    "GNU tar": lambda members: tarred(members, tarfile.GNU_FORMAT),
    "tar.gz": lambda members: gzip.compress(tarred(members)),
    "zip in tar": lambda members: tarred([("inner.zip", zipped(members))]),
}
HALVES = [("a.jsonl", FIRST), ("b.jsonl", SECOND)]


@pytest.mark.parametrize("codec", CODECS)
def test_all_members_are_read_whatever_the_name(read, save, codec):
    content = CODECS[codec](FIRST) + CODECS[codec](SECOND) + bytes(8)
    for name in (f"a.jsonl.{codec}", "a.jsonl", "a"):
        assert read(save(name, content)).outcome == (TEXTS, [])


def test_a_file_that_the_browser_unpacked(read, save):
    assert read(save("a.jsonl.gz", FIRST)).outcome == (TEXTS[:20], [])


@pytest.mark.parametrize("codec", CODECS)
def test_a_cut_never_ends_in_silence(read, save, codec):
    first, second = CODECS[codec](FIRST), CODECS[codec](SECOND)
    for size in [1, 2, *range(5, len(second), 97), len(second) - 1]:
        result = read(save(f"a.jsonl.{codec}", first + second[:size]))
        assert result.reasons in (["truncated"], ["corrupt"])
        assert result.texts == TEXTS[: max(20, len(result.texts))]


@pytest.mark.parametrize("codec", CODECS)
@pytest.mark.parametrize("size", [0, 1, 3, 12])
def test_a_cut_at_the_very_start_is_reported(read, save, codec, size):
    result = read(save(f"a.jsonl.{codec}", CODECS[codec](FIRST)[:size]))
    assert (result.texts, len(result.rejects)) == ([], 1)


def test_gzip_gives_the_lines_before_a_cut(read, save):
    stored = gzip.compress(FIRST, compresslevel=0)
    result = read(save("a.jsonl.gz", stored[: stored.index(LINES[7]) + 9]))
    assert result.outcome == (TEXTS[:7], ["truncated"])


def test_a_wrong_checksum_is_reported_and_the_lines_kept(read, save):
    result = read(save("a.jsonl.gz", gzip.compress(FIRST)[:-8] + bytes(8)))
    assert result.outcome == (TEXTS[:20], ["corrupt"])


@pytest.mark.parametrize("spoiled", [0, 5])
def test_gzip_goes_on_at_its_next_member(read, save, spoiled):
    members = [gzip.compress(line) for line in LINES]
    members[spoiled] = members[spoiled][:10] + b"\xff" * 30
    result = read(save("a.jsonl.gz", b"".join(members)))
    assert result.outcome == (TEXTS[:spoiled] + TEXTS[spoiled + 1 :], ["corrupt"])


@pytest.mark.parametrize("kind", ARCHIVES)
def test_archives_of_mixed_files(read, save, kind):
    long_name = "klasör/" * 20 + "ç.txt"
    members = [
        ("a.jsonl.gz", gzip.compress(FIRST)),
        ("README.md", b"about"),
        ("__MACOSX/._a", b"\0\5\x16\7"),
        ("photo.png", bytes(range(256))),
        ("b.csv", b"id;text\n1;tablo"),
        (long_name, b"metin"),
    ]
    result = read(save("archive", ARCHIVES[kind](members)))
    assert result.outcome == ([*TEXTS[:20], "tablo", "metin"], ["binary"])
    assert result.documents[-1]["source"].endswith(f"!/{long_name}")


def test_members_of_one_name_get_different_ids(read, save):
    result = read(save("a.tar", tarred([("a.txt", b"1")]) + tarred([("a.txt", b"2")])))
    assert result.outcome == (["1", "2"], [])


@pytest.mark.parametrize("kind", ["zip", "stored zip", "tar", "tar.gz"])
def test_a_cut_archive_gives_what_it_has(read, save, kind):
    content = ARCHIVES[kind](HALVES)
    end = len(content.rstrip(b"\0"))
    counts = []
    for size in [*range(512, end, 128), end - 1]:
        result = read(save("archive", content[:size]))
        assert set(result.reasons) == {"truncated"}
        assert result.texts == TEXTS[: len(result.texts)]
        counts.append(len(result.texts))
    assert counts == sorted(counts)
    assert counts[-1] >= 39


def test_a_bad_tar_header_costs_one_file(read, save):
    content = tarred([("a.txt", b"1"), ("b.txt", b"2"), ("c.txt", b"3")])
    result = read(save("a.tar", content.replace(b"b.txt", b"x.txt")))
    assert result.outcome == (["1", "3"], ["corrupt"])


def test_a_bad_zip_member_costs_one_file(read, save):
    content = zipped([("a.txt", b"first"), ("b.txt", b"second")], zipfile.ZIP_STORED)
    result = read(save("a.zip", content.replace(b"first", b"frost")))
    assert result.outcome == (["second"], ["corrupt"])


def test_a_zip_with_a_password_is_named(read, save):
    content = bytearray(zipped([("a.txt", b"1")]))
    content[content.index(b"PK\x01\x02") + 8] |= 1
    (reject,) = read(save("a.zip", bytes(content))).rejects
    assert "password" in reject["detail"]


def test_a_large_zip_splits_by_member(read, save, monkeypatch):
    path = save("a.zip", zipped(HALVES))
    whole = read(path)
    monkeypatch.setattr(limits, "UNIT_BYTES", 100)
    split = read(path)
    assert len(split.units) == 2
    assert split.documents == whole.documents


@pytest.mark.parametrize("pack", [*CODECS.values(), lambda data: zipped([("a.jsonl", data)])])
def test_unpacking_stops_at_the_limit(read, save, monkeypatch, pack):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", limits.MIB)
    result = read(save("a.jsonl", pack(FIRST + b"\n" * 3 * limits.MIB + SECOND)))
    assert result.outcome == (TEXTS[:20], ["too_large"])


def test_layers_of_packing_are_limited(read, save):
    content = b"metin"
    for _ in range(limits.PACKING_DEPTH):
        content = gzip.compress(content)
    assert read(save("a.gz", content)).outcome == (["metin"], [])
    assert read(save("a.gz", gzip.compress(content))).outcome == ([], ["too_deep"])
