"""Whether one text is an edited copy of another, by aligning their words.

How many words two texts share does not tell: two fillings of a template may share more than a story
and its copy do. But a copy only adds and cuts, where a template has another name or number in the
same place. That is allowed only where sites put their own: in a dateline and in a footer.
"""

import numpy as np
import pyarrow as pa

from ner.arrays.kernel import Array, inline_step, integer, kernel, step
from transforms.copies.signatures import (
    BASE,
    CAPITAL,
    FEWEST_WORDS,
    FOOTER_WORDS,
    NUMBER,
    OF_FOOTERS,
    OPENS,
    SPELLING,
    SPELLING_BITS,
)

# The texts are in step again where this many words agree. Between two such places lies a gap.
_ANCHOR_WORDS = 3
_LOOKAHEAD_WORDS = 16
_LONGEST_JOINED_WORD = 12

# Shares are of the words that the texts have in common.
_CUT_SHARE = 0.25
_REWORDED_SHARE = 0.02
# So many words may be added at an end of a short text, and any number within the share.
_HEAD_WORDS, _TAIL_WORDS, _ADDED_SHARE = 12, 40, 0.1
# Two datelines differ within so many words. Two other beginnings or endings are within the share.
_DATELINE_WORDS, _REPLACED_SHARE = 8, 0.08
# The words in common that it takes for a cut within a sentence, for another name in a dateline
# or footer, and for another number there.
_WORDS_FOR_CUTS, _WORDS_FOR_NAMES, _WORDS_FOR_NUMBERS = 15, 25, 60


@inline_step
def _same(first: int, second: int) -> bool:
    return (first ^ second) & (SPELLING | NUMBER) == 0


@inline_step
def _anchor(words: Array, at: int) -> int:
    code = 0
    for word in range(at, at + _ANCHOR_WORDS):
        code = code << SPELLING_BITS | words[word] & SPELLING
    return code


@inline_step
def _slot(anchor: int, size: int) -> int:
    return (anchor ^ anchor >> 11 ^ anchor >> 22) % size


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
        anchor = _anchor(b, at)
        slot = _slot(anchor, len(heads))
        while heads[slot] < i:
            heads[slot] = following[heads[slot]]
        found = heads[slot]
        for _ in range(_LOOKAHEAD_WORDS):
            if found == len(a) or found + at >= best_i + best_j:
                break
            if _anchor(a, found) == anchor:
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
def _own_words(words: Array, shared: Array, start: int, end: int) -> tuple[int, int, int, int]:
    """One side's unshared words: how many, their flags, the first, and the place after the last."""
    count = flags = 0
    first, after = end, start
    for word in range(start, end):
        if not shared[word]:
            count, flags = count + 1, flags | words[word]
            first, after = min(first, word), word + 1
    return count, flags, first, after


@step
def _lengthens_number(words: Array, count: int, first: int, after: int) -> bool:
    """Whether the one word more makes 1.500 of 500, or 2,5 of 2."""
    if count != 1 or not words[first] & NUMBER:
        return False
    is_later = first > 0 and words[first - 1] & NUMBER != 0 and words[first] & OPENS == 0
    return is_later or (after < len(words) and words[after] & (NUMBER | OPENS) == NUMBER)


@step
def _has(flag: int, words: Array, low: int, high: int) -> bool:
    """Whether a word from `low` to `high`, other than the very first, has the flag."""
    flags = 0
    for word in range(max(low, 1), min(high + 1, len(words))):
        flags |= words[word]
    return flags & flag != 0


@step
def _in_footer(words: Array, at: int) -> bool:
    """Whether the word lies in a last few sentences that read like a site's footer."""
    start = at
    while start >= max(len(words) - FOOTER_WORDS, 1):
        if start < len(words) and words[start] & OPENS:
            return _has(OF_FOOTERS, words, start, len(words))
        start -= 1
    return False


@step
def _is_copy(
    a: Array, b: Array, heads: Array, following: Array, a_shared: Array, b_shared: Array
) -> bool:
    heads[:] = len(a)
    for at in range(len(a) - _ANCHOR_WORDS, -1, -1):
        slot = _slot(_anchor(a, at), len(heads))
        following[at], heads[slot] = heads[slot], at
    i = j = shared = cut = reworded = integer(0)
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
        a_count, a_flags, a_first, a_after = _own_words(a, a_shared, i, a_end)
        b_count, b_flags, b_first, b_after = _own_words(b, b_shared, j, b_end)
        flags = a_flags | b_flags
        fewer, more = min(a_count, b_count), max(a_count, b_count)
        is_head, is_tail = shared < _ANCHOR_WORDS, a_end == len(a)
        shared += a_end - i - a_count
        i, j = a_end, b_end
        # Whether one text has whole sentences or lines of its own at an end.
        is_apart = is_head and (
            (a_count > 0 and _has(OPENS, a, a_after, a_after))
            or (b_count > 0 and _has(OPENS, b, b_after, b_after))
        )
        is_apart |= is_tail and (
            _has(OPENS, a, a_first, a_first) or _has(OPENS, b, b_first, b_first)
        )
        needed = max(needed, FEWEST_WORDS if is_apart else _WORDS_FOR_CUTS)
        if not fewer:
            if _lengthens_number(a, a_count, a_first, a_after) or _lengthens_number(
                b, b_count, b_first, b_after
            ):
                return False
        elif (
            _in_footer(a, a_first)
            or _in_footer(b, b_first)
            or (
                _has(OPENS, a, a_after, _DATELINE_WORDS)
                and _has(OPENS, b, b_after, _DATELINE_WORDS)
            )
        ):
            is_number = a[a_first] & b[b_first] & NUMBER
            needed = max(needed, _WORDS_FOR_NUMBERS if is_number else _WORDS_FOR_NAMES)
            needed = max(needed, fewer / _CUT_SHARE)
        elif is_apart and not a_flags & b_flags & NUMBER:
            needed = max(needed, _WORDS_FOR_NAMES, fewer / _REPLACED_SHARE)
        elif flags & NUMBER or a_flags & b_flags & CAPITAL:
            return False
        else:
            reworded += fewer
        if (is_tail and more > _TAIL_WORDS) or (is_head and more > _HEAD_WORDS):
            needed = max(needed, more / _ADDED_SHARE)
        elif is_tail and (is_apart or flags & OF_FOOTERS):
            # A further sentence, above all one with figures, may be news.
            needed = max(needed, more * (1 if flags & OF_FOOTERS else 4 if flags & NUMBER else 2))
        elif is_apart:
            needed = max(needed, more)
        else:
            cut += a_count + b_count
    return shared >= max(needed, cut / _CUT_SHARE, reworded / _REWORDED_SHARE)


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
