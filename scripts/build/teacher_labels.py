"""Has the teacher label the passages that the shipped model can learn most from.

It writes ids and offsets to scripts/data/labels, so the model rebuilds without the teacher. The
passages of most worth come first, and a run that is stopped keeps what it has labelled.
"""

import heapq
import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gazetteers.collection import load_gazetteers
from ner import stages
from ner.models.model import Model
from ner.models.store import load_model
from ner.morphology import fields
from ner.teachers.teacher import load_teacher
from ner.text import casing, scanner, shapes
from ner.text.batching import in_batches
from scripts.build.model import labelled_mix
from scripts.data import teacher_labels
from scripts.data.corpora import ROOT, script_parser
from scripts.data.held_out import is_unseen
from scripts.data.training_sets import NAMES

# Each kind of text gets its share of the teacher's time.
_SHARES = {
    "agency": 0.17, "news": 0.19, "forum": 0.28, "tweets": 0.06, "technology": 0.06,
    "columns": 0.04, "complaints": 0.04, "filings": 0.03, "wikiann": 0.13,
}  # fmt: skip
_SHORTEST, _LONGEST, _PASSAGE_COST = 3, 70, 6  # in tokens
_NEW_NAME_WORTH, _ODD_WORD_WORTH = 0.25, 0.2
_WORD = re.compile(r"\w+")


class Passage(NamedTuple):
    source: str
    start: int
    end: int
    tokens: int
    worth: dict[str, float]  # of each word or name that the model is unsure of, or has not learned


def _passages(texts: dict[str, str], model: Model, learned: set[str]) -> Iterator[Passage]:
    """Each sentence that has something to teach."""
    for some in in_batches(texts.items(), lambda each: len(each[1]), 1_000_000):
        batch = stages.annotate([text for _, text in some], model, load_gazetteers())
        tokens, readings, mentions = batch.tokens, batch.readings, batch.mentions
        assert readings is not None and mentions is not None
        forms = list(map(casing.fold, tokens.forms.unpack()))
        sentence_of = np.repeat(
            range(len(tokens.sentence_offsets) - 1), np.diff(tokens.sentence_offsets)
        )
        worths: dict[int, dict[str, float]] = {}
        case, outside = tokens.form_case[tokens.form], np.ones(len(tokens.form), np.bool_)
        for start, stop, kind, confidence in zip(
            *(each.tolist() for each in mentions[:4]), strict=True
        ):
            outside[start:stop] = False
            if mentions.types[kind] in NAMES:
                words = [forms[form] for form in tokens.form[start:stop].tolist()]
                worth = 1 - confidence + _NEW_NAME_WORTH * (not learned.issuperset(words))
                worths.setdefault(sentence_of[start], {})[" ".join(words)] = worth
        # Words that look like names, and that the model took for none.
        is_odd = (case >= shapes.UPPER_CASE) & (case <= shapes.MIXED_CASE)
        is_odd[tokens.sentence_offsets[:-1]] = False
        is_odd |= np.roll(case, -1) == shapes.SUFFIX_CASE
        is_odd |= (readings.rows.column(fields.PROPER) == 1)[readings.of_token] & (
            case == shapes.LOWER_CASE
        )
        is_odd &= (tokens.form_kind[tokens.form] == scanner.WORD) & outside
        for token in np.flatnonzero(is_odd).tolist():
            if (word := forms[tokens.form[token]]) not in learned:
                worths.setdefault(sentence_of[token], {})[word] = _ODD_WORD_WORTH
        for sentence, own in worths.items():
            first, stop = tokens.sentence_offsets[sentence : sentence + 2].tolist()
            if _SHORTEST <= stop - first <= _LONGEST:
                source = some[int(np.searchsorted(tokens.document_offsets, sentence, "right")) - 1][
                    0
                ]
                yield Passage(
                    source, int(tokens.start[first]), int(tokens.end[stop - 1]), stop - first, own
                )


def _by_worth(passages: list[Passage], budget: float) -> Iterator[Passage]:
    """The most worth for each token first. A frequent name is worth more, and less each time."""
    frequency = Counter(name for each in passages for name in each.worth)
    weight = {name: 0.6 + 0.4 * float(np.log2(count)) for name, count in frequency.items()}

    def rank(place: int) -> tuple[float, int]:
        own = passages[place]
        worths = sorted((worth * weight[name] for name, worth in own.worth.items()), reverse=True)
        # A long list of names teaches little of their context.
        return -sum(worths[:3]) / (own.tokens + _PASSAGE_COST), place

    queue = sorted(map(rank, range(len(passages))))
    while queue and budget > 0:
        ranked = rank(heapq.heappop(queue)[1])
        if queue and ranked > queue[0]:
            heapq.heappush(queue, ranked)
            continue
        yield (chosen := passages[ranked[1]])
        budget -= chosen.tokens
        for name in chosen.worth:
            weight[name] *= 0.4


def chosen_passages(model: Model, budget: int) -> list[Passage]:
    learned = {
        word
        for corpus in labelled_mix().values()
        for each in corpus
        for word in _WORD.findall(casing.fold(each.text))
    }
    ranked = []
    for kind, share in _SHARES.items():
        texts, spent = teacher_labels.texts_to_label(kind), 0
        for each in _by_worth(list(_passages(texts, model, learned)), share * budget):
            text = texts[each.source][each.start : each.end]
            start = teacher_labels.stored_texts()[each.source].find(text)
            if start >= 0 and is_unseen(text):
                spent += each.tokens
                ranked.append((spent / share, each._replace(start=start, end=start + len(text))))
    return [each for _, each in sorted(ranked, key=lambda pair: pair[0])]


def label(passages: list[Passage], teacher_name: str) -> None:
    teacher, rows = load_teacher(teacher_name), []
    for batch in in_batches(passages, lambda each: each.tokens, 20_000):
        texts = [
            teacher_labels.stored_texts()[each.source][each.start : each.end] for each in batch
        ]
        for passage, spans in zip(batch, teacher.label(texts), strict=True):
            rows.append((*passage[:3], spans))
        teacher_labels.write(rows)
        print(f"{len(rows):,} of {len(passages):,} passages", flush=True)


def main() -> None:
    parser = script_parser(__doc__)
    parser.add_argument("--teacher", default=str(ROOT / "build" / "teacher"))
    parser.add_argument("--student", default="default", help="the model whose doubts choose")
    parser.add_argument("--tokens", type=int, default=1_500_000)
    args = parser.parse_args()
    chosen = chosen_passages(load_model(args.student), args.tokens)
    labelled = teacher_labels.doubtful_places()
    # In the forum's lower case the teacher misses half of the names, and the model would too.
    left = (each for each in chosen if not each.source.startswith("forum"))
    label([each for each in left if each[:3] not in labelled], args.teacher)


if __name__ == "__main__":
    main()
