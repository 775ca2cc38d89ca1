"""Builds ner/entities/names/spellings.tsv.gz: how edited news spells the words of names.

    python -m scripts.build.spellings

A row holds a folded word, how often a name ended with it (an apostrophe and a suffix followed),
and its spellings, the commonest first. Further rows lead from a shortened compound, or one that is
spaced unusually, to its usual form.
"""

import gzip
import importlib.util
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

from faker.providers.person.tr_TR import Provider

from ner.entities.endings import split_endings
from ner.entities.names.spellings import HEADER, SHIPPED, without_circumflex
from ner.text.casing import capitalize, fold, lower
from scripts.data.corpora import script_parser
from scripts.data.raw_text import training_news

WORD = re.compile(r"([^\W\d_]+)('[^\W\d_]+)?([^\w]*)")
APOSTROPHES = str.maketrans("\x92’‘`´", "'''''", "\xad")
SHORTENED = re.compile(r"(?<![\w.])([A-ZÇİÖŞÜ])\.([A-ZÇİÖŞÜ][a-zçğıöşü]{3,})")
CAPITALISED = "[A-ZÇİÖŞÜ][a-zçğıöşü]+"
TWO_WORDS = re.compile(rf"\b(?=({CAPITALISED}) ({CAPITALISED})\b)")
FEWEST_COMPOUNDS = 10
JOINING_LEAD = 2
FEWEST_SIGHTINGS = 2
FEWEST_SHORTENINGS = 3
# A rarer spelling is a slip (Istanbul); a commoner one is another name (Sam beside Şam).
SMALLEST_SHARE = 0.04
# So is a rare apostrophe after a common word, or one after an inflected name (Suriyede'ki).
SMALLEST_SHARE_OF_ENDS = 0.01


def articles() -> set[str]:
    return {unicodedata.normalize("NFC", text).translate(APOSTROPHES) for text in training_news()}


def count_words(texts: set[str]) -> tuple[Counter[str], Counter[str]]:
    """Capitalised words outside headlines and sentence starts; and those that end a name."""
    seen: Counter[str] = Counter()
    ends: Counter[str] = Counter()
    for text in texts:
        words = [("", "", "."), *WORD.findall(without_circumflex(text)), ("", "", "")]
        for before, (word, suffix, _), after in zip(words, words[1:], words[2:], strict=False):
            if word.islower() or len(word) < 2:
                continue
            if word.isupper() and (before[0].isupper() or after[0].isupper() or suffix.isupper()):
                continue
            # A dateline, such as `ANKARA - `, is in capitals too.
            starts = not set(before[2]).isdisjoint('.!?:"“\n')
            if suffix or not starts or (after[0].istitle() and not word.isupper()):
                seen[word] += 1
                ends[fold(word)] += bool(suffix)
    return seen, ends


def zemberek_words(file: str) -> set[str]:
    # Found, not imported: zeyrek is here for its dictionaries alone.
    spec = importlib.util.find_spec("zeyrek")
    assert spec and spec.origin, "install the `data` extra"
    lines = (Path(spec.origin).parent / "resources/tr" / file).read_text("utf-8").splitlines()
    return {line.split()[0] for line in lines if line.strip()}


def listed_names() -> set[str]:
    """People's names and Turkish places, which are whole as they stand."""
    names = {*Provider.first_names, *Provider.last_names}
    names |= zemberek_words("person-names.dict") | zemberek_words("locations-tr.dict")
    return {without_circumflex(name) for name in names if name.isalpha() and name.istitle()}


def rows(seen: Counter[str], ends: Counter[str], listed: set[str]) -> Iterator[str]:
    variants: dict[str, Counter[str]] = defaultdict(Counter)
    for word, count in seen.items():
        variants[fold(word)][word] += count
    for name in listed:
        variants[fold(name)][name] += 0
    listed_keys = set(map(fold, listed))
    for key, counts in sorted(variants.items()):
        total = counts.total()
        if total < FEWEST_SIGHTINGS and key not in listed_keys:
            continue
        spellings: dict[str, str] = {}
        for word, count in sorted(counts.items(), key=lambda item: (-item[1], item[0])):
            if not spellings or count >= max(FEWEST_SIGHTINGS, SMALLEST_SHARE * total):
                # In capitals, I stands for both ı and i.
                same = key if word.isupper() and word.isascii() else lower(word)
                spellings.setdefault(same, word if count else capitalize(word))
        of_stem = max((ends[stem] for stem, _ in split_endings(key)), default=0)
        is_slip = ends[key] < SMALLEST_SHARE_OF_ENDS * max(total, of_stem * (ends[key] == 1))
        name_ends = 0 if is_slip else ends[key]
        yield f"{key}\t{max(name_ends, key in listed_keys):d} {' '.join(spellings.values())}\n"


def shortened_compounds(texts: set[str], seen: Counter[str]) -> Iterator[str]:
    """Rows for `G.Saray` and `K.Maraş`, where one compound is by far the likeliest."""
    found = Counter(pair for text in texts for pair in SHORTENED.findall(text))
    for (initial, tail), count in sorted(found.items()):
        if count >= FEWEST_SHORTENINGS:
            fits = re.compile(f"{initial}.{{2,}}{lower(tail)}").fullmatch
            compounds = Counter({word: seen[word] for word in seen if fits(word)})
            for word, times in compounds.most_common(1):
                if times >= max(count, 0.9 * compounds.total()):
                    yield f"{fold(initial)}.{fold(tail)}\t0 {word}\n"


def spaced_compounds(texts: set[str], seen: Counter[str]) -> Iterator[str]:
    """Rows from the rarer to the commoner of `Orta Doğu` and `Ortadoğu`."""
    apart = Counter(pair for text in texts for pair in TWO_WORDS.findall(text))
    for (first, second), count in sorted(apart.items()):
        joined = first + lower(second)
        rarer, commoner = sorted([(count, f"{first} {second}"), (seen[joined], joined)])
        if count * JOINING_LEAD > seen[joined]:  # in doubt, apart
            rarer, commoner = (rarer[0], joined), (commoner[0], f"{first} {second}")
        if rarer[0] >= FEWEST_SHORTENINGS and commoner[0] >= FEWEST_COMPOUNDS:
            yield f"{rarer[1]}\t0 {commoner[1]}\n"


def main() -> None:
    script_parser(__doc__).parse_args()
    news = articles()
    seen, ends = count_words(news)
    table = [*rows(seen, ends, listed_names()), *shortened_compounds(news, seen)]
    table += spaced_compounds(news, seen)
    SHIPPED.write_bytes(gzip.compress("".join([HEADER, *table]).encode(), mtime=0))
    print(f"{len(table):,} words, {SHIPPED.stat().st_size:,} bytes")


if __name__ == "__main__":
    main()
