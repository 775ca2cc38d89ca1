import pytest

import ner
from ner.grammar.notation import Notation, add_statements, read_notation
from ner.grammar.shipped import Grammar, default_grammar
from ner.grammar.vocabulary import GARBLED, OTHER


@pytest.mark.parametrize(
    ("form", "pieces"),
    [
        ("250tlye", "250 tl ye"),
        ("İkiYüzElliBinTürkLirası", "iki yuz elli bin turk lira si"),
        ("50ktl", "50 k tl"),
        ("binden", "bin den"),
        ("1,5milyon", "1,5 milyon"),
        ("15Temmuzu", "15 temmuz u"),
        ("'lık", "lik"),
    ],
)
def test_a_form_comes_apart(form, pieces):
    assert [text for _, text in default_grammar().vocabulary.split(form)] == pieces.split()


@pytest.mark.parametrize(
    "form", ["uçuşları", "Bessent", "bina", "altında", "yendi", "onay", "Konya"]
)
def test_an_ordinary_word_stays_whole(form):
    assert [entry for entry, _ in default_grammar().vocabulary.split(form)] == [OTHER]


def test_a_form_that_splits_in_very_many_ways_is_given_up_quickly():
    assert default_grammar().vocabulary.split("1" + "onbin" * 28 + "x")[0][0] == GARBLED


@pytest.mark.parametrize(
    ("statement", "says"),
    [
        ("DATE sure : day nothing", "no class or phrase nothing"),
        ("DATE sure : (day month", "not closed"),
        ("DATE sure : day month)", r"cannot read \)"),
        ("DATE sure : day&(day month)", "& takes a class"),
    ],
)
def test_a_faulty_rule_is_named(statement, says):
    notation = read_notation()
    notation.rules.clear()
    add_statements(notation, statement)
    with pytest.raises(ValueError, match=says):
        Grammar(notation)


def test_an_unknown_statement_is_named():
    with pytest.raises(ValueError, match="no such statement: WEIGHT sure"):
        add_statements(Notation(), "WEIGHT sure : numeral")


def test_a_text_of_nothing_but_amounts_loses_none():
    found = ner.load().tag(", ".join(f"%{number}" for number in range(1, 2001)))
    assert [entity.amount for entity in found] == list(range(1, 2001))


def test_many_short_texts_of_amounts_and_names_lose_none():
    found = ner.load().tag_many([f"Ankara %{number}" for number in range(1, 501)])
    assert [[each.text for each in own] for own in found] == [
        ["Ankara", f"%{number}"] for number in range(1, 501)
    ]
