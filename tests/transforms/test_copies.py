from datetime import datetime
from itertools import product
from random import Random

import numpy as np
import pyarrow as pa
import pytest

from transforms.bundles import Bundle, by_key
from transforms.copies import finding
from transforms.copies.prints import Dedup, print_part
from transforms.copies.signatures import NUMBER, sign
from transforms.copies.verdicts import dropped_rows
from transforms.copies.verification import are_copies
from transforms.elements import Part
from transforms.folder import PRINTS, Folder
from transforms.read.units import InputFile, WorkUnit
from transforms.write.publish import mark_name

STORY = (
    "Karasu'da sabaha karşı başlayan sağanak, ilçe merkezindeki 14 dükkânın su altında kalmasına "
    'yol açtı. Belediye Başkanı Selin Aydemir, "Ekiplerimiz gece boyunca sahadaydı" dedi.\n'
    "Taşan derenin çevresindeki evler tedbir amacıyla boşaltılırken, yurttaşlar spor salonuna "
    "yerleştirildi. Hasarın 2,5 milyon lirayı bulduğu tahmin ediliyor. Yağışın yarın öğleden sonra "
    "etkisini yitirmesi, kapanan köy yollarının da hafta sonuna kadar yeniden açılması bekleniyor."
)
MATCH = (
    "Bölgesel ligin bu haftaki maçında {}, sahasında ağırladığı rakibini {} yenerek üç puanın "
    "sahibi oldu. Karşılaşmaya hızlı başlayan ev sahibi ekip, ilk yarıda bulduğu fırsatları iyi "
    "değerlendirdi ve soyunma odasına önde gitti. İkinci yarıda konuk takımın çabası sonucu "
    "değiştirmeye yetmedi. Takım bu sonuçla puanını {} yaptı."
)
FILING = (
    "{} yönetim kurulu, nitelikli yatırımcılara satılmak üzere {} lira tutarında tahvil "
    "çıkarılması için yetkili kurumlara başvurulmasına, işlemlerin yürütülmesi için genel "
    "müdürlüğe yetki verilmesine ve kararın ortaklara duyurulmasına oy birliğiyle karar vermiştir."
)
SHORT = "Bu akşamki konser gerçekten çok güzel ve bilet fiyatları da uygun"
NOTICE = FILING.format("Şirketimiz", "az")
COPIES = {
    "dateline": (STORY, f"SAKARYA (AA) - {STORY}"),
    "footer": (STORY, f"{STORY}\nBizi sosyal ağlarda izleyin, gündemi kaçırmayın."),
    "two datelines": (f"SAKARYA (AA) - {STORY}", f"ADAPAZARI (AA) - {STORY}"),
    "two footers": tuple(f"{STORY} Ayrıntılar www.kanal{n}.com adresinde." for n in (7, 24)),
    "quotes": (STORY, STORY.replace('"', "”").replace("'", "\x92")),
    "spacing": (STORY, STORY.replace(" ", "\xa0 ").replace("\n", " ").replace(",", ", ")),
    "joined words": (STORY, STORY.replace("hafta sonu", "haftasonu").replace("su alt", "sualt")),
    "capitals and letters": (STORY, STORY.replace("i", "İ").upper().replace("Ş", "S")),
    "cut words": (STORY, STORY.replace("Selin ", "").replace("14 ", "").replace("yeniden ", "")),
    "two headlines": tuple(
        f"Karasu {end}\n{STORY} {NOTICE}" for end in ("su altında", "sele teslim")
    ),
    "a desk's line and a cut": (STORY, "Haber Merkezi\n" + STORY.removeprefix("Karasu'da ")),
    "a footer for the last word": (STORY, STORY.replace("bekleniyor.", "Kaynak: Kuzey Ajansı")),
    "two cuts side by side": (STORY.replace("gece ", ""), STORY.replace(" sahadaydı", "")),
    "a shared tweet": (SHORT, f"RT @ayse: {SHORT}"),
}
OTHERS = {
    "team": (MATCH.format("Karasuspor", "2-0", 9), MATCH.format("Hendekspor", "2-0", 9)),
    "score": (MATCH.format("Karasuspor", "3-1", 9), MATCH.format("Karasuspor", "1-3", 9)),
    "last number": (MATCH.format("Karasuspor", "2-0", 9), MATCH.format("Karasuspor", "2-0", 12)),
    "first name": (FILING.format("Poyraz Gıda A.Ş.", 500), FILING.format("Lodos Gıda A.Ş.", 500)),
    "longer number": (FILING.format("Şirketimiz", 500), FILING.format("Şirketimiz", "1.500")),
    "number in words": (FILING.format("Şirketimiz", "yüz"), FILING.format("Şirketimiz", "bin")),
    "negation": (SHORT, f"{SHORT} değil"),
    "one word of few": (SHORT, SHORT.replace("güzel", "kötü")),
    "a story that goes on": (STORY, f"{STORY} {MATCH.format('Karasuspor', '2-0', 9)}"),
    "a shared disclaimer": (f"{SHORT}. {STORY}", f"{FILING.format('Şirket', 'az')} {STORY}"),
    "emoji": ("Harika 😀", "Harika 😡"),
}
# A long text with one field, and two fillings of it.
FIELDS = {
    "name in the first sentence": (f"@ yine kazandı. {STORY}", "Karasuspor", "Hendekspor"),
    "figure in the first sentence": (f"Gram altın @ lira. {STORY} {NOTICE}", "3.105", "3.240"),
    "name in a headline": (f"@ için hava durumu\n{STORY} {NOTICE}", "Bolu", "Düzce"),
    "word in a headline": (f"Yılın @ çeyreği\n{STORY} {NOTICE}", "ilk", "son"),
    "company on the first line": (f"@\n{STORY} {NOTICE}", "POYRAZ GIDA", "LODOS ENERJİ"),
    "company before a dash": (f"@ GIDA A.Ş. - {NOTICE}", "POYRAZ", "LODOS"),
    "home team": (f"@ - Hendekspor maçı ertelendi. {STORY}", "Karasuspor", "Akyazıspor"),
    "signature": (f"{STORY} {NOTICE}\n@", "Selin Aydemir", "Kaan Erdem"),
    "last field": (f"{STORY} {NOTICE}\nsonuç: @", "kabul", "ret"),
    "name before a footer": (f"{STORY} Maçı @ yönetti.\nKaynak: AA", "Ali Can", "Veli Tan"),
    "a word of footers in prose": (f"{STORY} Takım, lider @ ekibini takip ediyor.", "Bolu", "Van"),
    "an agency's name in prose": (f"{STORY} Notu AA - (ulusal), görünümü @ oldu.", "iyi", "kötü"),
    "sign": (f"{STORY} Gece sıcaklık @ derece olacak.", "-3", "3"),
    "sign of a percentage": (f"Borsa günü %@ değişimle kapattı. {STORY}", "-1,2", "+1,2"),
    "rating": (f"Şirketin notu @ olarak açıklandı. {STORY}", "BB", "BB+"),
    "millions": (FILING.format("Şirketimiz", "@"), "500", "500.000.000"),
    "number in words in a long text": (f"{STORY.replace('14', '@')} {NOTICE}", "üç", "beş"),
    "name in lower case": (f"{NOTICE} ayrıca @ ilçesinde {STORY}".lower(), "gerede", "mudurnu"),
    "names that swap": (f"{STORY} Maçta @ karşılaştı, {NOTICE}".lower(), "bolu van", "van bolu"),
}
OTHERS |= {
    name: tuple(text.replace("@", filling) for filling in fillings)
    for name, (text, *fillings) in FIELDS.items()
}


@pytest.mark.parametrize("name", [*COPIES, *OTHERS])
def test_copies_are_told_from_fillings_of_one_template(name):
    words = sign(pa.array((COPIES | OTHERS)[name])).words
    assert are_copies(words, np.array([0, 1]), np.array([1, 0])).tolist() == [name in COPIES] * 2


def test_no_other_number_or_name_passes_for_the_same():
    names = ["".join(letters).title() for letters in product("aeklmnrstu", repeat=4)]
    fillings = ["Poyraz", "Poyraz Gıda", 500, *names, *range(1000, 11_000)]
    words = sign(pa.array([FILING.format("Şirketimiz", each) for each in fillings])).words
    others = np.arange(3, len(fillings))
    for first in range(3):
        assert not are_copies(words, np.full(len(others), first), others).any()


def test_a_word_with_the_hash_of_a_number_is_another_word():
    words = sign(pa.array([NOTICE])).words[0].values.to_numpy()
    twin = words.copy()
    twin[10] |= NUMBER
    both = pa.array([words, twin], pa.list_(pa.uint32()))
    assert not are_copies(both, np.array([0]), np.array([1]))[0]


def test_a_signature_depends_on_its_own_text_alone():
    texts = pa.array(["", STORY, "…", "iki kelime", SHORT])
    whole = sign(texts)
    for row in range(len(texts)):
        alone = sign(texts.slice(row, 1))
        assert alone.words[0] == whole.words[row] and (alone.keys[0] == whole.keys[row]).all()
    assert np.count_nonzero(whole.keys, axis=1)[[0, 2, 3]].tolist() == [0, 0, 1]


@pytest.fixture
def find(tmp_path_factory):
    """The reason and the kept row of each dropped row. `largest` has each step's largest input."""

    def run(texts, days=None, *, lots=1, exact=False, near=True):
        folder, dedup = Folder.at(str(tmp_path_factory.mktemp("run"))), Dedup(exact, near)
        unit = WorkUnit.of([InputFile("/a", 1, "")])
        dates = [day and datetime(2026, 3, day) for day in days or [None] * len(texts)]
        documents = {"doc_id": list(map(str, range(len(texts)))), "text": texts}
        documents |= {"source": ["/a"] * len(texts), "published": pa.array(dates, "timestamp[us]")}
        size = -(-len(texts) // lots)
        parts = {at: Part(unit.name, at // size) for at in range(0, len(texts), size)}
        for at, part in parts.items():
            prints = print_part([pa.table(documents).slice(at, size)], unit, dedup)
            folder.write(f"{PRINTS}/{mark_name(part, False)}", prints.sealed(), durable=False)
        shares = finding.plan_lots(folder.sizes(PRINTS), [unit], lots)
        for name, step in finding.steps(dedup).items():
            groups = list(by_key(shares))
            run.largest[name] = max(
                sum(len(table) for packed in own for table in Bundle.unpack(packed).tables.values())
                for _, own in groups
            )
            shares = [share for key, own in groups for share in step(key, own, folder)]
        return {
            at + row["row"]: (row["reason"], int(row["detail"].split()[-1]))
            for at, part in parts.items()
            for row in dropped_rows(folder, part).to_pylist()
        }

    run.largest = {}
    return run


def kept_of(dropped):
    return {row: kept for row, (_, kept) in dropped.items()}


def test_the_earliest_published_stays_and_else_the_first(find):
    texts = [STORY, COPIES["dateline"][1], COPIES["footer"][1]]
    assert kept_of(find(texts)) == {1: 0, 2: 0}
    assert kept_of(find(texts, [None, 5, 3])) == {0: 2, 1: 2}
    assert kept_of(find(texts, [9, 3, 3], lots=3)) == {0: 1, 2: 1}


def test_each_flag_has_its_reason(find):
    texts, days = [STORY, STORY, COPIES["footer"][1], "", ""], [2, 1, 3, None, None]
    same, near = "duplicate", "near_duplicate"
    assert find(texts, days, exact=True, near=False) == {1: (same, 0), 4: (same, 3)}
    assert find(texts, days) == {0: (near, 1), 2: (near, 1), 4: (near, 3)}
    assert find(texts, days, exact=True) == {0: (same, 1), 2: (near, 1), 4: (same, 3)}


@pytest.mark.parametrize("lots", [1, 4])
def test_in_a_chain_a_dropped_text_is_a_copy_of_the_one_that_it_names(find, lots):
    chance = Random(0)
    words = ["".join(chance.choices("abcdefgh", k=6)) for _ in range(400)]
    # Each goes on for 30 words more, so only neighbours are copies.
    chain = [" ".join(words[: 200 + 30 * link]) for link in range(7)]
    dropped = kept_of(find([*chain, chain[-1]], lots=lots))
    assert dropped == {1: 0, 3: 2, 7: 6}


def test_a_copy_is_found_among_many_fillings_of_its_template(find):
    reports = [MATCH.format(f"Takım{chr(97 + n % 26)}", f"{n % 7}-{n // 7}", n) for n in range(300)]
    copies = [f"BOLU (AA) - {report}" for report in reports[200:]]
    dropped = kept_of(find(reports + copies, lots=3))
    assert all(row - 100 == kept for row, kept in dropped.items()) and len(dropped) >= 97


def test_a_story_with_very_many_copies_is_no_hot_key(find):
    copies = [f"{STORY}\nKaynak: site{number}.com" for number in range(4000)]
    assert kept_of(find([STORY, *copies], lots=8)) == dict.fromkeys(range(1, 4001), 0)
    # Most offers are of keys that one footer has to itself.
    assert find.largest["Rank"] < 4000 and find.largest["Lend"] < 4000


def test_the_result_does_not_depend_on_the_lots(find, monkeypatch):
    chance = Random(1)
    texts = [text for pair in (*COPIES.values(), *OTHERS.values()) for text in pair] * 2
    chance.shuffle(texts)
    days = [chance.choice([None, 1, 2]) for _ in texts]
    dropped = find(texts, days)
    monkeypatch.setattr(finding, "_ROWS_PAIRED_AT_ONCE", 5)
    monkeypatch.setattr(finding, "_LOANS_BEFORE_FOLDING", 5)
    assert find(texts, days, lots=7) == dropped
    assert not {kept for _, kept in dropped.values()} & dropped.keys()
