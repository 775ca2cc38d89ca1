import numpy as np
import pytest

from gazetteers.things import read_things
from ner.entities.details import describe
from ner.entities.knowledge import load_knowledge
from ner.entities.names.keys import name_key


@pytest.fixture
def entities(mentions_of):
    def read(text, day="NaT"):
        table = describe(mentions_of(text), load_knowledge(), np.array([day], "M8[D]"))
        return table["entity"].to_pylist()

    return read


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        ("O", ["Cumhuriyet Halk Partisi", "CHP", "chp", "Cumhuriyet Halk Partisinden"]),
        ("O", ["Türkiye İş Bankası", "iş bankası", "Türkiye İş Bankası A.Ş.", "ISCTR"]),
        ("O", ["Galatasaray", "G.Saray", "Galatasaray Spor Kulübü", "Galatasary"]),
        ("O", ["Mavikent Gıda", "Mavikent Gıda A.Ş.", "Mavikent Gıda San. ve Tic. Ltd. Şti."]),
        ("O", ["Bursa Büyükşehir Belediyesi", "Bursa Büyükşehir Belediye"]),
        ("O", ["ABD Hazine Bakanlığı", "Amerika Birleşik Devletleri Hazine Bakanlığı"]),
        ("O", ["Milli Eğitim Bakanlığı", "T.C. Milli Eğitim Bakanlığı", "MEB"]),
        ("P", ["Mahmud Abbas", "Mahmut Abbas", "Mahmoud Abbas"]),
        ("P", ["Volodimir Zelenskiy", "Volodymyr Zelensky", "zelenski"]),
        ("P", ["Kemal Kılıçdaroğlu", "kemal kilicdaroglu", "Kemal Kılıçdarolu"]),
        ("L", ["Gaziantep", "Antep", "Gaziantep İli"]),
        ("L", ["Kuzey Kıbrıs Türk Cumhuriyeti", "KKTC"]),
        ("L", ["Sovyetler Birliği", "SSCB"]),
        ("L", ["Londra", "London"]),
    ],
)
def test_the_names_of_one_thing_meet_across_documents(column, kind, names):
    assert set(column("entity", *(f"[{kind} {name}]" for name in names))) == {names[0]}


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        ("P", ["Hakan Fidan", "Hasan Fidan"]),
        ("P", ["Özgür Özel", "Özgür Özer"]),
        ("P", ["Emine Erdoğan", "Emin Erdoğan", "Erdoğan"]),
        ("P", ["Mehmet Nuri Ersoy", "Mehmet Akif Ersoy", "Mehmet Ersoy"]),
        ("O", ["Milli İstihbarat Teşkilatı", "MIT"]),
        ("O", ["Antalyaspor", "Antakyaspor", "Alanyaspor"]),
        ("O", ["Kanal 12", "Kanal 13"]),
    ],
)
def test_different_names_stay_apart(column, kind, names):
    assert column("entity", *(f"[{kind} {name}]" for name in names)) == names


@pytest.mark.parametrize(
    ("text", "day", "expected"),
    [
        ("Dışişleri Bakanı [P Fidan]", "2024-03-01", "Hakan Fidan"),
        ("Bakan [P Fidan]", "NaT", "Hakan Fidan"),
        ("Bakan [P Fidan]", "2001-03-01", "Fidan"),
        ("Muhtar [P Fidan]", "2024-03-01", "Fidan"),
        ("Bakan [P Bayraktar]", "2012-06-01", "Erdoğan Bayraktar"),
        ("Bakan [P Bayraktar]", "2024-06-01", "Alparslan Bayraktar"),
        ("Bakan [P Bayraktar]", "NaT", "Bayraktar"),
        ("eski Cumhurbaşkanı [P Gül]", "2020-01-01", "Abdullah Gül"),
        ("[L ABD] Başkanı [P Bush]", "1991-01-01", "George H. W. Bush"),
        ("[L Amerika] Başkanı [P Bush]", "2004-01-01", "George W. Bush"),
        ("[L Kosova] Başbakanı [P Sanchez]", "2024-01-01", "Sanchez"),
        ("Belediye Başkanı [P Şahin]", "2024-01-01", "Şahin"),
        ("[O CHP] lideri [P Özel]", "2024-06-01", "Özgür Özel"),
    ],
)
def test_a_role_and_the_date_settle_a_surname(entities, text, day, expected):
    assert entities(text, day)[-1] == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("[P Nil Koral] geldi. [P Koral] oturdu", "Nil Koral"),
        ("[P Nil Koral] geldi. [P Nil] oturdu", "Nil Koral"),
        ("[P Nil Koral] ve [P Ata Koral] geldi. [P Koral] oturdu", "Koral"),
        ("Vali [P Nil Koral] ve [P Ata Koral] geldi. Vali [P Koral] oturdu", "Nil Koral"),
        ("[P Nil Koral] ve [P Koral Ata] geldi. [P Koral] oturdu", "Koral"),
        ("[P Samir el-Haddad] geldi. [P Haddad] oturdu", "Samir el-Haddad"),
        ("Bakan [P Nil Fidan] geldi. Bakan [P Fidan] oturdu", "Nil Fidan"),
        ("Şarkıcı [P Nil Fidan] geldi. Dışişleri Bakanı [P Fidan] dinledi", "Hakan Fidan"),
        ("Bakan [P Fidan] geldi. [P Fidan] oturdu", "Hakan Fidan"),
        ("Bakan [P Fidan]'ın kızı [P Nil Fidan] geldi. [P Fidan] oturdu", "Fidan"),
        ("[P Ivanka Trump] geldi. [P Trump] oturdu", "Ivanka Trump"),
    ],
)
def test_a_short_name_in_its_document(entities, text, expected):
    assert entities(text, "2024-06-01")[-1] == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("[L Mısır]'ın [O Sağlık Bakanlığı]", "Mısır Sağlık Bakanlığı"),
        ("[L Mısır] [O Sağlık Bakanlığı]", "Mısır Sağlık Bakanlığı"),
        ("[O Mısır Sağlık Bakanlığı] uyardı. [O Sağlık Bakanlığı]", "Mısır Sağlık Bakanlığı"),
        ("[O Mısır Sağlık Bakanlığı] uyardı. [O Bakanlıktan] gelen", "Mısır Sağlık Bakanlığı"),
        ("[L Konya]'da [O Sağlık Bakanlığı]", "Türkiye Sağlık Bakanlığı"),
        ("[L Mısır]'da salgın çıktı. [O Sağlık Bakanlığı]", "Sağlık Bakanlığı"),
        ("[O Çin Merkez Bankası], [O Peru Merkez Bankası]. [O Merkez Bankası]", "Merkez Bankası"),
        ("[O Tarım Bakanlığı] ve [O Adalet Bakanlığı]. [O Bakanlık]", "Bakanlık"),
        ("[L Polonya] çalkalandı, [O TBMM] kınadı. [O Meclis]", "Türkiye Büyük Millet Meclisi"),
        ("Ticaret Bakanı [P Ömer Bolat] geldi. [O Bakanlık]", "Türkiye Ticaret Bakanlığı"),
        ("[L Peru] Sağlık Bakanı [P Nil Koral] geldi. [O Bakanlık]", "Peru Sağlık Bakanlığı"),
        ("Adalet Bakanı [P Koral] ve Sağlık Bakanı [P Gür]. [O Bakanlık]", "Bakanlık"),
        ("[O Senato] toplandı", "Senato"),
        ("[L Sivas]'ta [O İl Emniyet Müdürlüğü]", "Sivas Emniyet Müdürlüğü"),
        ("[L Sivas] ve [L Tokat]'ta [O İl Emniyet Müdürlüğü]", "İl Emniyet Müdürlüğü"),
        ("[O Tarsus Basın Federasyonu] ([O TBF]) kuruldu. [O TBF]", "Tarsus Basın Federasyonu"),
        ("[O Dünya Arıcılar Birliği] ([O WBA]) kuruldu. [O WBA]", "Dünya Arıcılar Birliği"),
        ("[O Mezitli Belediyesi] ([O CHP])", "Cumhuriyet Halk Partisi"),
        ("[O Mavikent Gıda Sanayi A.Ş.] büyüdü. [O Mavikent]", "Mavikent Gıda"),
    ],
)
def test_a_body_in_its_document(entities, text, expected):
    assert entities(text)[-1] == expected


@pytest.mark.parametrize(
    ("text", "role"),
    [
        ("Toplantıya Tarım ve Orman Bakanı [P Nil Koral] katıldı", "Tarım ve Orman Bakanı"),
        ("Dün Vali [P Koral] geldi", "Vali"),
        ("Kentsel Dönüşüm Başkanı [P Koral]", "Kentsel Dönüşüm Başkanı"),
        ("Ancak Çevre, Şehircilik ve İklim Bakanı [P Koral]", "Çevre, Şehircilik ve İklim Bakanı"),
        ("[L Ankara]'da [L Peru] Devlet Başkanı [P Koral]", "Peru Devlet Başkanı"),
        ("[L Peru]'nun [L Ankara] Büyükelçisi [P Koral]", "Peru'nun Ankara Büyükelçisi"),
        ("[O Türk Dil Kurumu] ([O TDK]) Başkanı [P Koral]", "Türk Dil Kurumu (TDK) Başkanı"),
        ("[O CHP] Genel Başkan Yardımcısı [P Koral]", "CHP Genel Başkan Yardımcısı"),
        ("[P Ata Gür] Ticaret Bakanı Sayın [P Koral] ile", "Ticaret Bakanı"),
        ("Rektör Prof. Dr. [P Nil Koral]", "Rektör"),
        ("Konuşan Prof. Dr. [P Nil Koral]", "Prof. Dr."),
        ("takımda teknik direktör [P Nil Koral]", "teknik direktör"),
        ("[O Getir] CEO'su [P Nil Koral]", "Getir CEO'su"),
        ("SAĞLIK BAKANI [P KORAL]", "SAĞLIK BAKANI"),
        ("pencereden bakan [P Koral]", None),
        ("Gelen kişi Vali. [P Koral] onu karşıladı", None),
        ("Sayın [P Koral]", None),
        ("Vali [L Konya]", None),
    ],
)
def test_roles(column, text, role):
    assert column("role", text)[-1] == role


@pytest.mark.parametrize(
    ("text", "name", "entity"),
    [
        ("[P Nil Fidan] sergi açtı. Dışişleri Bakanı [P Fidan] gezdi", "Fidan", "Hakan Fidan"),
        ("[P Nil Fidan] ile Bakan [P Fidan] geldi. [P Fidan] oturdu", "Fidan", "Hakan Fidan"),
        ("Bakan [P Fidan]'ın yeğeni [P Nil Fidan] geldi. [P Fidan] oturdu", "Fidan", "Fidan"),
        ("[P Samir Haddad] ile [P Nur el-Haddad] geldi. [P Haddad] oturdu", "Haddad", "Haddad"),
        ("[P Nil Çoral], ya da [P Nil Coral], geldi. [P Çoral] oturdu", "Nil Çoral", "Nil Çoral"),
        ("[P Van Zalen] geldi. [P Zalen] oturdu", "Van Zalen", "Van Zalen"),
    ],
)
def test_a_surname_never_has_the_name_of_one_person_and_the_thing_of_another(
    column, text, name, entity
):
    assert [column(each, text)[-1] for each in ("canonical", "entity")] == [name, entity]


def test_a_row_depends_on_its_own_document_alone(column):
    documents = [
        "[P Nil Koral] ile [O Mısır Sağlık Bakanlığı] ve [L Libya]'nın",
        "[L Trablus] kenti, [O Bakanlık] ve Vali",
        "[P Koral] ile [O Sağlık Bakanlığı], [L Lübnan]",
        "[O Meclis]",
    ]
    for name in ("entity", "role", "country"):
        assert column(name, *documents) == [x for text in documents for x in column(name, text)]


def test_wikidata_ids_belong_to_things(column):
    text = "[O BM] [P Putin] [L Almanya] [P Nil Koral] [D 2020]"
    assert column("wikidata", text) == ["Q1065", "Q7747", "Q183", None, None]
    assert column("entity", text)[-1] == "2020"


def test_the_users_aliases_overrule_ours(column, tmp_path):
    lines = ["Fener,Fener Rum Patrikhanesi", "Cumhuriyet Halk Partisi,CHP", "Londra,London"]
    (tmp_path / "aliases").write_text("\n".join([*lines, "Fidan,Nil Fidan"]), "utf-8")
    text = "[O Fener] [O Fenerbahçe] [O Cehape] [L Londra], Bakan [P Fidan]"
    assert column("entity", text, knowledge=load_knowledge(tmp_path / "aliases")) == [
        "Fener Rum Patrikhanesi",
        "Fenerbahçe",
        "CHP",
        "London",
        "Nil Fidan",
    ]


def test_no_name_in_the_table_means_two_things():
    things = read_things()
    keys = [(each.type, key) for each in things for key in set(map(name_key, each.names))]
    assert len(things) > 10_000
    assert len(keys) == len(set(keys))
