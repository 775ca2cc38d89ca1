"""Joins the lines of hard-wrapped text, so that a name can go on after the end of a line.

A line is full if the next word would not have fitted on it. Headlines and the items of a list can
be full too, so a document must show that it is wrapped.
"""

from ner.arrays.bits import lowest_bit
from ner.arrays.kernel import Array, integer, step
from ner.arrays.lanes import lanes_equal
from ner.text.cleaning import CHARS_AT_ONCE, Cleaned
from ner.text.letters import DIGIT, LOWER, UPPER, class_of

_NARROWEST, _WIDEST = 30, 160
# One name at the end of a full line shows wrapping only at a usual width.
_USUAL_WIDTH = 50
# In a proportional font, full lines differ in their number of letters.
_FULL_SHARE = 0.8
_NEWLINE, _SPACE, _HYPHEN = ord("\n"), ord(" "), ord("-")
_NOT_FULL, _ENDS_SENTENCE, _GOES_ON, _CUTS_NAME, _CUTS_PROSE, _UNSURE = range(6)


@step
def _line_end(chars: Array, position: int) -> int:
    while not lanes_equal(chars, position, _NEWLINE):
        position += CHARS_AT_ONCE
    return position + lowest_bit(lanes_equal(chars, position, _NEWLINE))


@step
def _after_spaces(chars: Array, position: int) -> int:
    while chars[position] == _SPACE:
        position += 1
    return position


@step
def _before_spaces(chars: Array, start: int, position: int) -> int:
    while position > start and chars[position - 1] == _SPACE:
        position -= 1
    return position


@step
def _is_stop(char: int) -> bool:
    return char in (ord("."), ord("!"), ord("?"), ord("…"), ord(":"), ord('"'))


@step
def _ends_in_a_name(chars: Array, start: int, stop: int) -> bool:
    """Whether a line of mostly lower-case words ends in a bare name or a number."""
    words, small, last, is_bare = integer(0), integer(0), start, True
    for position in range(start, stop):
        if chars[position] != _SPACE and (position == start or chars[position - 1] == _SPACE):
            words, last, is_bare = words + 1, position, True
            small += class_of(chars[position]) == LOWER
        is_bare = is_bare and chars[position] != ord("'")
    return is_bare and 2 * small >= words and class_of(chars[last]) in (UPPER, DIGIT)


@step
def _has_sentence_end(chars: Array, start: int, stop: int) -> bool:
    """A full stop after a lower-case word that is too long for an abbreviation."""
    small = integer(0)
    for position in range(start, stop - 1):
        if small > 4 and chars[position] == ord(".") and chars[position + 1] == _SPACE:
            return True
        small = small + 1 if class_of(chars[position]) == LOWER else 0
    return False


@step
def _opens_a_line(chars: Array, start: int, stop: int) -> bool:
    """Whether the word is nothing, a list's bullet, a hashtag or an address."""
    if stop - start <= 1:
        return class_of(chars[start]) < DIGIT
    for position in range(start + 1, stop):
        if chars[position - 1] == ord(":") and chars[position] == ord("/"):
            return True
    return chars[start] == ord("#")


@step
def _kind_of_line(chars: Array, start: int, line_end: int, end: int, width: int) -> int:
    stop = _before_spaces(chars, start, line_end)
    if line_end >= end or stop == start or stop - start > _WIDEST:
        return _NOT_FULL
    following = word_end = _after_spaces(chars, line_end + 1)
    while chars[word_end] != _SPACE and chars[word_end] != _NEWLINE:
        word_end += 1
    needed = stop - start + 1 + word_end - following
    if needed < _FULL_SHARE * width or _opens_a_line(chars, following, word_end):
        return _NOT_FULL
    if _is_stop(chars[stop - 1]):
        return _ENDS_SENTENCE
    if class_of(chars[following]) == LOWER:
        return _GOES_ON
    if needed <= width:
        return _UNSURE
    if _ends_in_a_name(chars, start, stop):
        return _CUTS_NAME
    return _CUTS_PROSE if _has_sentence_end(chars, start, stop) else _UNSURE


@step
def _is_wrapped(chars: Array, end: int, width: int, has_long_lines: bool) -> bool:
    going_on, names, prose, full, start = integer(0), integer(0), integer(0), integer(0), integer(0)
    closes = False  # whether a line after a full one ends a sentence, as no headline does
    while start < end:
        line_end = _line_end(chars, start)
        kind = _kind_of_line(chars, start, line_end, end, width)
        stop = _before_spaces(chars, start, line_end)
        closes = closes or (full > 0 and stop > start and _is_stop(chars[stop - 1]))
        going_on += kind == _GOES_ON
        names += kind == _CUTS_NAME
        prose += kind == _CUTS_PROSE
        full += kind >= _GOES_ON
        start = line_end + 1
    if has_long_lines:
        return going_on >= 3 and 3 * going_on >= full
    # Each sign speaks for its own line and one or two others.
    signs = 3 * going_on + 2 * (names + prose) * closes
    is_enough = going_on > 0 or full > 1 or (names > 0 and width >= _USUAL_WIDTH)
    return is_enough and signs >= full


@step
def unwrap(cleaned: Cleaned, end: int) -> int:
    """Joins the full lines of a clean document in place, and returns its new length."""
    chars, width, start, has_long_lines = cleaned.chars, integer(0), integer(0), False
    while start < end:
        line_end = _line_end(chars, start)
        length = _before_spaces(chars, start, line_end) - start
        has_long_lines = has_long_lines or length > _WIDEST
        width = max(width, length) if length <= _WIDEST else width
        start = line_end + 1
    if width < _NARROWEST or not _is_wrapped(chars, end, width, has_long_lines):
        return end
    count, start = integer(0), integer(0)
    while start < end:
        line_end = _line_end(chars, start)
        kind = _kind_of_line(chars, start, line_end, end, width)
        stop, following = min(line_end + 1, end), line_end + 1
        if kind != _NOT_FULL:
            chars[line_end] = _SPACE
            last = _before_spaces(chars, start, line_end) - 1
            if last > start and chars[last] == _HYPHEN and class_of(chars[last - 1]) >= LOWER:
                # A word cut at a syllable loses its hyphen; Türk-Amerikan keeps it.
                stop, following = last + (kind != _GOES_ON), _after_spaces(chars, following)
        for position in range(start, stop):
            chars[count] = chars[position]
            cleaned.starts[count] = cleaned.starts[position]
            cleaned.ends[count] = cleaned.ends[position]
            count += 1
        start = following
    chars[count] = _NEWLINE
    return count
