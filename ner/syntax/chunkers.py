"""The two shipped chunkers, by name."""

from ner.syntax.rules import phrases_by_rules
from ner.syntax.store import default_chunker, default_parser
from ner.syntax.words import Phrases, Words

CHUNKERS = ("rules", "crf")
DEFAULT_CHUNKER = "crf"


def find_phrases(words: Words, chunker: str = DEFAULT_CHUNKER) -> Phrases:
    if chunker == "crf":
        return default_chunker()(words)
    return phrases_by_rules(words, default_parser()(words))
