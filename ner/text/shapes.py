"""What the characters of a word form look like."""

import numpy as np

from ner.arrays.hashing import SEED, mix
from ner.arrays.kernel import Array, inline_step, kernel
from ner.arrays.strings import Strings
from ner.text.letters import DIGIT, LOWER, SYMBOL, UPPER, class_of

LOWER_CASE, UPPER_CASE, TITLE_CASE, MIXED_CASE, DIGITS, MARKS, SUFFIX_CASE = range(1, 8)
_LONGEST_SHAPE = 12


@inline_step
def case_of(chars: Array, start: int, end: int) -> int:
    first, capitals, small = class_of(chars[start]), 0, 0
    for position in range(start, end):
        capitals += class_of(chars[position]) == UPPER
        small += class_of(chars[position]) == LOWER
    if first == DIGIT:
        return DIGITS
    if first < DIGIT:
        return SUFFIX_CASE if chars[start] == ord("'") and capitals + small else MARKS
    if capitals == 0:
        return LOWER_CASE
    if small == 0:
        return UPPER_CASE
    return TITLE_CASE if capitals == 1 and first == UPPER else MIXED_CASE


@kernel
def _describe(forms: Strings, shapes: Array) -> None:
    for form in range(len(shapes)):
        shape, previous, run, size = SEED, 0, 0, 0
        for position in range(forms.offsets[form], forms.offsets[form + 1]):
            char_class = class_of(forms.chars[position])
            symbol = forms.chars[position] if char_class == SYMBOL else char_class
            run = run + 1 if symbol == previous else 1
            if run <= (4 if char_class == DIGIT else 2) and size < _LONGEST_SHAPE:
                shape, size = mix(shape, symbol), size + 1
            previous = symbol
        shapes[form] = shape


def shapes_of(forms: Strings) -> Array:
    """A code of each form's pattern, such as Xxx or 99.99."""
    shapes = np.empty(forms.size, np.int64)
    _describe(forms, shapes)
    return shapes
