"""What the characters of a word form look like."""

import numpy as np

from ner.arrays.hashing import SEED, mix
from ner.arrays.kernel import Array, kernel
from ner.arrays.strings import Strings
from ner.text.letters import DIGIT, LOWER, SYMBOL, UPPER, class_of

LOWER_CASE, UPPER_CASE, TITLE_CASE, MIXED_CASE, DIGITS, MARKS, SUFFIX_CASE = range(1, 8)
_LONGEST_SHAPE = 12


@kernel
def _describe(forms: Strings, cases: Array, shapes: Array) -> None:
    for form in range(len(cases)):
        start, end = forms.offsets[form], forms.offsets[form + 1]
        capitals, small, shape, previous, run, size = 0, 0, SEED, 0, 0, 0
        for position in range(start, end):
            char_class = class_of(forms.chars[position])
            capitals += char_class == UPPER
            small += char_class == LOWER
            symbol = forms.chars[position] if char_class == SYMBOL else char_class
            run = run + 1 if symbol == previous else 1
            if run <= (4 if char_class == DIGIT else 2) and size < _LONGEST_SHAPE:
                shape, size = mix(shape, symbol), size + 1
            previous = symbol
        first = class_of(forms.chars[start])
        if first == DIGIT:
            cases[form] = DIGITS
        elif first < DIGIT:
            cases[form] = (
                SUFFIX_CASE if forms.chars[start] == ord("'") and capitals + small else MARKS
            )
        elif capitals == 0:
            cases[form] = LOWER_CASE
        elif small == 0:
            cases[form] = UPPER_CASE
        else:
            cases[form] = TITLE_CASE if capitals == 1 and first == UPPER else MIXED_CASE
        shapes[form] = shape


def cases_and_shapes(forms: Strings) -> tuple[Array, Array]:
    """Each form's letter case, and a code of its pattern, such as Xxx or 99.99."""
    cases, shapes = np.empty(forms.size, np.int64), np.empty(forms.size, np.int64)
    _describe(forms, cases, shapes)
    return cases, shapes
