import json
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ner
from gazetteers.collection import load_gazetteers
from ner import stages
from ner.models.store import load_model
from ner.morphology.disambiguator import default_disambiguator
from ner.tables import mention_table
from ner.text.tokenizer import tokenize

P, L, ORG = "PERSON", "LOCATION", "ORGANIZATION"


@pytest.fixture(scope="module")
def recognizer():
    return ner.load()


def found(recognizer, text):
    return [(entity.text, entity.type) for entity in recognizer.tag(text)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        *((f"Otobüs sabah Sivas{mark}a vardı.", [("Sivas", L)]) for mark in "'’‘`´\x92"),
        ("Konuk, 'Mardin beni büyüledi' diye yazdı.", [("Mardin", L)]),
        ("İKİNCİ İHBAR: Ekipler İzmit'ten Bolu'ya geçti.", [("İzmit", L), ("Bolu", L)]),
        ("Sergiyi Gu\u0308ls\u0327en C\u0327elik açtı.", [("Gu\u0308ls\u0327en C\u0327elik", P)]),
        ("Tren gece Eski\xadşehir'e ulaştı.", [("Eski\xadşehir", L)]),
        ("Golü Kerem\xa0Aydın attı.", [("Kerem\xa0Aydın", P)]),
        ("🚌🚌 Yarın\0 Samsun'a dönüyoruz.", [("Samsun", L)]),
        ("Kafile KÃ¼tahya'ya geÃ§ti.", [("KÃ¼tahya", L)]),
        ("Kafile Balýkesir'e vardý.", [("Balýkesir", L)]),
        ("MALATYA'DA OKULLAR TATİL EDİLDİ", [("MALATYA", L)]),
        ("Fırtına Antalya'Da Hayatı Durdurdu", [("Antalya", L)]),
        ("Doç. Dr. Elif Şahin sunum yaptı.", [("Elif Şahin", P)]),
        ("Formu https://site.example/form adresinden destek@site.example'a yollayın.", []),
        ("Yangın İzmir Bornova'da çıktı.", [("İzmir", L), ("Bornova", L)]),
        (
            "Nisan Yıldırım 3 Nisan 2027'de evlenecek.",
            [("Nisan Yıldırım", P), ("3 Nisan 2027", "DATE")],
        ),
        ("Tören saat 10.30'da başlıyor.", [("10.30", "TIME")]),
        (
            "Satışlar yüzde 8,4 artarak 1,7 milyon avro oldu.",
            [("yüzde 8,4", "PERCENT"), ("1,7 milyon avro", "MONEY")],
        ),
        ("Bilet %15 zamla ₺2.340,25 oldu.", [("%15", "PERCENT"), ("₺2.340,25", "MONEY")]),
        ("Dosya Bursa 3. İdare Mahkemesi'ne gönderildi.", [("Bursa 3. İdare Mahkemesi", ORG)]),
        ("haftaya trabzona geçiyorum", [("trabzona", L)]),
        ("dun canakkalede cok usuduk", [("canakkalede", L)]),
        ("izmiiiir seni çok seviyorum", [("izmiiiir", L)]),
        ("sahilde deniz dalgalıydı, içimde bir umut var", []),
        ("deniz bugün çok sakin, içimde bir umut var", []),
        ("@USER bence de öyle", []),
        ("", []),
    ],
)
def test_awkward_but_ordinary_text(recognizer, text, expected):
    assert found(recognizer, text) == expected


def test_the_shared_cases(recognizer, shared):
    for line in (shared / "cases" / "text.jsonl").read_text("utf-8").splitlines():
        case = json.loads(line)
        own = {
            "entities": list(map(list, found(recognizer, case["text"]))),
            "sentences": tokenize([case["text"]]).document_offsets[-1],
        }
        assert case | {key: value for key, value in own.items() if key in case} == case


def test_an_entity_has_the_fields_of_the_table(recognizer):
    place, money = recognizer.tag("Hava soğuk. Kars’ta 40 bin TL toplandı.")
    assert (place.sentence, place.start, place.end, place.suffix, place.country) == (
        1,
        12,
        16,
        "'ta",
        "TR",
    )
    assert (money.amount, money.currency, money.suffix) == (Decimal(40_000), "TRY", None)
    assert 0.5 < place.confidence <= 1


def test_a_users_list_changes_results_without_training(recognizer, tmp_path):
    (tmp_path / "firms.txt").write_text("Mavi Kapı\nZorvan\nKaya\nAnkara\n", "utf-8")
    own = ner.load(gazetteers={"organization": tmp_path / "firms.txt"})
    text = "Dün Mavi Kapı ve Zorvan konuştu, yola bir kaya düştü."
    assert found(own, text) == [("Mavi Kapı", ORG), ("Zorvan", ORG)]
    assert found(recognizer, text) != found(own, text)
    assert found(own, "Dün Ankara Üniversitesi açıldı.") == [("Ankara Üniversitesi", ORG)]


PIECES = [
    "Ali Kaya",
    "Ankara",
    "'da",
    "’",
    " ",
    "\n",
    ". ",
    "5 Mart",
    "%5",
    "İ",
    "\xad",
    "Ã¼",
    "\ud800",
]
TEXTS = st.lists(st.sampled_from(PIECES) | st.text(max_size=4), max_size=12).map("".join)


@settings(derandomize=True, deadline=None, max_examples=150)
@given(TEXTS)
def test_offsets_hold_for_any_text(recognizer, text):
    for entity in recognizer.tag(text):
        assert text[entity.start : entity.end].replace("\ud800", "\ufffd") == entity.text


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.data())
def test_batch_order_and_cache_state_change_nothing(recognizer, articles, data):
    texts = data.draw(st.lists(st.sampled_from(articles) | TEXTS, max_size=5))
    alone, model = [recognizer.tag(text) for text in texts], load_model()
    for stage in (default_disambiguator(), model.featurizer._extract, model.decoder):
        if data.draw(st.booleans()):
            stage._cache.forget()
            stage._cache._allocate(data.draw(st.integers(0, 60)))
    assert recognizer.tag_many(texts[::-1]) == alone[::-1]


def test_threads_and_pickled_batches_give_the_same_rows(articles):
    model, lists = load_model(), load_gazetteers()

    def moved(batch):
        return pickle.loads(pickle.dumps(batch))

    def run(text):
        batch = moved(stages.analyze_morphology(moved(stages.tokenize([text]))))
        return mention_table(
            stages.decode(moved(stages.extract_features(batch, model, lists)), model)
        )

    with ThreadPoolExecutor(4) as threads:
        tables = list(threads.map(run, articles))
    assert tables == [mention_table(stages.annotate([text], model, lists)) for text in articles]


@pytest.mark.parametrize("unit", ["'", "a", "a.", "1-", "a'", "A ve ", "@"])
def test_huge_odd_text_is_tagged_to_its_end(recognizer, unit):
    assert found(recognizer, unit * 100_000 + "\n\nHeyet Sivas'a gitti.")[-1] == ("Sivas", L)


def test_wrong_arguments_are_named(recognizer):
    with pytest.raises(TypeError, match="NoneType"):
        recognizer.tag(None)
    with pytest.raises(TypeError, match="call tag"):
        recognizer.tag_many("one text")


def test_tagging_loads_no_beam_and_no_pandas():
    code = (
        "import ner, sys; ner.load().tag('Ali'); print({'apache_beam', 'pandas'} & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
