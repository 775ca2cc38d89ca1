"""The shipped grammar, compiled once and read once in a process."""

from functools import cache

from ner.arrays.stored import stored
from ner.grammar.automaton import Compiled, compile_grammar
from ner.grammar.notation import Notation, read_notation
from ner.grammar.pieces import Splitter
from ner.grammar.vocabulary import Vocabulary


class Grammar:
    """Safe to share between threads."""

    def __init__(self, notation: Notation, compiled: Compiled | None = None) -> None:
        self.rules, self.currencies = notation.rules, notation.currencies
        self.cues, self.remembered_days = list(notation.cues), notation.remembered_days
        self.meanings = dict(notation.words)
        self.vocabulary = Vocabulary(notation)
        self.automaton, self.roles = compiled or compile_grammar(notation, self.vocabulary)
        self.split = Splitter(self.vocabulary)


@stored
def _compiled() -> tuple[Notation, Compiled]:
    notation = read_notation()
    return notation, compile_grammar(notation, Vocabulary(notation))


@cache
def default_grammar() -> Grammar:
    return Grammar(*_compiled())
