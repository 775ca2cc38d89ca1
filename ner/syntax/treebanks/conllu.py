"""Reads CoNLL-U, and the older eight-column form that Adalı & Tantuğ print."""

import os
import re
from collections.abc import Iterator

from gazetteers.files import read_text
from ner.errors import UsageError
from ner.syntax.treebanks.sentences import Sentence, Word, depths
from ner.text.tokenizer import LONGEST_SENTENCE

_LARGEST_MEGABYTES = 64
_ID = re.compile(r"([0-9]{1,6})(?:([-.])([0-9]{1,6}))?")
_NAME = re.compile(r"#\s*sent_id\s*=\s*(.*)")
Line = tuple[int, str]


def _blocks(text: str) -> Iterator[list[Line]]:
    block: list[Line] = []
    for number, line in enumerate([*text.split("\n"), ""], 1):
        if line.strip():
            block.append((number, line.strip()))
        elif block:
            yield block
            block = []


def _word(cells: list[str], place: int) -> Word:
    if int(cells[0]) != place:
        raise ValueError(
            f"has word {cells[0]} where {place} is due; end a sentence with a blank line"
        )
    if len(set(cells)) == 1:
        raise ValueError("is damaged: every column repeats the word number; get a sound copy")
    if not (cells[1] and cells[6].isdecimal() and len(cells[6]) < 7):
        raise ValueError("needs a word in column 2 and the number of its head in column 7")
    tags = frozenset({*cells[3:5], *cells[5].split("|")})
    return Word(cells[1], int(cells[6]) - 1, cells[7], lemma=cells[2], tags=tags)


def _sentence(block: list[Line]) -> Sentence:
    words: list[Word] = []
    name, token_end, token_spaced = "", 0, True
    for number, line in block:
        if line.startswith("#"):
            name = named[1] if (named := _NAME.match(line)) else name
            continue
        cells = [cell.strip() for cell in line.split("\t")]
        if len(cells) not in (8, 10) or not (key := _ID.fullmatch(cells[0])):
            raise ValueError(f"line {number} is not a word number and nine more columns, with tabs")
        spaced = "SpaceAfter=No" not in cells[-1]
        if key[2] == "-":
            token_end, token_spaced = int(key[3]), spaced
        elif not key[2]:  # with a full stop it is an empty node, which is no word
            try:
                words.append(_word(cells, len(words) + 1))
            except ValueError as error:
                raise ValueError(f"line {number} {error}") from None
            in_token = len(words) <= token_end
            words[-1].spaced = len(words) == token_end and token_spaced if in_token else spaced
    return Sentence(words, name)


def _fault(words: list[Word]) -> str | None:
    if len(words) > LONGEST_SENTENCE:
        return f"it has over {LONGEST_SENTENCE} words"
    if any(word.head >= len(words) for word in words):
        return "a head lies past its last word"
    try:
        depths([word.head for word in words])
    except ValueError as error:
        return str(error)
    return None


def parse_conllu(text: str, *, only_trees: bool = False) -> list[Sentence]:
    """Raises ValueError, naming the line. `only_trees` skips a sentence with impossible heads."""
    sentences = []
    for block in _blocks(text):
        sentence = _sentence(block)
        if (fault := _fault(sentence.words)) and not only_trees:
            raise ValueError(f"the sentence at line {block[0][0]} needs mending: {fault}")
        if sentence.words and not fault:
            sentences.append(sentence)
    return sentences


def read_conllu(location: str | os.PathLike[str], *, only_trees: bool = False) -> list[Sentence]:
    try:
        text = read_text(location, megabytes=_LARGEST_MEGABYTES)
        return parse_conllu(text, only_trees=only_trees)
    except ValueError as error:
        raise UsageError(f"cannot read {os.fspath(location)} as CoNLL-U: {error}") from None
