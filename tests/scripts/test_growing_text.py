from random import Random

import numpy as np
import pytest

from scripts.benchmarks.growing_text import Copier, Growth


@pytest.mark.parametrize("exponent", [0.5, 0.75])
def test_distinct_variants_follow_heaps_law(exponent):
    counts = np.minimum(np.random.default_rng(0).zipf(1 + exponent, 5000), 1000)
    growth = Growth(counts, exponent, seed=0)
    for _ in range(40):
        growth.count(growth.draw() * len(counts) + np.arange(len(counts)))
    assert len(growth.seen) == pytest.approx(5000 * 40**exponent, rel=0.03)


def test_a_copy_changes_rare_words_and_names_and_nothing_else():
    random = Random(0)

    def word():
        return "".join(random.choice("bdkmst") + random.choice("aı") for _ in range(4))

    texts = [
        f"Bakan {random.choice(['Ali', 'Ayşe', 'Kemal'])} {word().title()}, dün {word()} dedi."
        for _ in range(300)
    ]
    copier = Copier(texts, 0.55, 0.7)
    assert copier.copy() == texts
    pairs = [zip(*map(str.split, both)) for both in zip(texts, copier.copy())]  # noqa: B905
    changed = {place for words in pairs for place, (old, new) in enumerate(words) if old != new}
    assert changed == {1, 2, 4}
