import pytest

from gazetteers.collection import load_gazetteers
from ner import stages
from ner.features.context_columns import CONTEXT_COLUMNS
from ner.features.templates import parse_templates
from ner.features.word_columns import WORD_COLUMNS
from ner.models.featurizer import Featurizer
from ner.models.recipe import Recipe
from scripts.data.corpora import ROOT


def column(name, text):
    featurizer = Featurizer(Recipe("one", f"U:%x[0,{name}]"))
    batch = stages.analyze_morphology(stages.tokenize([text]))
    features, _ = featurizer(batch.tokens, batch.readings, load_gazetteers())
    if name in CONTEXT_COLUMNS:
        return features.context[features.context_row, CONTEXT_COLUMNS.index(name)].tolist()
    return features.words.column(0)[features.word].tolist()


@pytest.mark.parametrize(
    ("name", "text", "fires"),
    [
        ("sentence_start", "Geldi. Gitti", [1, 0, 1]),
        ("noun_case", "evde geldi", [1, 0]),
        ("first_name", "Ahmet AYŞE masa", [1, 1, 0]),
        ("location", "Eskişehir Eskisehir", [1, 0]),
        ("ascii_location", "Eskisehir Gumushane", [1, 0]),
        ("organization_generator", "bakanlığından masadan", [1, 0]),
        ("percent_sign", "% yüzde yüz", [1, 1, 0]),
        ("oclock", "saat dakika", [1, 0]),
        ("colon", "09:30 09.30", [1, 0]),
        ("month", "Şubat salı", [1, 0]),
        ("currency", "dolara ₺ elma", [1, 1, 0]),
        ("rarely_common", "mehmet deniz", [1, 0]),
        ("place_pattern", "Kadıköy Karadeniz deniz", [1, 1, 0]),
        ("phrase", "dün türk hava yollarından", [0, 1, 1, 1]),
        ("elsewhere", "Dün Ahmet Kaya geldi. Kaya yoruldu", [0, 0, 0, 0, 0, 1, 0]),
        ("capital_elsewhere", "Dün Ece Kaya geldi. kaya da yorgun", [0, 0, 0, 0, 0, 1, 0, 0]),
        ("joint", "Of/Rize ile Muş - Van", [1, 1, 1, 0, 0, 0, 0]),
        ("listed_name", "masa Vodafone", [0, 1]),
        ("listed_phrase", "dün goldman sachs geldi", [0, 1, 1, 0]),
        ("listed_part", "masa Kowalski", [0, 1]),
        ("tagged_name", "ve Trabzon", [0, 1]),
    ],
)
def test_where_a_column_has_a_value(name, text, fires):
    assert [int(value != 0) for value in column(name, text)] == fires


def test_a_phrase_is_the_longest_entry_and_ends_with_its_sentence():
    first, last = 2, 1
    marks = column("phrase", "türk hava yolları geldi\n\ntürk hava\n\nyolları")
    assert [mark % 4 for mark in marks[:3]] == [first, 0, last]
    assert marks[0] // 4 == marks[2] // 4 != 0
    assert marks[5] != marks[1] and marks[6] != marks[2]


def test_numeric_value_knows_years_past_2020():
    assert column("numeric_value", "7 25 1990 2031 50000 3,5 ev") == [1, 2, 3, 3, 4, 5, 0]


def test_mentions():
    assert column("mention", "@xq724 @ayse_demir @USER ev") == [1, 2, 3, 0]


def test_templates_take_crfpp_numbers_names_and_ranges():
    assert parse_templates("# note\nU50:%x[0,10]/%x[0,6]\nU:%x[-1..0,stem]/%x[2,0]\nB") == [
        ((0, "location"), (0, "letter_case")),
        ((-1, "stem"), (2, "surface")),
        ((0, "stem"), (2, "surface")),
    ]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("U:%x[0,99]", "no column 99"),
        ("U:%x[9,0]", "further"),
        ("U:%x[0]", "write it"),
        ("B1:%x[0,0]", "CRFsuite"),
    ],
)
def test_a_bad_template_names_its_cause(line, cause):
    with pytest.raises(ValueError, match=cause):
        parse_templates(line)


def test_every_column_is_documented():
    page = (ROOT / "docs" / "training.md").read_text("utf-8")
    names = {
        name.rstrip("0123456789").removeprefix("normal_")
        for name in (*WORD_COLUMNS, *CONTEXT_COLUMNS)
    }
    assert [name for name in names if f"`{name}" not in page] == []
