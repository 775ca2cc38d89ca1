"""Turns a path into the row of codes that the disambiguator and the features read."""

from typing import NamedTuple

from ner.arrays.hashing import MISSING, SEED, hash_text, mix
from ner.arrays.kernel import Array, inline_step, kernel
from ner.arrays.memory import AHEAD, prefetch
from ner.arrays.strings import Strings
from ner.morphology import automaton, search
from ner.morphology.automaton import Graph
from ner.morphology.search import EDGE_COUNT, FIRST_EDGE, GUESSED, STEM, Stems, is_name, plain_lower
from ner.text.letters import UPPER, class_of, folded
from ner.text.scanner import SUFFIX

(
    SCORE,  # the disambiguator's score out of context
    ROOT,  # in lower case
    INFLECTION,  # the tags of the last inflectional group
    PART_OF_SPEECH,  # of that group
    CASE,
    POSSESSIVE,
    PROPER,
    ORIGIN,  # exact, respelled or guessed
    TAGS,  # all of them
    ROOT_PART_OF_SPEECH,
    DERIVATIONS,
    FOLDED_ROOT,
    FOLDED_WORD,  # after respelling
    FOLDED_CASELESS,  # the word without its case suffix: bankası for bankasından
    FOLDED_NAME,  # the longest known name that the word can inflect, in whichever analysis
    CHOICE,  # which of the form's analyses this is
    PATH,  # and which of its paths
    ROOT_FREQUENCY,
    ROOT_BARENESS,
    ROOT_ENDING,  # its last two letters
    SUFFIX_LENGTH,
    FIRST_DERIVATION,  # the two tags that follow the first ^DB
    VOICE,
    FIELD_COUNT,
) = range(24)
# Once a row has its score, only these are needed. They fill two lines of the processor's cache,
# and the choice in a sentence reads the first alone.
LASTING_FIELDS = PATH
APOSTROPHE_SUFFIX = hash_text("Apost")
NO_VERB, ACTIVE, PASSIVE = range(3)  # the values of VOICE; a copula is no verb
_POSITIVE_TAG, _NEGATIVE_TAG, _PASSIVE_TAG = map(hash_text, ("Pos", "Neg", "Pass"))


class Roots(NamedTuple):
    codes: Array  # [stem, 0 or 1]: in lower case, and folded
    usage: Array  # [stem, 0 or 1]: frequency, and bareness


@inline_step
def _describe_root(
    stems: Stems, roots: Roots, chars: Array, start: int, path: Array, row: Array
) -> int:
    """Fills in the root, and returns the folded code of the letters that it has in the word."""
    stem, word = path[STEM], SEED
    if stem == MISSING:
        row[ROOT] = SEED
        for position in range(start, start + path[search.ROOT_LENGTH]):
            row[ROOT] = mix(row[ROOT], plain_lower(chars[position]))
            word = mix(word, folded(chars[position]))
            row[ROOT_ENDING] = (row[ROOT_ENDING] << 16 | folded(chars[position])) & 0xFFFFFFFF
        row[FOLDED_ROOT], row[ROOT_FREQUENCY] = word, -1
        return word
    for position in range(stems.letter_offsets[stem], stems.letter_offsets[stem + 1]):
        word = mix(word, folded(stems.letters[position]))
        row[ROOT_ENDING] = (row[ROOT_ENDING] << 16 | folded(stems.letters[position])) & 0xFFFFFFFF
    row[ROOT], row[FOLDED_ROOT] = roots.codes[stem, 0], roots.codes[stem, 1]
    row[ROOT_FREQUENCY], row[ROOT_BARENESS] = roots.usage[stem, 0], roots.usage[stem, 1]
    return word


@inline_step
def _describe_suffixes(graph: Graph, path: Array, word: int, row: Array) -> None:
    row[TAGS] = row[INFLECTION] = SEED
    derived_tags = 0
    for edge in path[FIRST_EDGE : FIRST_EDGE + path[EDGE_COUNT]]:
        for tag in range(graph.tag_offsets[edge], graph.tag_offsets[edge + 1]):
            code, role = graph.tag_code[tag], graph.tag_role[tag]
            row[TAGS], row[INFLECTION] = mix(row[TAGS], code), mix(row[INFLECTION], code)
            if row[DERIVATIONS] and derived_tags < 2:
                row[FIRST_DERIVATION] = mix(row[FIRST_DERIVATION], code)
                derived_tags += 1
            if role == automaton.DERIVATION:
                row[INFLECTION], row[CASE], row[POSSESSIVE] = SEED, 0, 0
                row[DERIVATIONS] += 1
            elif role == automaton.PART_OF_SPEECH:
                row[PART_OF_SPEECH] = code
                row[ROOT_PART_OF_SPEECH] = row[ROOT_PART_OF_SPEECH] or code
            elif role == automaton.CASE:
                row[CASE], row[FOLDED_CASELESS] = code, row[FOLDED_CASELESS] or word
            elif role == automaton.POSSESSIVE:
                row[POSSESSIVE] = code
            elif role == automaton.PROPER:
                row[PROPER] = 1
            elif code == _PASSIVE_TAG:
                row[VOICE] = PASSIVE
            elif code in (_POSITIVE_TAG, _NEGATIVE_TAG):
                row[VOICE] = row[VOICE] or ACTIVE
        for position in range(graph.letter_offsets[edge], graph.letter_offsets[edge + 1]):
            word = mix(word, folded(graph.letters[position]))
            row[SUFFIX_LENGTH] += 1
    row[FOLDED_WORD], row[FOLDED_CASELESS] = word, row[FOLDED_CASELESS] or word


@inline_step
def _is_repeat(rows: Array, first: int, row: int) -> bool:
    for earlier in range(first, row):
        if rows[earlier, TAGS] == rows[row, TAGS] and rows[earlier, ROOT] == rows[row, ROOT]:
            return True
    return False


@inline_step
def _expect_roots(stems: Stems, roots: Roots, paths: Array, row: int) -> None:
    """Asks for what later paths will read: first where their letters are, and then those."""
    stem = max(paths[min(row + AHEAD, len(paths) - 1), STEM], 0)
    prefetch(roots.codes, stem, 0)
    prefetch(roots.usage, stem, 0)
    prefetch(stems.letter_offsets, stem, 0)
    stem = max(paths[min(row + AHEAD // 2, len(paths) - 1), STEM], 0)
    prefetch(stems.letters, stems.letter_offsets[stem], 0)


@kernel
def describe_paths(
    stems: Stems,
    roots: Roots,
    graph: Graph,
    forms: Strings,
    kinds: Array,
    paths: Array,
    counts: Array,
    rows: Array,
) -> int:
    """Writes a row for each analysis worth keeping, and lowers `counts` to match."""
    path_offset, used = 0, 0
    for form in range(len(kinds)):
        own = paths[path_offset : path_offset + counts[form]]
        for place in range(path_offset, path_offset + len(own)):
            _expect_roots(stems, roots, paths, place)
        path_offset += counts[form]
        name, name_length, is_common = 0, 0, False
        for path in own:
            stem = path[STEM]
            if stem != MISSING and not is_name(stems, stem):
                is_common |= path[search.ORIGIN] == search.EXACT
            elif stem != MISSING and path[search.ROOT_LENGTH] > name_length:
                name, name_length = roots.codes[stem, 1], path[search.ROOT_LENGTH]
        start, first = forms.offsets[form], used
        # Almost every common word is also some village or surname: in lower case it is not.
        hides_names = is_common and class_of(forms.chars[start]) != UPPER
        for number in range(len(own)):
            path, row = own[number], rows[used]
            if hides_names and path[STEM] != MISSING and is_name(stems, path[STEM]):
                continue
            for field in range(FIELD_COUNT):
                row[field] = 0
            word = _describe_root(stems, roots, forms.chars, start, path, row)
            _describe_suffixes(graph, path, word, row)
            row[ORIGIN], row[FOLDED_NAME], row[PATH] = path[search.ORIGIN], name, number
            row[CHOICE] = used - first
            if kinds[form] == SUFFIX:
                row[PART_OF_SPEECH] = APOSTROPHE_SUFFIX
                row[ROOT] = row[FOLDED_ROOT] = row[FOLDED_WORD] = mix(row[FOLDED_WORD], SUFFIX)
            elif path[search.ORIGIN] == GUESSED and name == 0:
                row[FOLDED_NAME] = row[FOLDED_ROOT]
            used += not _is_repeat(rows, first, used)
        counts[form] = used - first
    return used
