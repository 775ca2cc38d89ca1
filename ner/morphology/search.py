"""The analyser's kernel: every path through a stem and the suffix graph that spells a word.

A word that no path spells exactly is searched again by its skeleton, where Turkish and ASCII
letters are equal and a stretched letter stands for one or two. The search follows the lexicon, so
its cost does not grow with the number of possible spellings.
"""

from typing import NamedTuple, Self

import numpy as np

from ner.arrays.bits import lowest_bit
from ner.arrays.hashing import MISSING, SEED, expect, find, mix, new_table, slot_of
from ner.arrays.kernel import Array, inline_step, integer, kernel, step
from ner.arrays.memory import prefetch
from ner.arrays.strings import Strings
from ner.morphology.automaton import END, NO_LETTER, WORD_END, Graph
from ner.text.letters import DIGIT, TO_LOWER, UPPER, class_of, folded
from ner.text.scanner import DOT, NUMBER, ORDINAL, SUFFIX, WORD

LONGEST_WORD = 70  # anything longer is only guessed
MOST_ANALYSES = 128
_LONGEST_PATH = 44
_MOST_STEPS = 20_000  # a word made to be ambiguous stops here
_SHORTEST_GUESS = 3
EXACT, RESPELLED, GUESSED = range(3)
# The columns of a path. A path without a stem takes its root from the word's first letters.
STEM, ROOT_LENGTH, ORIGIN, EDGE_COUNT, FIRST_EDGE = range(5)
PATH_WIDTH = FIRST_EDGE + _LONGEST_PATH
# The entrances that belong to no stem, in `Stems.special`; then twelve each, by sound.
CARDINAL, REAL, ORDINAL_NUMBER, CLOCK, PUNCTUATION_MARK, WHOLE_NAME, BARE_SUFFIX = range(7)
GUESSED_NAMES, SUFFIXES = 7, 19
_COMMON, _PROPER = 1, 2
_ENTRANCE, _KIND, _NEXT_ALIKE = range(3)  # the columns of `Stems.links`


class Stems(NamedTuple):
    letters: Array
    letter_offsets: Array
    special: Array
    # Two indexes, by letters and by skeleton: a table to one stem, whose links lead to the others.
    tables: tuple[Array, Array]
    links: Array

    @classmethod
    def new(cls, letters: Strings, entrance: Array, is_proper: Array, special: Array) -> Self:
        tables = new_table(letters.size), new_table(letters.size)
        links = np.empty((letters.size, _NEXT_ALIKE + len(tables)), np.int32)
        links[:, _ENTRANCE], links[:, _KIND] = entrance, np.where(is_proper, _PROPER, _COMMON)
        stems = cls(*letters, special, tables, links)
        _index_stems(stems)
        return stems


class Scratch(NamedTuple):
    word: Array
    skeleton: Array
    is_stretched: Array
    keys: Array  # for each beginning of the word
    edges: Array  # the path so far
    forks: Array  # where the walk has edges left to try: node, ways, position and depth

    @classmethod
    def new(cls) -> "Scratch":
        letters = (np.zeros(2 * LONGEST_WORD + 1, np.int32) for _ in range(3))
        keys = np.zeros(2 * LONGEST_WORD, np.int64)
        walk = np.zeros(_LONGEST_PATH, np.int64), np.zeros((_LONGEST_PATH, 4), np.int64)
        return cls._make([*letters, keys, *walk])


@inline_step
def plain_lower(char: int) -> int:
    char = TO_LOWER[char] if char < len(TO_LOWER) else char
    return folded(char) if char in (ord("â"), ord("î"), ord("û")) else char


@inline_step
def is_name(stems: Stems, stem: int) -> bool:
    return stems.links[stem, _KIND] == _PROPER


@kernel
def _index_stems(stems: Stems) -> None:
    for stem in range(len(stems.links)):
        exact, skeleton, previous = SEED, SEED, 0
        for position in range(stems.letter_offsets[stem], stems.letter_offsets[stem + 1]):
            exact = mix(exact, stems.letters[position])
            letter = folded(stems.letters[position])
            if letter != previous:
                skeleton, previous = mix(skeleton, letter), letter
        for mode, key in enumerate((exact, skeleton)):
            table = stems.tables[mode]
            slot = slot_of(table, key)
            stems.links[stem, _NEXT_ALIKE + mode] = table[slot, 1] - 1
            table[slot, 0], table[slot, 1] = key, stem + 1


@step
def _make_skeleton(scratch: Scratch, length: int) -> int:
    size = 0
    for position in range(length):
        letter, second = folded(scratch.word[position]), 0
        if letter == ord("h") and position and scratch.word[position - 1] == ord("s"):
            continue
        if letter == ord("x"):
            letter, second = ord("k"), ord("s")
        for typed, meant in (
            (ord("w"), ord("v")),
            (ord("q"), ord("k")),
            (ord("$"), ord("s")),
            (ord("€"), ord("e")),
        ):
            letter = meant if letter == typed else letter
        for char in (letter, second):
            if size and scratch.skeleton[size - 1] == char:
                scratch.is_stretched[size - 1] = True
            elif char:
                scratch.skeleton[size], scratch.is_stretched[size] = char, False
                size += 1
    scratch.skeleton[size] = 0
    return size


@inline_step
def _match(scratch: Scratch, mode: int, position: int, letters: Array, start: int, end: int) -> int:
    """The position in the word after these letters, or -1. The word ends in a zero."""
    for index in range(start, end):
        letter = letters[index]
        if mode == EXACT:
            if scratch.word[position] != letter:
                return -1
            position += 1
        elif scratch.skeleton[position] == folded(letter):
            position += 1
        else:  # only the second half of a doubled letter may match nothing
            is_double = position > 0 and scratch.is_stretched[position - 1]
            if not is_double or scratch.skeleton[position - 1] != folded(letter):
                return -1
    return position


@inline_step
def _opening(char: int) -> int:
    letter = folded(char) - ord("a")
    return WORD_END if char == 0 else (letter if 0 <= letter < WORD_END else NO_LETTER)


@inline_step
def _ways_on(graph: Graph, scratch: Scratch, mode: int, node: int, position: int) -> int:
    """A bit for each of the node's edges along which the word may go on from here."""
    if mode == EXACT:
        return graph.ways[node, _opening(scratch.word[position])]
    ways = graph.ways[node, _opening(scratch.skeleton[position])]
    if position and scratch.is_stretched[position - 1]:
        ways |= graph.ways[node, _opening(scratch.skeleton[position - 1])]
    return ways


@inline_step
def _walk(
    graph: Graph,
    scratch: Scratch,
    mode: int,
    entrance: int,
    position: int,
    paths: Array,
    count: int,
) -> int:
    """Adds the paths from an entrance to the word's end. Their edges are filled in, no more."""
    word, edges, forks = scratch.skeleton if mode else scratch.word, scratch.edges, scratch.forks
    edge, depth, waiting = entrance, 0, 0
    for _ in range(_MOST_STEPS):
        edges[depth], node, ways = edge, graph.target[edge], 0
        start, end = graph.letter_offsets[edge], graph.letter_offsets[edge + 1]
        position, depth = _match(scratch, mode, position, graph.letters, start, end), depth + 1
        if position >= 0 and node != END and depth < _LONGEST_PATH:
            ways = _ways_on(graph, scratch, mode, node, position)
        elif position >= 0 and node == END and word[position] == 0 and count < len(paths):
            paths[count, EDGE_COUNT] = depth
            for level in range(depth):
                paths[count, FIRST_EDGE + level] = edges[level]
            count += 1
        if not ways:
            if not waiting or count == len(paths):
                break
            waiting -= 1
            fork = forks[waiting]
            node, ways, position, depth = fork[0], fork[1], fork[2], fork[3]
        edge, ways = graph.edge_offsets[node] + lowest_bit(ways), ways & (ways - 1)
        fork = forks[waiting]
        fork[0], fork[1], fork[2], fork[3] = node, ways, position, depth
        waiting += ways != 0
    return count


@step
def _mark(paths: Array, first: int, count: int, stem: int, root_length: int, origin: int) -> None:
    for row in range(first, count):
        paths[row, STEM], paths[row, ROOT_LENGTH], paths[row, ORIGIN] = stem, root_length, origin


@inline_step
def _stem_length(stems: Stems, scratch: Scratch, mode: int, stem: int, position: int) -> int:
    """The letters of a stem whose key the word has up to `position`, or 0 if it is no match."""
    if mode == EXACT:
        return position
    start, end = stems.letter_offsets[stem], stems.letter_offsets[stem + 1]
    return end - start if _match(scratch, mode, 0, stems.letters, start, end) >= 0 else 0


@step
def _search(
    stems: Stems, graph: Graph, scratch: Scratch, mode: int, skipped: int, paths: Array, count: int
) -> tuple[int, int]:
    """Tries every stem that begins the word. Also says which kinds of stem gave a path."""
    word, key, found, length = scratch.skeleton if mode else scratch.word, SEED, 0, 0
    table, keys = stems.tables[mode], scratch.keys
    # Each step asks for what the next will read, for all the word's beginnings at once.
    while word[length]:
        keys[length] = key = mix(key, word[length])
        expect(table, key)
        length += 1
    for last in range(length):
        keys[last] = find(table, keys[last])
        prefetch(stems.links, keys[last], 0)
    for position in range(1, length + 1):
        stem = keys[position - 1]
        while stem != MISSING:
            entrance, kind = stems.links[stem, _ENTRANCE], stems.links[stem, _KIND]
            node = graph.target[entrance]
            if not kind & skipped and (
                _ways_on(graph, scratch, mode, node, position)
                or (node == END and position == length)
            ):
                first, size = count, _stem_length(stems, scratch, mode, stem, position)
                if size:
                    count = _walk(graph, scratch, mode, entrance, position, paths, count)
                    _mark(paths, first, count, stem, size, mode)
                    found |= kind if count > first else 0
            stem = stems.links[stem, _NEXT_ALIKE + mode]
    return count, found


@step
def _whole(entrance: int, root_length: int, origin: int, paths: Array, count: int) -> int:
    paths[count, EDGE_COUNT], paths[count, FIRST_EDGE] = 1, entrance
    _mark(paths, count, count + 1, MISSING, root_length, origin)
    return count + 1


@step
def _guess(
    stems: Stems, graph: Graph, scratch: Scratch, length: int, paths: Array, count: int
) -> int:
    """Takes each beginning of the word for a name, if the rest can be its suffixes."""
    harmony, mode = 0, integer(EXACT)
    for position in range(1, length):
        letter = scratch.word[position - 1]
        ending = 1 + (
            folded(letter) in (ord("f"), ord("h"), ord("k"), ord("p"), ord("s"), ord("t"))
        )
        ending = 2 if letter == ord("ç") else ending
        if folded(letter) in (ord("a"), ord("e"), ord("i"), ord("o"), ord("u")):
            is_front = letter in (ord("e"), ord("i"), ord("ö"), ord("ü"))
            harmony, ending = is_front + 2 * (folded(letter) in (ord("o"), ord("u"))), 0
        if position >= _SHORTEST_GUESS:
            first, entrance = count, stems.special[GUESSED_NAMES + 3 * harmony + ending]
            count = _walk(graph, scratch, mode, entrance, position, paths, count)
            _mark(paths, first, count, integer(MISSING), position, integer(GUESSED))
    return count


@step
def _analyze_number(stems: Stems, chars: Array, start: int, end: int, paths: Array) -> int:
    marks, count, exact = 0, integer(0), integer(EXACT)
    for position in range(start, end):
        marks += class_of(chars[position]) != DIGIT
    count = _whole(stems.special[REAL if marks else CARDINAL], end - start, exact, paths, count)
    if marks == 1 and end - start in (4, 5) and chars[end - 3] in (DOT, ord(":")):
        count = _whole(stems.special[CLOCK], end - start, exact, paths, count)
    return count


@step
def _analyze_form(
    stems: Stems,
    graph: Graph,
    scratch: Scratch,
    chars: Array,
    start: int,
    end: int,
    kind: int,
    paths: Array,
) -> int:
    count, exact, respelled = integer(0), integer(EXACT), integer(RESPELLED)
    guessed, special = integer(GUESSED), stems.special
    if kind == NUMBER:
        return _analyze_number(stems, chars, start, end, paths)
    if kind == ORDINAL:
        return _whole(special[ORDINAL_NUMBER], end - start - 1, exact, paths, count)
    if (
        kind not in (WORD, SUFFIX)
        and class_of(chars[end - 1]) < DIGIT
        and class_of(chars[start]) < DIGIT
    ):
        return _whole(special[PUNCTUATION_MARK], end - start, exact, paths, count)
    if kind not in (WORD, SUFFIX) or end - start > LONGEST_WORD:
        return _whole(special[WHOLE_NAME], end - start, guessed, paths, count)
    if end - start == 2 and chars[end - 1] == DOT:  # an initial
        return _whole(special[WHOLE_NAME], end - start, exact, paths, count)
    length = 0
    for position in range(start + (kind == SUFFIX), end - (chars[end - 1] == DOT)):
        scratch.word[length] = plain_lower(chars[position])
        length += 1
    scratch.word[length] = 0
    if kind == SUFFIX:
        _make_skeleton(scratch, length)
        for mode in (exact, respelled):
            for entrance in special[SUFFIXES:]:
                count = _walk(graph, scratch, mode, entrance, integer(0), paths, count)
            if count:
                _mark(paths, integer(0), count, integer(MISSING), integer(0), mode)
                return count
        return _whole(special[BARE_SUFFIX], integer(0), guessed, paths, count)
    is_capital, room = class_of(chars[start]) == UPPER, paths[:-1]
    count, found = _search(stems, graph, scratch, exact, integer(0), room, count)
    is_known = found != 0
    if not found & _COMMON and not (found and is_capital):
        _make_skeleton(scratch, length)
        count, _ = _search(stems, graph, scratch, respelled, found, room, count)
    if not is_known and (is_capital or not count):
        count = _guess(stems, graph, scratch, length, room, count)
    # Any capitalised word may be a name, whatever else it spells.
    if is_capital or not is_known:
        for row in range(count):
            stem = paths[row, STEM]
            if stem != MISSING and is_name(stems, stem) and paths[row, ROOT_LENGTH] == length:
                return count
        count = _whole(special[WHOLE_NAME], length, guessed, paths, count)
    return count


@kernel
def find_paths(
    stems: Stems,
    graph: Graph,
    scratch: Scratch,
    forms: Strings,
    kinds: Array,
    first: int,
    paths: Array,
    counts: Array,
) -> int:
    """Analyses forms from `first` on while `paths` has room, and returns where it stopped."""
    used = 0
    for form in range(first, len(kinds)):
        if used + MOST_ANALYSES > len(paths):
            return form
        start, end, room = (
            forms.offsets[form],
            forms.offsets[form + 1],
            paths[used : used + MOST_ANALYSES],
        )
        counts[form] = _analyze_form(
            stems, graph, scratch, forms.chars, start, end, kinds[form], room
        )
        used += counts[form]
    return len(kinds)
