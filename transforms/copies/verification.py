"""Whether one text is an edited copy of another, by aligning their words.

How many words two texts share does not tell: two fillings of a template may share more than a story
and its copy do. But a copy only adds and cuts, where a template has another word in the same place.
That is allowed only where sites put their own: in a dateline, a headline, a last line and a footer.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from ner.arrays.hashing import SEED, mix
from ner.arrays.kernel import Array, inline_step, integer, kernel, step
from transforms.copies.signatures import (
    BASE,
    CAPITAL,
    FEWEST_WORDS,
    HEADLINE,
    MARGIN,
    NUMBER,
    OPENS,
    SPELLING,
)

# The texts are in step again where this many words agree. Between two such places lies a gap.
_ANCHOR_WORDS = 3
_LOOKAHEAD_WORDS = 16
_LONGEST_JOINED_WORD = 12

# Shares are of the words that the texts have in common.
_CUT_SHARE = 0.25
# So many words may be added at an end of a short text, and any number within the share.
_HEAD_WORDS, _TAIL_WORDS, _ADDED_SHARE = 12, 40, 0.1
# Two other headlines or closing sentences are within this share.
_REPLACED_SHARE = 0.08
# The words in common that it takes for a cut within a sentence, for another name in a margin, and
# for another number there or another headline or closing sentence.
_WORDS_FOR_CUTS, _WORDS_FOR_NAMES, _WORDS_FOR_MORE = 15, 25, 60


class _Own(NamedTuple):
    """The words of a gap that only one of the texts has."""

    words: int
    plain: int  # how many are neither names nor numbers
    some: int  # the flags that one of them has
    every: int  # the flags that all of them have
    first: int
    after: int  # the place after the last


@inline_step
def _same(first: int, second: int) -> bool:
    return (first ^ second) & (SPELLING | NUMBER) == 0


@inline_step
def _agree(a: Array, i: int, b: Array, j: int) -> bool:
    word = 0
    while word < _ANCHOR_WORDS and _same(a[i + word], b[j + word]):
        word += 1
    return word == _ANCHOR_WORDS


@inline_step
def _slot(words: Array, at: int, size: int) -> int:
    code = SEED
    for word in range(at, at + _ANCHOR_WORDS):
        code = mix(code, words[word] & SPELLING)
    return (code & SPELLING) % size


@step
def _is_split(whole: Array, at: int, parts: Array, first: int) -> bool:
    """Whether a word of one text is two words of the other, after which the texts agree."""
    if first + 2 >= len(parts) or at + 1 >= len(whole):
        return False
    if (parts[first] | parts[first + 1]) & NUMBER or not _same(whole[at + 1], parts[first + 2]):
        return False
    code = integer(parts[first])
    for _ in range(_LONGEST_JOINED_WORD):
        code = code * (BASE & SPELLING) & SPELLING
        if (code + parts[first + 1] ^ whole[at]) & SPELLING == 0:
            return True
    return False


@step
def _next_anchor(
    a: Array, i: int, b: Array, j: int, heads: Array, following: Array
) -> tuple[int, int]:
    """The nearest place where the texts agree again, or their ends."""
    best_i, best_j = len(a), len(b)
    for at in range(j, len(b) - _ANCHOR_WORDS + 1):
        if i + at >= best_i + best_j:
            break
        slot = _slot(b, at, len(heads))
        while heads[slot] < i:
            heads[slot] = following[heads[slot]]
        found = heads[slot]
        for _ in range(_LOOKAHEAD_WORDS):
            if found == len(a) or found + at >= best_i + best_j:
                break
            if _agree(a, found, b, at):
                best_i, best_j = found, at
            found = following[found]
    return best_i, best_j


@step
def _pair_off(short: Array, long: Array, short_shared: Array, long_shared: Array) -> None:
    """Marks the words that the two sides of a gap have in the same order."""
    short_shared[:] = 0
    long_shared[:] = 0
    start = 0
    for word in range(len(short)):
        for other in range(start, min(start + _LOOKAHEAD_WORDS, len(long))):
            if _same(short[word], long[other]):
                short_shared[word] = long_shared[other] = 1
                start = other + 1
                break


@step
def _own_words(words: Array, shared: Array, start: int, end: int) -> _Own:
    count = plain = some = integer(0)
    every, first, after = integer(-1), end, start
    for word in range(start, end):
        if not shared[word]:
            count, plain = count + 1, plain + (words[word] & (CAPITAL | NUMBER) == 0)
            some, every = some | words[word], every & words[word]
            first, after = min(first, word), word + 1
    return _Own(count, plain, some, every if count else 0, first, after)


@step
def _lengthens_number(words: Array, own: _Own) -> bool:
    """Whether the words make 1.500 of 500, or 2,5 of 2."""
    if not own.every & NUMBER or own.some & MARGIN:
        return False
    first, after = own.first, own.after
    is_later = first > 0 and words[first - 1] & NUMBER != 0 and words[first] & OPENS == 0
    return is_later or (after < len(words) and words[after] & (NUMBER | OPENS) == NUMBER)


@step
def _are_two_cuts(a: Array, i: int, of_a: _Own, b: Array, j: int, of_b: _Own) -> bool:
    """Whether a shared word lies between them. A name or a word that has moved is no cut."""
    if of_a.some & of_b.some & (CAPITAL | NUMBER) or _same(a[of_a.first], b[of_b.first]):
        return False
    is_a_first = of_a.after - of_a.words - i < of_b.first - j
    return is_a_first or of_b.after - of_b.words - j < of_a.first - i


@inline_step
def _is_prose(fewer: _Own, more: _Own) -> bool:
    """Whether the words are put in another way, and are not two fillings of a template's field."""
    return more.words > 1 and fewer.plain + more.plain > 1 and fewer.some & more.some & NUMBER == 0


@inline_step
def _opens(words: Array, at: int) -> bool:
    return 0 < at < len(words) and words[at] & OPENS != 0


@step
def _is_copy(
    a: Array, b: Array, heads: Array, following: Array, a_shared: Array, b_shared: Array
) -> bool:
    heads[:] = len(a)
    for at in range(len(a) - _ANCHOR_WORDS, -1, -1):
        slot = _slot(a, at, len(heads))
        following[at], heads[slot] = heads[slot], at
    i = j = shared = cut = integer(0)
    needed = 0.0  # the words in common that would make up for what has differed so far
    while i < len(a) or j < len(b):
        if i < len(a) and j < len(b) and _same(a[i], b[j]):
            i, j, shared = i + 1, j + 1, shared + 1
            continue
        if _is_split(a, i, b, j):
            i, j, shared = i + 1, j + 2, shared + 1
            continue
        if _is_split(b, j, a, i):
            i, j, shared = i + 2, j + 1, shared + 1
            continue
        a_end, b_end = _next_anchor(a, i, b, j, heads, following)
        if a_end - i <= b_end - j:
            _pair_off(a[i:a_end], b[j:b_end], a_shared[i:a_end], b_shared[j:b_end])
        else:
            _pair_off(b[j:b_end], a[i:a_end], b_shared[j:b_end], a_shared[i:a_end])
        of_a, of_b = _own_words(a, a_shared, i, a_end), _own_words(b, b_shared, j, b_end)
        fewer, more = (of_a, of_b) if of_a.words <= of_b.words else (of_b, of_a)
        is_head, is_tail = shared < _ANCHOR_WORDS, a_end == len(a)
        are_cuts = not fewer.words or _are_two_cuts(a, i, of_a, b, j, of_b)
        shared += a_end - i - of_a.words
        i, j = a_end, b_end
        # Whether one text has whole sentences or lines of its own at an end.
        is_apart = is_head and (
            (of_a.words > 0 and _opens(a, of_a.after)) or (of_b.words > 0 and _opens(b, of_b.after))
        )
        is_apart |= is_tail and (_opens(a, of_a.first) or _opens(b, of_b.first))
        needed = max(needed, FEWEST_WORDS if is_apart else _WORDS_FOR_CUTS)
        if are_cuts:
            if _lengthens_number(a, of_a) or _lengthens_number(b, of_b):
                return False
        elif (of_a.every | of_b.every) & MARGIN:
            is_number = a[of_a.first] & b[of_b.first] & NUMBER
            needed = max(needed, _WORDS_FOR_MORE if is_number else _WORDS_FOR_NAMES)
            needed = max(needed, fewer.words / _CUT_SHARE)
        elif (is_apart or of_a.every & of_b.every & HEADLINE != 0) and _is_prose(fewer, more):
            needed = max(needed, _WORDS_FOR_MORE, fewer.words / _REPLACED_SHARE)
        else:
            return False
        if (is_tail and more.words > _TAIL_WORDS) or (is_head and more.words > _HEAD_WORDS):
            needed = max(needed, more.words / _ADDED_SHARE)
        elif is_tail and (is_apart or more.some & MARGIN):
            # A further sentence, above all one with figures, may be news.
            times = 1 if more.some & MARGIN else 4 if more.some & NUMBER else 2
            needed = max(needed, more.words * times)
        elif is_apart:
            needed = max(needed, more.words)
        else:
            cut += of_a.words + of_b.words
    return shared >= max(needed, cut / _CUT_SHARE)


@kernel
def _verify(words: Array, spans: Array, work: Array, found: Array) -> None:
    for pair in range(len(spans)):
        a, b = words[spans[pair, 0] : spans[pair, 1]], words[spans[pair, 2] : spans[pair, 3]]
        found[pair] = _is_copy(a, b, work[0][: len(a) + 1], work[1], work[2], work[3])


def are_copies(words: pa.ListArray, first: Array, second: Array) -> Array:
    """For each two rows of `words`, whether one is a copy of the other."""
    ends = words.offsets.to_numpy().astype(np.int64)
    spans = np.column_stack([ends[first], ends[first + 1], ends[second], ends[second + 1]])
    work = np.empty((4, np.diff(ends).max(initial=0) + 1), np.int32)
    found = np.empty(len(spans), np.bool_)
    _verify(words.values.to_numpy(), spans, work, found)
    return found
