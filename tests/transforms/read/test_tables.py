"""CSV, TSV and Parquet."""

import csv
import gzip
import io
from datetime import UTC, date, datetime

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from ner.errors import UsageError
from transforms.read import limits

TEXTS = ["Ayşe, İzmir'e gitti; döndü.", 'İki\n\n"satır" | burada', "Çağrı\tgeldi"]


def table(delimiter=",", header=("id", "text"), ending="\r\n", **dialect):
    out = io.StringIO()
    writer = csv.writer(out, delimiter=delimiter, lineterminator=ending, **dialect)
    writer.writerows([header, *enumerate(TEXTS)])
    return out.getvalue()


SAVED = {
    "commas": table(),
    "semicolons": table(";"),
    "tabs": table("\t"),
    "bars": table("|"),
    "all quoted": "\ufeff" + table(quoting=csv.QUOTE_ALL),
    "breaks converted": table(ending="\n").replace("\n", "\r\n"),
    "empty rows": table(";").replace("\r\n", "\r\n;\r\n\r\n"),
    "title": "Mart haberleri, 2026\n\n" + table(";"),
    "title like a column": "Haber;\n;\n" + table(";"),
    "bare title like a column": "Haber\n" + table(),
    "Excel hint": "sep=;\n" + table(";"),
    "capitals": table(header=(" ID", "TEXT ")),
    "Turkish names": table(header=("Kimlik", "İÇERİK")),
    "empty last column": table().replace("\r\n", ",\r\n"),
    "spaces after commas": table(quoting=csv.QUOTE_ALL).replace('","', '", "'),
    "header again": table().replace("\r\n2,", "\r\nid,text\r\n2,"),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_table_as_people_save_it(read, save, way):
    result = read(save("a.csv", SAVED[way]))
    assert result.outcome == (TEXTS, [])
    assert result.column("id") == ["0", "1", "2"]


@pytest.mark.parametrize("title", ["", "Mart ayı\n"])
def test_one_column_keeps_its_commas(read, save, title):
    result = read(save("a.csv", title + 'metin\nAli, haber, Veli\n"a; b"\n'))
    assert result.outcome == (["Ali, haber, Veli", "a; b"], [])


def test_quotes_in_an_unquoted_tsv_are_text(read, save):
    texts = ['"Geldim" dedi', '"Açık kalan', "orta", 'kapanan"']
    content = "id\ttext\n" + "".join(f"1\t{text}\n" for text in texts)
    assert read(save("a.tsv", content)).outcome == (texts, [])


@pytest.mark.parametrize("last", ["3,üç", '3,"üç"'])
@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        (b'2,"open', "invalid_csv"),
        (b"2,a,b", "invalid_csv"),
        (b"2", "missing_text"),
        (b"2,\xff\x81", "undecodable"),
    ],
)
def test_a_bad_row_costs_one_record(read, save, bad, reason, last):
    result = read(save("a.csv", b'id,text\n1,"b\nir"\n' + bad + f"\n{last}\n".encode()))
    assert result.outcome == (["b\nir", "üç"], [reason])
    assert result.rejects[0]["detail"].startswith("line 4: ")


def test_every_row_of_a_file_of_open_quotes_is_counted(read, save):
    result = read(save("a.csv", "id,text\n1,bir\n" + 'a","b\n' * 5000))
    assert result.outcome == (["bir"] + ['"b'] * 5000, [])


@pytest.mark.parametrize(
    "content",
    [
        "1,spor,Maç bitti\n2,haber,Ali geldi\n3,spor,Gol\n",
        "yorum;Çay çok güzeldi\nsoru;Çay neden soğuk geldi\n",
        "2026-03-14,haber,Gol\n2026-03-15,spor,Maç\n",
        "Gemi limana geldi.\nYük indirildi.\n",
    ],
)
def test_a_table_with_no_header_is_refused(read, save, content):
    with pytest.raises(UsageError, match="has no header"):
        read(save("a.csv", content))
    rows = content.count("\n")
    assert read(save("a.csv", content), save("b.txt", "x")).reasons == ["missing_header"] * rows


def test_long_names_and_years_are_a_header(read, save):
    content = "Ürünü nasıl buldunuz?,2025,Yorum\nÇok iyi buldum,3,Kargo dün akşam geldi.\n"
    assert read(save("a.csv", content)).outcome == (["Kargo dün akşam geldi."], [])


@pytest.mark.parametrize(("delimiter", "encoding"), [("\t", "utf-16"), (";", "cp1254")])
def test_a_table_in_a_txt_file(read, save, delimiter, encoding):
    content = "Mart haberleri\r\n" + table(delimiter)
    assert read(save("a.txt", content.encode(encoding))).outcome == (TEXTS, [])


@pytest.mark.parametrize("prose", ["Haber, yorum, yazı\nBir, iki, üç\n", "\tBir.\n\tİki.\n"])
def test_prose_is_no_table(read, save, prose):
    assert read(save("a.txt", prose.encode("utf-16"))).outcome == ([prose], [])


@pytest.mark.parametrize("end", ['2,"Kesik bir c', "2"])
def test_a_cut_table_is_reported(read, save, end):
    assert read(save("a.csv", f"id,text\n1,bir\n{end}")).outcome == (["bir"], ["truncated"])


def test_a_header_alone_has_no_records(read, save):
    assert read(save("a.csv", "id,text\n")).outcome == ([], [])


def parquet(columns, **settings):
    out = io.BytesIO()
    pq.write_table(pa.table(columns), out, **settings)
    return out.getvalue()


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize(
    "kind", [pa.string(), pa.large_string(), pa.binary(), pa.dictionary(pa.int8(), pa.string())]
)
def test_parquet_text_of_any_type(read, save, kind, pack):
    content = parquet({"Metin": pa.array([*TEXTS, None]).cast(kind), "other": [1, 2, 3, 4]})
    result = read(save("no-suffix", pack(content)))
    assert result.outcome == (TEXTS, ["missing_text"])
    assert result.column("position") == [0, 1, 2]


def test_parquet_details(read, save):
    columns = {
        "id": [7],
        "page": [{"body": "Ali", "url": "u"}],
        "date": pa.array([1773480600_000_000_001], pa.timestamp("ns", "Europe/Istanbul")),
        "day": [date(2026, 3, 1)],
        "tags": [["ç", "b"]],
    }
    (row,) = read(save("a.parquet", parquet(columns)), keep=("day", "tags")).documents
    assert (row["id"], row["text"], row["url"]) == ("7", "Ali", "u")
    assert row["published"] == datetime(2026, 3, 14, 9, 30, tzinfo=UTC)
    assert (row["day"], row["tags"]) == ("2026-03-01", '["ç", "b"]')


def test_parquet_with_bad_utf8_costs_one_row(read, save):
    texts = pa.array([b"a", b"\xff\x81", b"b"]).view(pa.string())
    assert read(save("a.parquet", parquet({"text": texts}))).outcome == (
        ["a", "b"],
        ["undecodable"],
    )


def test_parquet_splits_by_row_group(read, save, monkeypatch):
    path = save("a.parquet", parquet({"text": TEXTS * 4}, row_group_size=3))
    whole = read(path)
    monkeypatch.setattr(limits, "UNIT_BYTES", 10)
    split = read(path)
    assert (len(whole.units), len(split.units)) == (1, 4)
    assert split.documents == whole.documents


def test_a_damaged_row_group_spares_the_others(read, save):
    content = bytearray(parquet({"text": TEXTS}, row_group_size=1, use_dictionary=False))
    start = pq.read_metadata(io.BytesIO(content)).row_group(1).column(0).data_page_offset
    content[start : start + 20] = b"\xff" * 20
    result = read(save("a.parquet", bytes(content)))
    assert result.outcome == ([TEXTS[0], TEXTS[2]], ["corrupt"])
    assert result.rejects[0]["position"] == 1


@pytest.mark.parametrize(("size", "reason"), [(0, "truncated"), (100, "corrupt")])
def test_cut_parquet_is_reported(read, save, size, reason):
    assert read(save("a.parquet", parquet({"text": TEXTS})[:size])).outcome == ([], [reason])


def test_plain_parquet_is_known_by_its_signature(read, save):
    texts = ["Düz bir yazı. " * 900]
    content = parquet({"text": texts}, compression="none", write_statistics=False)
    assert read(save("a.txt", content)).outcome == (texts, [])


def test_parquet_checksums_are_verified(read, save):
    settings = {"compression": "none", "write_statistics": False, "write_page_checksum": True}
    content = parquet({"text": ["Ankara"]}, **settings).replace(b"Ankara", b"Ankora")
    assert read(save("a.parquet", content)).outcome == ([], ["corrupt"])


def test_nanoseconds_are_dropped_wherever_they_are(read, save):
    moment, count = pa.timestamp("ns"), 1_773_480_600_000_001_999
    columns = {
        "text": ["a"],
        "metadata": pa.array([{"date": count}], pa.struct([("date", moment)])),
        "edits": pa.array([[count]], pa.list_(moment, 1)),
        "waits": pa.array([[("a", 1_999)]], pa.map_(pa.string(), pa.duration("ns"))),
        "hour": pa.array([1_999], pa.time64("ns")),
    }
    (row,) = read(save("a.parquet", parquet(columns)), keep=("edits", "waits", "hour")).documents
    assert row["published"].isoformat() == "2026-03-14T09:30:00.000001+00:00"
    assert row["edits"] == '["2026-03-14T09:30:00.000001"]'
    assert (row["waits"], row["hour"]) == ('{"a": "0:00:00.000001"}', "00:00:00.000001")


def test_a_value_that_python_cannot_hold_costs_only_itself(read, save):
    far, moment = 2**63 - 1, 1_773_480_600_000
    fields = {"text": pa.string(), "date": pa.timestamp("ms", "Ay/Kutup")}
    columns = {
        "article": pa.array([("a", moment), ("b", far)], pa.struct(fields)),
        "seen": pa.array([far, 0], pa.timestamp("ms")),
        "days": pa.array([[("a", 2**31 - 1)], [("b", 0)]], pa.map_(pa.string(), pa.date32())),
    }
    result = read(save("a.parquet", parquet(columns)), keep=("seen", "days"))
    assert result.outcome == (["a", "b"], [])
    assert result.column("published") == [datetime(2026, 3, 14, 9, 30, tzinfo=UTC), None]
    assert result.column("seen") == [None, "1970-01-01T00:00:00"]
    assert result.column("days") == [None, '{"b": "1970-01-01"}']
