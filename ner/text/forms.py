"""Numbers the distinct word forms of a batch, as the tokeniser finds them."""

from typing import NamedTuple, Self

import numpy as np

from ner.arrays.hashing import place_of, slot_count
from ner.arrays.kernel import Array, inline_step, step
from ner.arrays.strings import Strings
from ner.text.shapes import case_of

_FEWEST_SLOTS = 1 << 17


class Forms(NamedTuple):
    """Room for the columns of `Tokens` that describe forms."""

    text: Strings
    kind: Array
    code: Array
    case: Array
    slots: Array  # only the start is in use, so that it stays in the processor's cache

    @classmethod
    def new(cls, count: int, characters: int) -> Self:
        types = (np.int64, np.uint8, np.int64, np.uint8)
        offsets, kind, code, case = (np.empty(count + 1, each) for each in types)
        chars, slots = np.empty(characters + 1, np.int32), np.empty(slot_count(count), np.int32)
        offsets[0] = 0
        return cls(Strings(chars, offsets), kind, code, case, slots)


@step
def spread_out(forms: Forms, count: int) -> int:
    """Makes a table of the first `count` forms with room for more, and returns its size."""
    size = _FEWEST_SLOTS
    while size < 4 * count:
        size *= 2
    slots = forms.slots[:size]
    for slot in range(len(slots)):
        slots[slot] = 0
    for form in range(count):
        place_of(slots, forms.code, form, forms.code[form])
    return len(slots)


@inline_step
def is_crowded(forms: Forms, slots: Array, count: int) -> bool:
    return 3 * count > len(slots) and len(slots) < len(forms.slots)


@inline_step
def add_form(forms: Forms, form: int, chars: Array, start: int, stop: int, kind: int) -> None:
    shift = forms.text.offsets[form] - start
    for position in range(start, stop):
        forms.text.chars[position + shift] = chars[position]
    forms.text.offsets[form + 1] = stop + shift
    forms.kind[form], forms.case[form] = kind, case_of(chars, start, stop)
