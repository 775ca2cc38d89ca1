"""Times the whole `extract` job from gzipped WARC to Parquet, against trafilatura's extraction.

The pages are real ones with Turkish news in place of their text: as much of it, and new in each
article. Both sides get two cores. trafilatura is timed warm, on a sample, on pages in memory.
"""

import html
import json
import multiprocessing
import shutil
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from itertools import cycle, islice
from pathlib import Path

from zlib_ng import gzip_ng

from scripts.benchmarks import job
from scripts.benchmarks.figures import Figures, report, seconds
from scripts.data.corpora import corpus_path, read_jsonl, script_parser
from transforms.read.pages.tree.nodes import TEXT
from transforms.read.pages.tree.parser import parse

_CORES = 2
_ROUNDS = 12  # of all the frames, in each file
_LABEL = 25  # a shorter text outside the article stays, so that dates do
_LEVEL = 3  # of gzip: quicker to make than the usual 6, and no quicker to inflate

# A page's markup, with a size and an ending for each text of its article.
Frame = list[bytes | tuple[int, str]]


class _News:
    """Hands out the words of one file of news, in order."""

    def __init__(self, path: Path) -> None:
        articles = dict.fromkeys(record["text"] for record in read_jsonl(path))
        self._text, self._at = " ".join(" ".join(articles).split()), 0

    def take(self, size: int, ending: str) -> bytes:
        start = self._at if self._at + 2 * size < len(self._text) else 0
        self._at = self._text.find(" ", start + size) + 1
        words = self._text[start : self._at].rstrip(" .,")
        return f" {html.escape(words, quote=False)}{ending} ".encode()


def _frame(page: dict, news: _News) -> Frame:
    tree, article = parse(page["html"].encode()), " ".join(" ".join(page["paragraphs"]).split())
    texts = tree.nodes[tree.nodes["name"] == TEXT]
    frame: Frame = []
    at = 0
    for start, end, parent in texts[["start", "end", "parent"]].tolist():
        if tree.tag(parent) in ("script", "style", "noscript", "iframe"):
            continue
        text = " ".join(html.unescape(tree.markup[start:end].decode()).split())
        slot = (len(text), "" if text[-1:].isalnum() else ".")
        if len(text) > 3 and text in article:
            frame += tree.markup[at:start], slot
        elif len(text) > _LABEL:
            frame += [tree.markup[at:start] + news.take(*slot)]
        else:
            continue
        at = end
    return [*frame, tree.markup[at:]]


def _pages(path: Path) -> tuple[int, Iterator[bytes]]:
    """The number of frames, and no end of pages made of them and of a file of news."""
    news = _News(path)
    frames = [_frame(page, news) for page in read_jsonl(corpus_path("pages/pages.jsonl.gz"))]
    return len(frames), (
        b"".join(part if isinstance(part, bytes) else news.take(*part) for part in frame)
        for frame in cycle(frames)
    )


def _record(kind: str, address: str, block: bytes) -> bytes:
    header = (
        f"WARC/1.0\r\nWARC-Type: {kind}\r\nWARC-Date: 2026-03-14T09:30:00Z\r\n"
        f"WARC-Record-ID: <urn:{kind}:{address}>\r\nWARC-Target-URI: https://{address}\r\n"
        f"Content-Type: application/http; msgtype={kind}\r\nContent-Length: {len(block)}\r\n\r\n"
    )
    return gzip_ng.compress(header.encode() + block + b"\r\n\r\n", _LEVEL)


def _write_crawl(folder: Path, rounds: int, news: Path) -> None:
    name = news.name.partition(".")[0]
    count, pages = _pages(news)
    with (folder / f"{name}.warc.gz").open("wb") as file:
        for number, page in enumerate(islice(pages, rounds * count)):
            address = f"haber.example/{name}/{number}"
            head = b"HTTP/1.1 200 OK\r\nContent-Type: text/html; charset=utf-8\r\n\r\n"
            file.write(_record("request", address, b"GET / HTTP/1.1\r\n\r\n"))
            file.write(_record("response", address, head + page))


def _trafilatura_rate(news: Path) -> float:
    """Pages a second, on one page of each frame."""
    from trafilatura import extract

    count, pages = _pages(news)
    sample = [page.decode() for page in islice(pages, count)]
    read = partial(extract, include_comments=False)
    read(next(pages).decode())
    return count / seconds(partial(list, map(read, sample)))


def _processes() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(_CORES, multiprocessing.get_context("spawn"))


@cache
def _crawl(folder: Path, rounds: int, news: tuple[Path, ...]) -> Path:
    folder.mkdir()
    with _processes() as processes:
        list(processes.map(partial(_write_crawl, folder, rounds), news))
    return folder


def measure(scratch: Path, rounds: int = _ROUNDS) -> Figures:
    news = tuple(sorted(corpus_path("news").glob("*.jsonl.gz")))
    crawl, out = _crawl(scratch / "crawl", rounds, news), scratch / "pages-out"
    shutil.rmtree(out, ignore_errors=True)
    varlik = Path(sys.executable).with_name("varlik")
    run = job.measure([varlik, "extract", crawl, "--output", out, "--workers", _CORES])
    with _processes() as processes:
        theirs = sum(processes.map(_trafilatura_rate, news[:_CORES]))
    counts = json.loads((out / "manifest.json").read_text())["counts"]
    ours = counts["documents"] / run.seconds
    return {
        **{name: counts[name] for name in ("documents", "rejects", "tokens", "entities")},
        "seconds": run.seconds,
        "worker_peak_megabytes": run.worker_megabytes,
        "pages_per_second": ours,
        "trafilatura_pages_per_second": theirs,
        "against_trafilatura": ours / theirs,
    }


def main() -> None:
    parser = script_parser(__doc__)
    parser.add_argument("--rounds", type=int, default=_ROUNDS, help="of all frames, in each file")
    parser.add_argument("--repeats", type=int, default=1)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        report("pages", partial(measure, Path(scratch), args.rounds), args.repeats)


if __name__ == "__main__":
    main()
