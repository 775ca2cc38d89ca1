import json

import pytest

from ner.corpora.copies import STYLES, bare, copies
from ner.corpora.formats import read_corpus
from ner.corpora.labelled import Labelled, Span
from ner.errors import UsageError, VarlikError
from ner.text.casing import fold

TEXT = "Işıl Er Muş'a gitti."
FILES = {
    "iob2": "Işıl\tB-PER\nEr\tI-PER\nMuş\tB-LOC\n'a\tO\ngitti\tO\n.\tO\n",
    "iob1, suffix attached": "-DOCSTART- O\n\nIşıl I-PERSON\nEr I-PERSON\nMuş'a I-LOCATION\ngitti O\n. O",
    "raw": "# id = 1\nIşıl N PERSON\nEr N PERSON\nMuş N LOCATION\n'a A O\ngitti O\n. P O\n<S> <S> <S>\n",
    "lower case": "Işıl b-per\nEr i-per\nMuş b-Location\n'a o\ngitti o\n. o\n",
    "all quoted": '"Işıl"\t"B-PER"\n"Er"\t"I-PER"\n"Muş\'a"\t"B-LOC"\n"gitti"\t"O"\n"."\t"O"\n',
    "commas": "Işıl, B-PER\nEr, I-PER\nMuş, B-LOC\n'a, O\ngitti, O\n., O\n",
    "a sheet": "Etiketler;;\nCümle No;Etiket;Kelime\n1;B-PER;Işıl\n;I-PER;Er\n;B-LOC;Muş\n;O;'a\n;O;gitti\n;O;.\n",
    "an array": json.dumps([{"Text": TEXT, "Labels": [[0, 7, "per"], [8, 13, "loc"]]}], indent=1),
    "brackets": "[PER Işıl Er ]  [LOC Muş ] 'a gitti . \n",
    "muc": '<ENAMEX TYPE="PERSON">Işıl Er</ENAMEX> <ENAMEX TYPE="LOCATION">Muş</ENAMEX>\'a gitti.',
    "b_enamex": '<b_enamex TYPE="PERSON">Işıl Er<e_enamex> <b_enamex TYPE="LOCATION">Muş<e_enamex> \'a gitti.',
    "jsonl": json.dumps(
        {"text": TEXT, "entities": [{"start": 0, "end": 7, "type": "PERSON"}, [8, 13, "LOC"]]}
    ),
}
EXPECTED = Labelled(TEXT, (Span(0, 7, "PERSON"), Span(8, 11, "LOCATION")))


def read(tmp_path, content, encoding="utf-8"):
    (tmp_path / "corpus").write_bytes(content.encode(encoding))
    return read_corpus(tmp_path / "corpus")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1254"])
@pytest.mark.parametrize("name", FILES)
def test_every_format_and_encoding_gives_the_same(tmp_path, name, encoding):
    assert read(tmp_path, FILES[name].replace("\n", "\r\n"), encoding) == [EXPECTED]


def test_an_empty_row_ends_no_sentence_where_a_column_numbers_them(tmp_path):
    table = "sentence,token,label\n1,Işıl,B-PER\n{}1,Er,I-PER\n2,Muş,B-LOC\n"
    found = [read(tmp_path, table.format(row)) for row in ("", "\n", ",,\n", "  \n")]
    assert [found[0][0].text[start:end] for start, end, _ in found[0][0].spans] == [
        "Işıl Er",
        "Muş",
    ]
    assert found == [found[0]] * 4


def test_offsets_in_quotes_and_spaces_around_a_type(tmp_path):
    (found,) = read(tmp_path, '{"text": "Muş", "entities": [["0", "3", " LOC "]]}')
    assert found.spans == (Span(0, 3, "LOCATION"),)


def test_types_of_the_users_own(tmp_path):
    assert read(tmp_path, "aspirin B-İLAÇ\naldı O\n")[0].spans == (Span(0, 7, "İLAÇ"),)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Ali B-PER\ngeldi\n", "line 2: expected 2 columns"),
        ("Ali N B-PER\ngeldi V\n", "line 2: expected 3 columns"),
        ("word tag\nAli B-PER\n", "line 1: tag is no label"),
        ("[PER Ali ] geldi\n[LOC Van gitti\n", "line 2: a LOCATION entity never closes"),
        ("[PER Ali ]\n[ORG Van [LOC Gölü ] ]\n", "line 2: an entity opens inside"),
        ('<ENAMEX TYPE="PERSON">Ali</ENAMEX>\nVan</ENAMEX>', "line 2: an entity closes"),
        ('{"text": "a", "entities": []}\n{"text": ', "line 2: broken JSON"),
        ('{"text": "a", "entities": [[0, 5, "X"]]}', "line 1: an entity's offsets"),
        ('{"text": "abc", "entities": [[0, 2, "X"], [1, 3, "X"]]}', "line 1: two entities overlap"),
        ('{"text": "Mus\u0327", "entities": [[0, 3, "X"]]}', "line 1: an offset parts a letter"),
        ("\n\n", "holds no text"),
    ],
)
def test_a_malformed_file_gets_its_line_and_cause(tmp_path, content, cause):
    with pytest.raises(VarlikError, match=cause):
        read(tmp_path, content)


def test_a_missing_file(tmp_path):
    with pytest.raises(UsageError, match="no such file"):
        read_corpus(tmp_path / "none.txt")


def test_a_suffix_without_its_apostrophe_joins_the_entity():
    assert bare(EXPECTED) == Labelled(
        "isil er musa gitti.", (Span(0, 7, "PERSON"), Span(8, 12, "LOCATION"))
    )


@pytest.mark.parametrize("style", STYLES)
def test_copies_are_seeded_and_keep_spans_on_whole_words(style, labelled):
    made = copies(labelled, {style: 1}, seed=3)
    assert made == copies(labelled, {style: 1}, seed=3) != labelled
    for copy, original in zip(made, labelled, strict=True):
        for own, was in zip(copy.spans, original.spans, strict=True):
            assert len(copy.text[own.start : own.end].split()) == len(
                original.text[was.start : was.end].replace(", ", " ").split()
            )


def test_careless_copies_vary_a_names_capitals_and_keep_its_span():
    made = copies([EXPECTED] * 200, {"careless": 1}, seed=0)
    people, places = ({each.text[slice(*each.spans[at][:2])] for each in made} for at in (0, 1))
    assert {"Işıl Er", "Işıl er", "ışıl er"} <= people
    assert {fold(name) for name in people} == {"isil er"}
    assert {fold(name) for name in places} == {"mus", "musa"}
