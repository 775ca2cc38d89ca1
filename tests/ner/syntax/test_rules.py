import pytest

from ner.errors import UsageError
from ner.syntax.parsing.labels import RELATIONS
from ner.syntax.relations import paper_relation
from ner.syntax.rules import phrases_by_rules
from ner.syntax.treebanks.alignment import Alignment
from ner.syntax.writers import chunk_labels

TABLE_1 = (
    "Bu/8/SUBJECT ,/3/notconnected güzel/7/MODIFIER ,/5/notconnected kırmızı/7/MODIFIER "
    "bir/7/DETERMINER elmanın/8/POSSESSOR sapıdır/9/SENTENCE ./0/ROOT"
)
TABLE_1_IN_UD = (
    "Bu/8/nsubj ,/8/punct güzel/7/amod ,/3/punct kırmızı/7/amod bir/7/det elmanın/8/nmod:poss "
    "sapıdır/0/root ./8/punct"
)


def chunked(*sentences):
    aligned = Alignment(sentences)
    return aligned.words, phrases_by_rules(aligned.words, aligned.given_trees())


def phrases(*sentences):
    words, found = chunked(*sentences)
    return [" ".join(words.texts()[first:stop]) for first, stop in zip(*found, strict=True)]


@pytest.mark.parametrize("parse", [TABLE_1, TABLE_1_IN_UD])
def test_the_papers_table_in_either_set_of_relations(parsed, parse):
    assert phrases(parsed(parse)) == ["Bu", "güzel , kırmızı bir elmanın sapıdır"]
    words, found = chunked(parsed(parse))
    assert "".join(chunk_labels(found, len(words))) == "HOBIIIIHO"


@pytest.mark.parametrize(
    "parse",
    [
        # 1: possessive
        "Fatma'nın/2/POSSESSOR kitabı/0/SENTENCE",
        "Kapının/2/nmod:poss anahtarı/0/root",
        "Araba/2/CLASSIFIER tekerleği/0/SENTENCE",
        # 2: modified
        "beyaz/2/amod elbise/0/root",
        "küçük/5/amod ve/3/cc zeki/1/conj bir/5/det çocuk/0/root",
        # 3: both
        "Sema'nın/3/nmod:poss güzel/3/amod kızı/0/root",
        "Kırmızı/2/amod başlıklı/3/amod kızın/5/nmod:poss yaşlı/5/amod anneannesi/0/root",
        # 4: with a relative clause
        "ağaçtan/2/ABLATIVE.ADJUNCT düşen/3/MODIFIER elma/0/SENTENCE",
        "Başbakan/4/nmod:poss Kostas/1/flat Simitis/1/flat başkanlığında/5/obl düzenlenen/7/acl "
        "güvenlik/7/nmod:poss toplantısı/0/root",
        "Dünyanın/4/nmod:poss dört/4/nummod bir/2/compound yanından/7/obl televizyon/6/nmod:poss "
        "izleyicilerinin/7/nsubj tanık/10/acl olduğu/7/compound:lvc muhteşem/10/amod "
        "gösteri/0/root",
        "1996/2/nmod:poss yılında/6/obl Atlanta'da/6/obl altın/5/amod madalya/6/obj alan/10/acl "
        "Yunan/9/amod rüzgar/9/nmod:poss sörfçüsü/10/appos Nikos/0/root Kaklamanakis/10/flat",
    ],
)
def test_each_of_the_papers_four_kinds_is_one_phrase(parsed, parse):
    sentence = parsed(parse)
    assert phrases(sentence) == [sentence.text]


@pytest.mark.parametrize(
    ("parse", "expected"),
    [
        ("Çocuk/3/nsubj elmayı/3/obj yedi/0/root", ["Çocuk", "elmayı"]),
        ("Çocuklar/4/obl için/1/case de/1/advmod:emph geldik/0/root", ["Çocuklar"]),
        ("Ama/5/cc elma/5/obj ve/4/cc armut/2/conj aldık/0/root", ["elma ve armut"]),
        ("Toplantı/2/nsubj devam/0/root etti/2/compound:lvc", ["Toplantı"]),
        ("Onun/3/nsubj eve/3/obl gelmesini/4/ccomp bekledik/0/root", ["Onun", "eve"]),
        ("Bu/2/det gelişmeler/3/nsubj sevindirdi/0/root", ["Bu gelişmeler"]),
        ("Okulda/3/obl iyi/3/amod öğrenciydi/0/root", ["Okulda", "iyi öğrenciydi"]),
        ("Ankara'ya/2/obl yolculuk/3/nsubj başladı/0/root", ["Ankara'ya yolculuk"]),
        (
            "Ali/2/nsubj doktor/0/root ,/5/punct Ayşe/5/nsubj mimar/2/conj",
            ["Ali", "doktor", "Ayşe", "mimar"],
        ),
        ("%/2/punct 5/3/nummod indirim/4/nsubj geldi/0/root", ["% 5 indirim"]),
        ("Çabuk/2/advmod gel/0/root", []),
    ],
)
def test_what_stays_inside_and_outside(parsed, parse, expected):
    assert phrases(parsed(parse)) == expected


def test_crossing_arcs_give_no_overlapping_phrases(parsed):
    crossing = "Evin/4/nmod:poss büyük/3/amod bahçede/5/obl kapısı/5/nsubj duruyor/0/root"
    assert phrases(parsed(crossing), parsed("Elma/0/root")) == ["Evin büyük bahçede kapısı", "Elma"]


def test_relations():
    assert all(map(paper_relation, RELATIONS))
    assert paper_relation("nmod:poss") == "POSSESSOR"
    assert paper_relation("nmod:part") == paper_relation("MODIFIER") == "MODIFIER"


def test_an_unknown_relation_is_refused(parsed):
    with pytest.raises(UsageError, match="'dobj' is no relation"):
        phrases(parsed("Elma/2/dobj yedi/0/root"))
