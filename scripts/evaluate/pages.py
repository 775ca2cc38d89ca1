"""Scores the reading of real pages by words, beside trafilatura if that is installed."""

import re
import time
from collections import Counter
from collections.abc import Callable
from datetime import datetime
from importlib.util import find_spec
from statistics import fmean

from scripts.data.corpora import corpus_path, read_jsonl, script_parser
from transforms.read.pages.page import read_page


def _words(text: str) -> Counter[str]:
    return Counter(re.findall(r"\w+", text.lower()))


def _score(name: str, pages: list[dict], extract: Callable[[str], str]) -> None:
    extract(pages[0]["html"])  # loads the library
    started = time.process_time()
    texts = [extract(page["html"]) for page in pages]
    print(f"{name}: {time.process_time() - started:.2f} CPU seconds")
    counts = []
    for page, text in zip(pages, texts, strict=True):
        wanted, found = _words(" ".join(page["paragraphs"])), _words(text)
        counts.append(((wanted & found).total(), wanted.total(), found.total() or 1))
    # The errors of every second page were studied, and those of the others were not.
    for part, rows in (("all", counts), ("unstudied half", counts[1::2])):
        right, wanted_words, found_words = map(sum, zip(*rows, strict=True))
        print(
            f"  {part}: recall {right / wanted_words:.1%}, precision {right / found_words:.1%}; "
            f"mean of pages {fmean(r / w for r, w, _ in rows):.1%}, "
            f"{fmean(r / f for r, _, f in rows):.1%}"
        )


def _is_dated(page: dict) -> bool:
    found, wanted = (
        read_page(page["html"].encode()).published,
        datetime.fromisoformat(page["published"]),
    )
    if found is None:
        return False
    return (found.astimezone(wanted.tzinfo) if wanted.tzinfo else found).date() == wanted.date()


def main() -> None:
    script_parser(__doc__).parse_args()
    pages = read_jsonl(corpus_path("pages/pages.jsonl.gz"))
    _score("varlik", pages, lambda markup: read_page(markup.encode()).text)
    print(f"  {sum(map(_is_dated, pages))} of {len(pages)} pages have the right day")
    if find_spec("trafilatura"):
        from trafilatura import extract

        _score("trafilatura", pages, lambda markup: extract(markup, include_comments=False) or "")


if __name__ == "__main__":
    main()
