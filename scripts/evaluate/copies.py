"""How many edited copies `--near-dedup` catches, and how many originals it loses.

python -m scripts.evaluate.copies [FILE] [--copies 2] [--seed 0] [--shuffled]

FILE is gzipped JSON Lines with `text`, by default recent/agency. Each distinct text gets copies
with one to four kinds of edit. A copy is caught if it is dropped in favour of its own story, and a
story is lost if none of its versions stays. With --shuffled any version may be the earliest, so
that copies must be told from each other.
"""

import argparse
import gzip
import json
import re
import tempfile
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from random import Random
from typing import Any

import pyarrow.parquet as pq

from pipelines.cli import main as varlik

AGENCY = Path(__file__).parents[3] / "shared/data/recent/agency.jsonl.gz"
_CITIES = ("ANKARA", "İSTANBUL", "İZMİR", "DİYARBAKIR", "Trabzon", "Kahramanmaraş")
_DATELINES = ("{city} (AA) - ", "{city} (İHA) – ", "{city}, {day} Eylül - ", "Haber Merkezi\n")
_FOOTERS = (
    "Kaynak: {site} Haber Ajansı",
    "Haberin devamı için www.{site}.com.tr adresini ziyaret edin.",
    "© 2026 {site} Medya. Tüm hakları saklıdır. İzinsiz ve kaynak gösterilmeden kullanılamaz.",
    "Gelişmelerden anında haberdar olmak için {site} uygulamasını indirin, bültenimize abone olun.",
    "Editör: {site} Yazı İşleri | Güncelleme: {day}.09.2026",
)
_SITES = ("Kuzey", "Gündem", "Postacı", "Yenisöz", "Ege", "Sabahyıldızı")


def _filled(templates: tuple[str, ...], chance: Random) -> str:
    city, site, day = chance.choice(_CITIES), chance.choice(_SITES), chance.randint(1, 30)
    return chance.choice(templates).format(city=city, site=site, day=day)


def _dateline(text: str, chance: Random) -> str:
    return _filled(_DATELINES, chance) + text


def _footer(text: str, chance: Random) -> str:
    return text + chance.choice(("\n", "\n\n", " ")) + _filled(_FOOTERS, chance)


def _quotes(text: str, chance: Random) -> str:
    text = re.sub('["“”]', chance.choice(("”", "''", "«", "")), text)
    return re.sub("['’]", chance.choice(("’", "`", "\x92", "")), text)


def _spacing(text: str, chance: Random) -> str:
    old, new = chance.choice(
        (("\n", " "), ("\n", "\n\n"), (" ", "  "), (", ", ","), (". ", "."), (" ", "\xa0"))
    )
    return text.replace(old, new)


def _cuts(text: str, chance: Random) -> str:
    words = text.split(" ")
    for _ in range(min(chance.randint(1, 5), len(words) - 1)):
        del words[chance.randrange(len(words))]
    return " ".join(words)


EDITS: dict[str, Callable[[str, Random], str]] = {
    "cuts": _cuts,
    "dateline": _dateline,
    "footer": _footer,
    "quotes": _quotes,
    "spacing": _spacing,
}


def versions(texts: list[str], copies: int, seed: int, shuffled: bool) -> list[dict[str, Any]]:
    """The originals and their copies in any order. An `id` is the story's number and the edits."""
    chance, records = Random(seed), []
    for story, text in enumerate(dict.fromkeys(texts)):
        hours = chance.sample(range(24), copies + 1)
        for number, hour in enumerate(hours if shuffled else sorted(hours)):
            edits = chance.sample(list(EDITS), chance.randint(1, 4)) if number else []
            edited = text
            for name in filter(edits.__contains__, EDITS):
                edited = EDITS[name](edited, chance)
            published = f"2026-09-01T{hour:02}:00:00Z"
            records.append({"id": f"{story} {' '.join(edits)}", "text": edited, "date": published})
    chance.shuffle(records)
    return records


def score(run: Path, records: list[dict[str, Any]]) -> dict[str, str]:
    kept = pq.read_table(run / "documents", columns=["id"])["id"].to_pylist()
    staying = Counter(id.split()[0] for id in kept)
    all_versions = Counter(record["id"].split()[0] for record in records)
    lost = all_versions.keys() - staying.keys()
    copies = sum(count - 1 for story, count in all_versions.items() if story not in lost)
    missed = sum(count - 1 for count in staying.values())
    return {
        "copies caught": f"{copies - missed:,} of {copies:,} ({1 - missed / copies:.1%})",
        "stories lost": f"{len(lost):,} of {len(all_versions):,} "
        f"({len(lost) / len(all_versions):.1%})",
    }


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("file", nargs="?", type=Path, default=AGENCY)
    parser.add_argument("--copies", type=int, default=2, choices=range(1, 24), metavar="N")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--shuffled", action="store_true")
    args = parser.parse_args()
    with gzip.open(args.file, "rt", encoding="utf-8") as lines:
        texts = [json.loads(line)["text"] for line in lines]
    records = versions(texts, args.copies, args.seed, args.shuffled)
    with tempfile.TemporaryDirectory() as scratch:
        corpus, run = Path(scratch, "corpus.jsonl"), Path(scratch, "run")
        corpus.write_text("".join(json.dumps(record) + "\n" for record in records))
        if code := varlik(["extract", str(corpus), "--output", str(run), "--near-dedup"]):
            raise SystemExit(code)
        for name, figure in score(run, records).items():
            print(f"{name}: {figure}")


if __name__ == "__main__":
    main()
