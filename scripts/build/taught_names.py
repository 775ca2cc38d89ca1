"""Adds to the table of known names the type that larger models give each name."""

from collections import Counter, defaultdict

from ner.features import known_names as known
from ner.text.casing import fold
from scripts.build.known_names import entries_of, save
from scripts.data.corpora import script_parser
from scripts.data.name_lists import well_known_names
from scripts.data.teacher_labels import doubtful_passages, taught_passages
from scripts.data.training_sets import NAMES

# With one mention, the table would only repeat to the model a label that it trains on.
_FEWEST_MENTIONS, _STEADY_SHARE = 2, 0.8


def main() -> None:
    script_parser(__doc__).parse_args()
    votes: dict[str, Counter[str]] = defaultdict(Counter)
    for passage in doubtful_passages() + taught_passages():
        for start, end, kind in passage.spans:
            if kind in NAMES:
                votes[fold(passage.text[start:end])][kind] += 1
    for kind, names in zip(NAMES, well_known_names(), strict=True):
        for name in names:
            votes[name][kind] += _FEWEST_MENTIONS
    values = {}
    for name, kinds in votes.items():
        kind, count = kinds.most_common(1)[0]
        if count >= _FEWEST_MENTIONS:
            values[name] = 1 + 2 * NAMES.index(kind) + (count >= _STEADY_SHARE * kinds.total())
    table = known.shipped_known_names()
    earlier = table.keys, table.values.astype(int) & ~known.TAUGHT.mask
    save([earlier, entries_of(values, known.TAUGHT)])


if __name__ == "__main__":
    main()
