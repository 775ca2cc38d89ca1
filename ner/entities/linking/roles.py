"""Finds the title or office that is written before a person's name."""

import tomllib
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ner.arrays.hashing import build_table, find, find_all, hash_span
from ner.arrays.kernel import Array, kernel, step
from ner.arrays.strings import Strings, offsets_of
from ner.entities.bulk.analyses import TagBits
from ner.entities.bulk.memo import WordMemory
from ner.entities.context import Context
from ner.entities.names.kinds import LOCATION, ORGANIZATION, PERSON
from ner.text.casing import capitalize, fold, lower, to_ascii, upper
from ner.text.letters import UPPER, class_of
from ner.text.spans import surface_text

WORDS = {
    group: words.split()
    for group, words in tomllib.loads(
        Path(__file__).with_suffix(".toml").read_text("utf-8")
    ).items()
}
# For each folded word that ends a role, that word without its possessive.
HEADS = {
    fold(word): fold(pair.split("/")[0]) for pair in WORDS["heads"] for word in pair.split("/")
}

# The classes of tokens. The first three end an office.
_HEAD, _OWNED_HEAD, _HOMONYM, _TITLE, _HONORIFIC, _MODIFIER, _NOUN = range(7)
_AND, _COMMA, _OPEN, _CLOSE, _GENITIVE, _POSSESSIVE, _OTHER = range(7, 14)
_GENITIVES = [f"'{n}{vowel}n" for n in ("", "n") for vowel in "ıiuü"]
_LONGEST = 14
_FUNCTION_WORDS = {"Adverb", "Conj", "Postp", "Pron", "Det", "Interj"}
_ANALYSED, _BARE_NOUN, _FUNCTION_WORD = 1, 2, 4


class Roles(NamedTuple):
    """For each mention its role, which is empty if it has none."""

    text: Strings
    head: Array  # the same number for `Bakan` and `Ticaret Bakanı`; 0 for no role


@cache
def _listed() -> tuple[Array, Array, Array]:
    """A table from a form's code to a row; the class and head of no word, then of each row."""
    classes = dict.fromkeys(WORDS["modifiers"], _MODIFIER)
    for pair in WORDS["heads"]:
        classes |= dict(zip(pair.split("/"), (_HEAD, _OWNED_HEAD), strict=False))
    classes |= dict.fromkeys(WORDS["titles"], _TITLE)
    classes |= dict.fromkeys(WORDS["honorifics"], _HONORIFIC)
    classes |= dict.fromkeys(_GENITIVES, _GENITIVE) | {"'su": _POSSESSIVE}
    classes |= {"ve": _AND, ",": _COMMA, "(": _OPEN, ")": _CLOSE}
    forms = {
        spelling: kind
        for word, kind in classes.items()
        for cased in (word, capitalize(word), upper(word))
        for spelling in (cased, to_ascii(cased))
    }
    forms |= dict.fromkeys(WORDS["homonyms"], _HOMONYM)
    numbers = {head: number for number, head in enumerate(sorted(set(HEADS.values())), 2)}
    heads = [numbers.get(HEADS.get(fold(form), ""), 1) for form in forms]
    table = build_table(Strings.pack(list(forms)).codes())
    return table, np.array([_OTHER, *forms.values()], np.int8), np.array([1, *heads])


@TagBits
def _word_classes(tags: tuple[str, ...]) -> int:
    is_bare = tags[0] in ("Noun", "Adj") and tags[-1] in ("Nom", "Adj", "Related")
    return _ANALYSED | _BARE_NOUN * is_bare | _FUNCTION_WORD * (tags[0] in _FUNCTION_WORDS)


@WordMemory
def _may_name_an_office(words: Strings) -> Array:
    """Whether each word is unknown, or a noun or adjective with no case ending."""
    texts = words.unpack()
    found = np.array([word.isalpha() for word in texts])
    bits = _word_classes(Strings.pack([lower(word) for word in texts if word.isalpha()]))
    found[found] = (bits == 0) | (bits == _ANALYSED | _BARE_NOUN)
    return found


class _Text(NamedTuple):
    forms: Strings
    form: Array
    start: Array  # of each mention
    stop: Array
    may_own: Array


@kernel
def _read_back(
    text: _Text,
    table: Array,
    listed: Array,
    rows: Array,
    limits: Array,
    classes: Array,
    owners: Array,
) -> None:
    """Fills a row of the matrices for each name, back to the first token that no role can pass.

    An unlisted word with a capital is taken for a noun. For the edge after a mention, `owners`
    has the column where it starts if it may own an office, or else -2.
    """
    for row, name in enumerate(rows):
        origin, before = text.start[name] - _LONGEST, name - 1
        for edge in range(text.start[name], max(origin, limits[row]), -1):
            before -= before >= 0 and text.start[before] >= edge
            is_inside = before >= 0 and text.stop[before] >= edge
            if is_inside and text.stop[before] == edge:
                opening = max(text.start[before] - origin, 0)
                owners[row, edge - origin] = opening if text.may_own[before] else -2
            bounds = text.forms.offsets[text.form[edge - 1] :]
            code = hash_span(text.forms.chars, bounds[0], bounds[1])
            own = listed[find(table, code) + 1]
            if own == _OTHER and not is_inside:
                if class_of(text.forms.chars[bounds[0]]) != UPPER:
                    break
                own = _NOUN
            if edge - 1 > origin:
                classes[row, edge - 1 - origin] = own


@step
def _owner_start(classes: Array, owners: Array, edge: int) -> int:
    """Where the place or body that ends at `edge` starts, with any `(ACRONYM)`; or -1."""
    if classes[edge - 1] == _GENITIVE:
        edge -= 1
    if classes[edge - 1] == _CLOSE and owners[edge - 1] > 0:
        opening = owners[edge - 1] - 1
        return owners[opening] if classes[opening] == _OPEN else -1
    return owners[edge]


@step
def _office_start(classes: Array, owners: Array, head: int, is_owned: bool) -> int:
    start = edge = head
    has_owner = False
    while edge > 1:
        before = classes[edge - 1]
        owner = _owner_start(classes, owners, edge)
        if owner > 0 and is_owned:
            start = edge = owner
            has_owner = True
        elif owners[edge] != -1:
            break
        elif before == _MODIFIER or (
            is_owned and not has_owner and (before == _NOUN or before <= _OWNED_HEAD)
        ):
            # In `Genel Başkanı Ticaret Bakanı` there are two offices.
            if before == _OWNED_HEAD and edge < head:
                break
            start = edge = edge - 1
        elif has_owner or edge == head or edge != start:
            break
        elif (classes[edge - 2] == _MODIFIER and before in (_AND, _COMMA)) or (
            classes[edge - 2] == _NOUN and before == _AND and owners[edge - 1] == -1
        ):
            edge -= 1
        else:
            break
    return start


@kernel
def _spans(classes: Array, owners: Array, is_small: Array, first: Array, stop: Array) -> None:
    """Each row of the matrices holds the tokens before one name; column 0 is never a word."""
    for row in range(len(classes)):
        own = classes[row]
        end = len(own)
        while own[end - 1] == _HONORIFIC:
            end -= 1
        titles = end
        while own[titles - 1] == _TITLE:
            titles -= 1
        has_suffix = own[titles - 1] == _POSSESSIVE
        head = titles - 1 - has_suffix
        is_head = own[head] <= _OWNED_HEAD or (
            own[head] == _HOMONYM and (is_small[row] or own[head - 1] == _MODIFIER)
        )
        if is_head and owners[row, titles] == -1:
            is_owned = has_suffix or own[head] == _OWNED_HEAD
            first[row], stop[row] = _office_start(own, owners[row], head, is_owned), titles
        else:
            first[row], stop[row] = titles, end


def find_roles(context: Context) -> Roles:
    tokens, (table, listed, head_of) = context.tokens, _listed()

    def entries(positions: Array) -> Array:
        return find_all(table, tokens.forms.take(tokens.form[positions]).codes()) + 1

    rows = np.flatnonzero((context.kind == PERSON) & (context.start > 0))
    before = listed[entries(context.start[rows] - 1)]
    rows = rows[(before <= _HONORIFIC) | (before == _POSSESSIVE)]
    starts, sentences = context.start[rows], tokens.sentence_offsets
    limits = sentences[sentences.searchsorted(starts, "right") - 1].astype(np.int64)
    may_own = (context.kind == LOCATION) | (context.kind == ORGANIZATION)
    text = _Text(tokens.forms, tokens.form, context.start, context.stop, may_own)
    classes = np.full((len(rows), _LONGEST), _OTHER, np.int8)
    owners = np.full((len(rows), _LONGEST + 1), -1)
    _read_back(text, table, listed, rows, limits, classes, owners)

    initials = tokens.forms.chars[tokens.forms.offsets[tokens.form[starts]]]
    is_small, origin = np.strings.islower(initials.view("U1")), starts - _LONGEST
    spans = np.zeros((2, len(rows)), np.int64)
    _spans(classes, owners, is_small, spans[0], spans[1])
    # Only the words that a role would reach if all were nouns are worth analysing.
    row, column = np.nonzero((classes == _NOUN) & (np.arange(_LONGEST) >= spans[0][:, None]))
    is_other = _may_name_an_office(tokens.forms.take(tokens.form[origin[row] + column])) == 0
    classes[row[is_other], column[is_other]] = _OTHER
    _spans(classes, owners, is_small, spans[0], spans[1])

    first, stop = spans + origin
    head, has_text = np.zeros((2, len(context.kind)), np.int64)
    head[rows], has_text[rows] = head_of[entries(stop - 1)] * (first < stop), 1
    chars, offsets = surface_text(tokens, first, stop)
    return Roles(Strings(chars, offsets[offsets_of(has_text)]), head)
