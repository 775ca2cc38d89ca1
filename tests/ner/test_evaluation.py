from random import Random

import pytest
from seqeval import metrics

from ner.corpora.labelled import Labelled, Span
from ner.crf.schemes import spans_of
from ner.evaluation.comparison import list_errors, mcnemar
from ner.evaluation.scores import score


def spans(*triples):
    return tuple(Span(*each) for each in triples)


def test_conll_scores_equal_seqevals():
    random, labels = Random(0), ["O", "O", "B-X", "I-X", "B-Y", "I-Y"]
    right = [random.choices(labels, k=12) for _ in range(200)]
    found = [
        [random.choice(labels) if random.random() < 0.2 else each for each in own] for own in right
    ]
    ours = score(
        [Labelled("", spans(*spans_of(each))) for each in right],
        [spans(*spans_of(each)) for each in found],
    )
    for name in ("precision", "recall", "f1"):
        assert ours[name] == pytest.approx(100 * getattr(metrics, f"{name}_score")(right, found))


RIGHT = Labelled(
    "Ali Er, Van, Muş ve Kars", spans((0, 6, "P"), (8, 11, "L"), (13, 16, "L"), (20, 24, "L"))
)
FOUND = spans((0, 3, "P"), (4, 6, "P"), (8, 11, "O"), (13, 16, "L"), (17, 19, "O"), (20, 24, "P"))


def test_muc_scores_credit_type_and_text_apart():
    scores = score([RIGHT], [FOUND])
    assert [scores[name] for name in ("f1", "muc_type", "muc_text", "muc")] == [20, 40, 60, 50]


def test_errors_are_listed_in_order_with_their_kind():
    errors = list(list_errors([RIGHT], [FOUND[:-1]]))
    assert [each["error"] for each in errors] == [
        "boundary",
        "boundary",
        "type",
        "spurious",
        "missed",
    ]
    assert errors[2] == {
        "error": "type",
        "right": "Van L",
        "found": "Van O",
        "context": "Ali Er, «Van», Muş ve Kars",
    }


def test_mcnemar_is_the_exact_binomial_test():
    document, hit = Labelled("Van", spans((0, 3, "L"))), spans((0, 3, "L"))
    result = mcnemar([document] * 10, [hit] * 9 + [()], [()] * 9 + [hit])
    assert result == {"only_first": 9, "only_second": 1, "p": 22 / 1024}
    assert mcnemar([document], [hit], [hit])["p"] == 1
