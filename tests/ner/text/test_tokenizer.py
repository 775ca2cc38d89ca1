from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ner.text import casing
from ner.text.tokenizer import LONGEST_SENTENCE, tokenize


def sentences(text):
    tokens = tokenize([text])
    forms = tokens.forms.unpack()
    bounds = pairwise(tokens.sentence_offsets)
    return [" ".join(forms[form] for form in tokens.form[start:end]) for start, end in bounds]


def test_casing_is_turkish_and_keeps_length():
    assert casing.lower("IĞDIR İZMİR") == "ığdır izmir"
    assert casing.upper("ılık iğne straße") == "ILIK İĞNE STRAßE"
    assert casing.capitalize("iSPARTA") == "İsparta"
    assert casing.fold("Çığ ŞÖLENİ") == "cig soleni"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Sivas'ta, Van’dan", "Sivas 'ta , Van 'dan"),
        ("MUĞLA'YA Ordu'Ya", "MUĞLA 'YA Ordu 'Ya"),
        ("'Rize güzel' dedi", "' Rize güzel ' dedi"),
        ("O'Neill'ın Kur'an'ı Moody's", "O'Neill 'ın Kur'an 'ı Moody's"),
        ("1.450,75 ve 09:15'te", "1.450,75 ve 09:15 'te"),
        ("02.11.2025 2025-11-02 2024-2025", "02.11.2025 2025-11-02 2024 - 2025"),
        ("%7 ₺90 5$", "% 7 ₺ 90 5 $"),
        ("bak: https://a.example/b?c=1.", "bak : https://a.example/b?c=1 ."),
        ("ad.soyad@posta.example'a www.a.example", "ad.soyad@posta.example 'a www.a.example"),
        ("haber.com.tr'de", "haber.com.tr 'de"),
        ("@ali_veli #gündem2026", "@ali_veli #gündem2026"),
        ("👩‍👩‍👧👍🏽🇹🇷", "👩‍👩‍👧 👍🏽 🇹🇷"),
        ("S&P T.C. A.Ş.'nin", "S&P T.C. A.Ş. 'nin"),
        ("a$k $eker", "a$k $eker"),
    ],
)
def test_tokens(text, expected):
    assert sentences(text) == [expected]


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("Doç. Dr. M. Kaya geldi. Herkes sustu.", 2),
        ("II. Murat 15. yüzyılda yaşadı.", 1),
        ("Bursa 2. İdare Mahkemesi karar verdi.", 1),
        ("Maç bitti: 2-0. Seyirci dağıldı.", 2),
        ("Yıl 1999. Kış uzundu.", 2),
        ("Yağmur dindi.Yollar açıldı.", 2),
        ('"Gel!" dedi. "Olmaz." Gitti.', 3),
        ("Elma, armut vb. Hepsi taze.", 2),
        ("Elma, armut vb. meyveler taze.", 1),
        ("Kar geliyor\nValilik uyardı.", 2),
        ("Kar geliyor\r\nValilik uyardı.", 2),
        ("Kar geliyor\rValilik uyardı.", 2),
        ("Bu satır ortasından\nbölünmüş.", 1),
        ("geldim. gördüm", 2),
        (" \n ", 0),
    ],
)
def test_sentences(text, count):
    assert len(sentences(text)) == count


@pytest.mark.parametrize(
    ("stored", "clean"),
    [
        ("Mus\u0327", "Muş"),
        ("Te\xadkir\u200bdağ", "Tekirdağ"),
        ("Muğla".encode().decode("cp1252"), "Muğla"),
        ("Şile".encode().decode("latin-1"), "Şile"),
        ("Aydın".encode("cp1254").decode("cp1252"), "Aydın"),
        ("i\u0307zmir", "izmir"),
    ],
)
def test_cleaning_keeps_the_stored_span(stored, clean):
    text = f"😀 {stored} x"
    tokens = tokenize([text])
    assert tokens.forms.at(tokens.form[1]) == clean
    assert text[tokens.start[1] : tokens.end[1]] == stored


def test_icelandic_letters_stay_beside_turkish_ones():
    assert sentences("Sigurðsson çalıştı") == ["Sigurðsson çalıştı"]


def test_text_without_stops_is_cut_into_bounded_sentences():
    cut = sentences("Ad " * 5000)
    assert max(len(each.split()) for each in cut) == LONGEST_SENTENCE
    assert sum(len(each.split()) for each in cut) == 5000


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.lists(st.text("aİ1.'’ \n-@:/&$Ã¼\u0308\xad😀") | st.text(), max_size=4))
def test_tokens_are_ordered_and_independent_of_neighbouring_documents(texts):
    together = tokenize(texts)
    for text, (first, last) in zip(texts, pairwise(together.document_token_offsets), strict=True):
        alone = tokenize([text])
        spans = list(zip(alone.start, alone.end, strict=True))
        assert spans == list(zip(together.start[first:last], together.end[first:last], strict=True))
        assert all(0 <= start < end <= len(text) for start, end in spans)
        assert all(left[1] <= right[0] for left, right in pairwise(spans))
        assert [c for start, end in spans for c in text[start:end]].count("İ") == text.count("İ")


def test_a_dash_that_ends_one_document_makes_no_score_of_the_next():
    assert tokenize(["Sonuç -", "14. Kurultay toplandı"]).forms.unpack()[2] == "14."


def test_forms_stay_distinct_as_their_table_grows():
    words = [f"k{number}" for number in range(150_000)]
    tokens = tokenize([" ".join(words), " ".join(reversed(words))])
    assert tokens.forms.unpack() == words
    assert tokens.form.tolist() == [*range(len(words)), *reversed(range(len(words)))]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Mu&#351;&#x27;ta &Ccedil;a&gbreve;r&imath;", "Muş 'ta Çağrı"),
        ("Of&#146;a&nbsp;&quot;gel&quot; S&amp;P", 'Of \'a " gel " S&P'),
        (
            "Ar&Ge; &#; &#x; &#1a; &#9999999; &yok; &",
            "Ar&Ge ; & # ; & #x ; & #1a ; & #9999999 ; & yok ; &",
        ),
        ("Tutarı1.250,00 TL ve A101, 9 Eyl. 2020", "Tutarı 1.250,00 TL ve A101 , 9 Eyl. 2020"),
        ("Kira 7.250.-TL ve 90.- EUR oldu", "Kira 7.250 . - TL ve 90 . - EUR oldu"),
    ],
)
def test_character_references_and_legal_amounts(text, expected):
    assert sentences(text) == [expected]


def test_a_character_reference_keeps_its_place_in_the_stored_text():
    tokens = tokenize(["&Uuml;mit&#39;e"])
    assert (tokens.start.tolist(), tokens.end.tolist()) == ([0, 9], [9, 15])


def test_documents_with_a_token_in_each_character_lose_none():
    tokens = tokenize(["()" * 50] * 100)
    assert np.diff(tokens.document_token_offsets).tolist() == [100] * 100
