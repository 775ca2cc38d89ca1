"""Turns head-final trees into BOUN's, where lists, names and compounds hang on their first word."""

from ner.syntax.treebanks.sentences import NO_HEAD, Sentence, Word

_HEAD_FIRST = {"conj", "flat", "compound", "compound:lvc", "compound:redup"}
# On a word that leads to a postposition: the postposition is still its head.
BEFORE_POSTPOSITION = "case object"
_OPENING, _CLOSING = set("([“‘"), set(")]”’")


def _dependents(words: list[Word], head: int) -> list[int]:
    return [place for place, word in enumerate(words) if word.head == head]


def _promote(words: list[Word], first: int, relation: str) -> None:
    """Puts a word in the place of its head, which comes later and becomes its dependent."""
    last = words[first].head
    words[first].head, words[first].relation = words[last].head, words[last].relation
    for place in _dependents(words, last):
        # A conjunct keeps its own dependents; the parts of a compound share theirs.
        stays = relation == "conj" and place > first and words[place].relation != "conj"
        if not stays:
            words[place].head = first
    words[last].head, words[last].relation = first, relation


def _edge(words: list[Word], word: int, parent: int) -> list[int]:
    """The word and its ancestors, as long as they stay on its side of `parent`."""
    path = [word]
    while (head := words[path[-1]].head) != NO_HEAD and (head < parent) == (word < parent):
        path.append(head)
    return path


def _attach_punctuation(words: list[Word]) -> None:
    real = [place for place, word in enumerate(words) if word.relation != "punct"]
    for word in words:
        while word.head != NO_HEAD and words[word.head].relation == "punct":
            word.head = words[word.head].head
    root, quoting = _dependents(words, NO_HEAD)[0], False
    for place, word in enumerate(words):
        if word.relation != "punct":
            continue
        before, after = [each for each in real if each < place], [e for e in real if e > place]
        left = _edge(words, before[-1], place)[-1] if before else root
        right = _edge(words, after[0], place)[-1] if after else root
        quoting ^= word.form == '"'
        opens = word.form in _OPENING or (word.form == '"' and quoting)
        if not after or not before:
            word.head = root
        elif opens or (words[right].relation == "conj" and word.form not in _CLOSING):
            word.head = right
        elif word.form in ",;" and words[left].head != NO_HEAD:
            word.head = words[left].head
        else:
            word.head = left


def to_boun(words: list[Word], name: str = "") -> Sentence:
    """Takes words whose relations are BOUN's already, and changes them in place."""
    for place in reversed(range(len(words))):
        word = words[place]
        if word.relation == BEFORE_POSTPOSITION:
            _promote(words, place, "case")
    for place in reversed(range(len(words))):
        while words[place].relation in _HEAD_FIRST and words[place].head > place:
            _promote(words, place, words[place].relation)
    for place, word in enumerate(words):
        if word.relation == "cc":
            conjuncts = (each for each in _dependents(words, word.head) if each > place)
            if word.head < place:
                word.head = next((e for e in conjuncts if words[e].relation == "conj"), word.head)
    _attach_punctuation(words)
    return Sentence(words, name)
