import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ner.arrays.strings import Strings
from ner.entities import name_facts
from ner.entities.bulk.letters import fold_all
from ner.entities.bulk.lookup import Lookup, code_of
from ner.entities.bulk.texts import Words
from ner.entities.details import describe
from ner.entities.endings import possible_stems, split_endings
from ner.entities.knowledge import Knowledge
from ner.entities.linking import linker, things
from ner.entities.names import canonical, stems
from ner.entities.names.aliases import Aliases, alias_key
from ner.entities.names.keys import name_key, name_keys, sound_codes, sound_key
from ner.entities.names.slips import SlipSieve
from ner.entities.places.table import Places
from ner.text.casing import fold, lower, to_ascii, upper

TEXTS = st.lists(st.text("aIİıçŞßæΣσЖ -'.1shkdl\U0001d400", max_size=8), max_size=6)


@given(TEXTS)
@settings(deadline=None, max_examples=100)
def test_many_texts_get_what_each_would_get_alone(texts):
    packed = Strings.pack(texts)
    assert fold_all(packed).unpack() == list(map(fold, texts))
    assert name_keys(packed).unpack() == list(map(name_key, texts))
    assert packed.codes().tolist() == list(map(code_of, texts))
    assert sound_codes(packed).tolist() == [code_of(sound_key(text)) for text in texts]


def test_a_lookup_finds_one_text_or_many():
    lookup, asked = Lookup(["çay", "dere"]), ["dere", "göl", "çay"]
    assert list(map(lookup.find, asked)) == [1, -1, 0]
    assert lookup.find_all(Strings.pack(asked).codes()).tolist() == [1, -1, 0]


def test_the_first_and_last_words_stay_inside_their_text():
    words = Words(Strings.pack(["Van", "Van Gölü Ekspresi", "Tuz Gölü"]))
    assert words.cut(words.first(2)).unpack() == ["Van", "Van Gölü", "Tuz Gölü"]
    assert words.cut(words.last(2)).unpack() == ["Van", "Gölü Ekspresi", "Tuz Gölü"]


@pytest.mark.parametrize("word", ["antebe", "bankasindaki", "evimizde", "ipe", "kurt"])
def test_no_stem_is_overlooked(word):
    found = possible_stems(Strings.pack(["", "dag", word]))
    expected = {code_of(stem) for stem, _ in split_endings(word)}
    assert expected <= set(found.code[found.row == 2].tolist())


NAMES = """P Kemal Kılıçdaroğlu|P Vladimir Putin|P Nil Zorbozoğlu|P II. Selim|P Nuri el-Maliki
|P M.Ali Gür|P Shaquille O'Neal|L Gaziantep|L Hakkâri|L Orta Doğu|L Bosna-Hersek|L Kavaklı Köyü
|L Zonguldak|O Trabzonspor Kulübü|O T.C. Merkez Bankası|O Mavikent Gıda San. ve Tic. A.Ş.
|O Bursa Büyükşehir Belediye|O Mısır Sağlık Bakanlığı|O Peru Ordusu|O TÜBİTAK|O Türk Havayolları
|O G.Saray|O Akbank Inc.|O Yelkovan|O Gençlik Ve Spor Bakanlığı"""
ENDINGS = ["a", "e", "da", "nde", "nın", "in", "'ya", "ya", "eee", ",", "ndan"]


def mistyped(name, chance):
    place = chance.randrange(1, len(name) - 1)
    head, letter, tail = name[:place], name[place], name[place + 1 :]
    slips = [head + tail, head + letter * 2 + tail, head + letter * 3 + tail]
    slips += [head + other + tail for other in "eß"]
    name = chance.choice([name, name, name + chance.choice(ENDINGS), chance.choice(slips)])
    return chance.choice([str, str, lower, upper, to_ascii])(name)


def test_no_sieve_holds_back_a_name_that_its_rule_would_change(mentions_of, monkeypatch):
    chance, aliases = random.Random(0), {alias_key("Yelkovan", "ORGANIZATION"): "Yelkovan Enerji"}
    marked = [each.strip() for each in NAMES.split("|")] * 60
    batch = mentions_of(*(f"[{each[0]} {mistyped(each[2:], chance)}]" for each in marked))
    sifted = describe(batch, Knowledge(aliases, None))

    def passes_all(texts):
        return np.ones(getattr(texts, "texts", texts).size, bool)

    for owner, sieve in [
        (canonical, "_may_be_untidy"),
        (canonical, "may_be_respaced"),
        (linker, "_may_have_label"),
        (name_facts, "may_be_body"),
        (name_facts, "may_have_legal_form"),
    ]:
        monkeypatch.setattr(owner, sieve, passes_all)
    for owner, sieve in [
        (Aliases, "may_have"),
        (Places, "has"),
        (Places, "may_have_stem"),
        (SlipSieve, "__call__"),
        (things.Things, "may_have_stem"),
    ]:
        monkeypatch.setattr(owner, sieve, lambda _, texts, *__: passes_all(texts))
    monkeypatch.setattr(canonical, "may_be_respelt", lambda codes, *_: codes == codes)
    own_sieve = stems._sieve
    monkeypatch.setattr(
        stems, "_sieve", lambda *given: (own_sieve(*given)[0], passes_all(given[0]))
    )
    assert describe(batch, Knowledge(aliases, None)).to_pylist() == sifted.to_pylist()
