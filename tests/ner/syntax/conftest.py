import pytest

from ner import stages
from ner.syntax.treebanks.conllu import parse_conllu


@pytest.fixture
def analysed():
    return lambda *texts: stages.analyze_morphology(stages.tokenize(texts))


@pytest.fixture
def parsed():
    """A sentence from `word/head/relation` pieces; a fourth part holds a lemma and tags."""

    def build(text):
        lines = []
        for number, piece in enumerate(text.split(), 1):
            form, head, relation, *rest = piece.split("/")
            lemma, _, tags = "".join(rest).partition("|")
            lines.append(f"{number}\t{form}\t{lemma}\t_\t_\t{tags}\t{head}\t{relation}\t_\t_")
        return parse_conllu("\n".join(lines))[0]

    return build
