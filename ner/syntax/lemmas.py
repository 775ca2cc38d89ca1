"""The dictionary form of a noun."""

import numpy as np

from ner.arrays.hashing import MISSING, number_distinct
from ner.arrays.kernel import Array
from ner.arrays.strings import Strings, offsets_of
from ner.morphology import fields, search
from ner.morphology.analysis import Analysis
from ner.morphology.analyzer import default_analyzer
from ner.syntax.words import Words


def lemma_of(analysis: Analysis) -> str:
    """The word up to its last derivation that has letters of its own: sörfçü for sörfçüsüydü."""
    derivations = [
        place
        for place, (letters, tags) in enumerate(analysis.morphemes)
        if place and letters and "^DB" in tags and "Zero" not in tags and "Rel" not in tags
    ]
    if not derivations:
        return analysis.root
    lemma = "".join(letters for letters, _ in analysis.morphemes[: derivations[-1] + 1])
    return lemma[:-1] + "k" if lemma.endswith("ğ") else lemma


def lemmas(words: Words, chosen: Array) -> Strings:
    """Most are roots and are cut from the lexicon; only derived words are spelled out."""
    tokens, readings, analyzer = words.tokens, words.readings, default_analyzer()
    numbers, firsts = number_distinct(readings.code[words.reading[chosen]])
    reading = words.reading[chosen[firsts]]
    form, choice = readings.form[reading], readings.choice[reading]
    forms = tokens.forms.take(form)
    paths, counts = analyzer.paths(forms, tokens.form_kind[form])
    paths = paths[offsets_of(counts)[:-1] + choice]
    stem, starts = paths[:, search.STEM], forms.offsets[:-1]
    roots = analyzer.lexicon.roots.take(np.maximum(stem, 0)).unpack()
    guessed = np.flatnonzero(stem == MISSING)
    ends = starts[guessed] + paths[guessed, search.ROOT_LENGTH]
    for row, root in zip(
        guessed.tolist(), Strings.cut(forms.chars, starts[guessed], ends).unpack(), strict=True
    ):
        roots[row] = root
    for row in np.flatnonzero(readings.rows.column(fields.DERIVATIONS)[reading]).tolist():
        roots[row] = lemma_of(analyzer.spell_out(forms.at(row), paths[row].tolist()))
    # Before an apostrophe stands a name, which is its own dictionary form: Bakanlığı'na.
    is_name = words.stop[chosen] - words.first[chosen] > 1
    return Strings.pack(roots + forms.unpack()).take(numbers + len(roots) * is_name)
