"""Reads each format's worst shapes at two sizes. Linear time gives a ratio near 10."""

import argparse
import io
import json
import logging
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq

from transforms.read.options import ReadOptions
from transforms.read.reading import read_unit
from transforms.read.storage.listing import list_files
from transforms.read.units import Piece, WorkUnit


def _repeated(start: str, piece: str, end: str = "") -> Callable[[int], bytes]:
    """`piece` may hold {n}, which counts up."""
    return lambda size: "".join(
        [start, *(piece.replace("{n}", str(n)) for n in range(size // len(piece))), end]
    ).encode()


def _field(piece: str, start: str = "") -> Callable[[int], bytes]:
    return lambda size: json.dumps({"text": start + piece * (size // len(piece))}).encode()


def _workbook(size: int) -> bytes:
    book, out = openpyxl.Workbook(write_only=True), io.BytesIO()
    sheet = book.create_sheet()
    for number in range(size // 100):
        sheet.append([f"a{number}" if number else "text"])
    book.save(out)
    return out.getvalue()


def _row_groups(size: int) -> bytes:
    pq.write_table(pa.table({"text": ["a"] * (size // 400)}), out := io.BytesIO(), row_group_size=1)
    return out.getvalue()


_SEGMENT = "WARC/1.1\r\nWARC-Record-ID: {n}\r\nWARC-Segment-Number: 1\r\nContent-Length: 0\r\n\r\n"
SHAPES: dict[str, Callable[[int], bytes]] = {
    "open tags.jsonl": _field('<a b="c ', "<br>"),
    "open comments.jsonl": _field("<!-- <script ", "<br>"),
    "spaces.jsonl": _field(" \t\r", "<br>"),
    "references.jsonl": _field("&amp;amp;&a"),
    "printed list.jsonl": _field("'a', ", "["),
    "many keys.jsonl": _repeated("{", '"k{n}": {"a": []}, ', '"z": 1}'),
    "open brackets.json": _repeated("[", '{"a":['),
    "arrays after records.json": _repeated('{"a":[{"text":"a"}]', ',"k{n}":[{"b":1}]', "}"),
    "columns.json": _repeated('{"text":{', '"{n}":"aaaaaaaaaaaa",', '"z":"a"}}'),
    "open quotes.csv": _repeated("id,text\n", 'aaaaaaaaaaaa","b\n'),
    "one wide row.csv": _repeated("id,text\n", '"a""b,'),
    "doubtful dates.csv": _repeated("text,date\n", "aaaaaaaaaaaaaaaaaaaaaaaa,01/02/2026\n"),
    "blank lines.txt": _repeated("a", " \r\n"),
    "attributes.html": _repeated("", "<p " + 'a="b" ' * 500 + ">a"),
    "paragraphs.html": _repeated("<h1>a</h1>", "<p>Bu, sayfanın {n}. cümlesidir.</p>"),
    "metas.html": _repeated("", '<meta name="a{n}" content="bbbbbbbbbbbbbbbb">'),
    "nesting.html": _repeated("", "<div>"),
    "stray end tags.html": _repeated("<span>" * 500, "</x>"),
    "open styles.html": _repeated("", "<p><b id={n}>a</b><i>a"),
    "crossed styles.html": _repeated("<div>" * 400, "<a><b><div>a</a></b></div>"),
    "one crowded tag.html": _repeated("<p ", "a{n} ", ">a"),
    "open frames.html": _repeated("", "<iframe>a<title>"),
    "late parts.html": _repeated("", "<template id=B:{n}></template><p hidden id=S:{n}>a</p>"),
    "open items.rss": _repeated("<rss>", "<item><title>a & b"),
    "open sections.rss": _repeated("<rss><item>", "<![CDATA[]]><!---->", "</item></rss>"),
    "open documents.txt": _repeated("", '<doc id="' + 'a" ' * 100 + "\n"),
    "tweets.js": _repeated("window.YTD.tweets.part0 = [", '{"tweet": {"full_text": "a"}},'),
    "bad headers.warc": _repeated("", "WARC/1.1\r\naaaaaaaaaaaaaaaaaaaaaaaaaaaaaa\r\n"),
    "open segments.warc": _repeated("", _SEGMENT),
    "rows.xlsx": _workbook,
    "row groups.parquet": _row_groups,
}


def _time_reading(path: Path, content: bytes) -> float:
    path.write_bytes(content)
    (file,) = list_files([str(path)], ())
    unit = WorkUnit((Piece(file, file.size),))
    started = time.process_time()
    for _ in read_unit(unit, ReadOptions()):
        pass
    return time.process_time() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bytes", type=int, default=100_000, help="the smaller size")
    parser.add_argument("shapes", nargs="*", default=list(SHAPES))
    args = parser.parse_args()
    logging.disable()
    with tempfile.TemporaryDirectory() as folder:
        for name in args.shapes:
            sizes = (1000, args.bytes, 10 * args.bytes)  # the first loads the libraries
            _, small, large = (_time_reading(Path(folder, name), SHAPES[name](n)) for n in sizes)
            print(f"{name:28} {small:7.3f} s {large:7.3f} s {large / max(small, 1e-4):6.1f} times")


if __name__ == "__main__":
    main()
