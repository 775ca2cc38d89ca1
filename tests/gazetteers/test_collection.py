import gzip
import unicodedata

import pytest

from gazetteers import GazetteerError
from gazetteers.collection import KINDS, Gazetteers, load_gazetteers

NAMES = "Çığlı Köyü\nŞenyurt\n"


def own(tmp_path, data, kind="location"):
    (tmp_path / "list").write_bytes(data)
    return load_gazetteers([(kind, tmp_path / "list")])


def test_every_kind_ships_a_list():
    assert all(load_gazetteers().lists[kind] for kind in KINDS)


@pytest.mark.parametrize(
    "data",
    [
        *(NAMES.encode(each) for each in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1254")),
        NAMES.replace("\n", "\r\n").encode(),
        NAMES.replace("\n", "\r").encode(),
        unicodedata.normalize("NFD", NAMES).encode(),
        '# köyler\n\n "Çığlı Köyü";;\n;;\nŞenyurt\xa0'.encode(),
        gzip.compress(NAMES.encode(), mtime=0),
        f"Köy listesi\n\nİSİM\n{NAMES}".encode(),
        'sep=,\nKöy listesi\nno,Yer Adı,il\n1,Çığlı\xa0Köyü,"Van, 65"\n2,Şenyurt\n'.encode(),
        "```\n- Çığlı Köyü\n- Şenyurt\n```\n".encode(),
    ],
)
def test_a_list_as_people_save_it(tmp_path, data):
    assert own(tmp_path, data).own == {"location": NAMES}


def test_entries_that_look_like_a_table(tmp_path):
    entries = "Abbas\nAdi\nGıda, Tarım ve Hayvancılık Bakanlığı\nA,B\n"
    assert own(tmp_path, entries.encode()).own == {"location": entries}


def test_the_side_input_holds_the_users_entries(tmp_path):
    lists = own(tmp_path, NAMES.encode())
    copy = Gazetteers.from_bytes(lists.to_bytes())
    assert copy.lists["location"].endswith(NAMES)
    assert copy.fingerprint == lists.fingerprint != load_gazetteers().fingerprint


@pytest.mark.parametrize(
    ("data", "kind", "cause"),
    [
        (b"Van", "city", "no gazetteer kind"),
        (b"\n", "location", "empty"),
        (b"PK\3\4\0\0\1\2\3\4\5\6", "location", "binary"),
        (b"Van\nVan;65", "location", "line 2 has several columns"),
        (b"Van,65\nBolu,14", "location", "line 1 has several columns"),
        (b"Van, Bolu, Rize", "location", "line 1 has several columns"),
        (b'["Van"]', "location", "line 1 is code"),
        (NAMES.encode("cp857"), "location", "code page 857"),
        (NAMES.encode("mac_turkish"), "location", "Mac Turkish"),
        ("Uşak\nŞile".encode("cp1250"), "location", "neither UTF-8 nor"),
        (b"x" * 300, "location", "over 200 characters"),
        ("Muş\n".encode() + b"\xff", "location", "line 2 is not valid utf-8"),
        (gzip.compress(b"Van" * 99, mtime=0)[:-9], "location", "cut off"),
    ],
)
def test_a_bad_list_names_its_cause(tmp_path, data, kind, cause):
    with pytest.raises(GazetteerError, match=cause):
        own(tmp_path, data, kind)
