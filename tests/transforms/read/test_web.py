"""HTML, WARC, WET and the language filter."""

import gzip
import json
from datetime import UTC, datetime

import pytest

from transforms.read import limits
from transforms.read.records import FILTER_REASONS

BODY = "Işıl Öğüt, dün İzmir'de açılan sergiyi gezdi."
PAGE = f"""<!DOCTYPE html><html><head><title>Site</title>%s<script>var a = "Kod";</script></head>
<body><nav><a href="/">Ana sayfa</a></nav><article><h1>Sergi açıldı</h1>
<p>{BODY.replace("İzmir'", "<b>İzmir</b>&#39;")}</p></article>
<footer>Künye</footer></body></html>"""
MAIN_TEXT = f"Sergi açıldı\n\n{BODY}"
HTTP = "application/http; msgtype=response"


@pytest.fixture
def response(warc_record):
    def response(body, headers="Content-Type: text/html", status=200):
        block = f"HTTP/1.1 {status} X\r\n{headers}\r\n\r\n".encode() + body
        return warc_record(block, "response", HTTP)

    return response


def test_a_page_gives_its_main_text_address_and_date(read, save):
    head = """<link rel="canonical" href="https://haber.example/sergi">
    <meta property="article:published_time" content="2026-03-14T12:30:00+03:00">"""
    (row,) = read(save("no-suffix", PAGE % head)).documents
    assert (row["text"], row["url"]) == (MAIN_TEXT, "https://haber.example/sergi")
    assert row["published"] == datetime(2026, 3, 14, 9, 30, tzinfo=UTC)


@pytest.mark.parametrize(
    ("declared", "real"),
    [("cp857", "cp857"), ("iso-8859-1", "cp1254"), ("utf-8", "cp1254"), ("iso-8859-9", "utf-8")],
)
def test_a_declared_encoding_counts_unless_it_is_wrong(read, save, declared, real):
    page = (PAGE % f'<meta charset="{declared}">').encode(real)
    assert read(save("a.html", page)).outcome == ([MAIN_TEXT], [])


def test_a_page_nested_past_the_limit_is_refused(read, save):
    fine = save("a.html", "<div>" * (limits.HTML_DEPTH - 2) + BODY)
    assert read(fine, save("b.html", "<div>" * 2000)).outcome == ([BODY], ["too_deep"])


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_crawl(read, save, warc_record, response, pack):
    page = (PAGE % "").encode()
    packed = gzip.compress(page)
    coded = "Content-Type: text/html\r\nContent-Encoding: gzip\r\nTransfer-Encoding: chunked"
    records = [
        warc_record("software: test", "warcinfo", "application/warc-fields"),
        warc_record("GET / HTTP/1.1\r\n\r\n", "request", "application/http; msgtype=request"),
        response(page),
        response(b"%x\r\n%s\r\n0\r\n\r\n" % (len(packed), packed), coded),
        response(page, coded),
        response((PAGE % "").encode("cp857"), "Content-Type: text/html; charset=cp857"),
        warc_record(page, "resource", "text/html"),
        response(b"\x89PNG", "Content-Type: image/png"),
        response(page, status=404),
        response(b"<p>The council met on Tuesday and agreed to build the new bridge.</p>"),
    ]
    path = save("crawl", b"".join(map(pack, records)))
    result = read(path, keep=("warc-type",))
    assert result.outcome == ([MAIN_TEXT] * 5, ["not_a_page", "not_a_page", "language"])
    assert set(result.reasons) <= FILTER_REASONS
    first = result.documents[0]
    assert (first["url"], first["warc-type"]) == ("https://haber.example/1", "response")
    assert first["published"] == datetime(2026, 3, 14, 9, 30, tzinfo=UTC)
    assert first["position"] == len(records[0] + records[1])
    assert len(read(path, language="any").documents) == 6


def test_a_cut_crawl_is_reported(read, save, warc_record):
    record = warc_record(BODY)
    for size in (3, 40, len(record) - 10):
        assert read(save("a.wet", record + record[:size])).outcome == ([BODY], ["truncated"])


def test_a_crawl_goes_on_after_damage(read, save, warc_record):
    good = warc_record(BODY)
    for bad in (good.replace(b"Length", b"?"), b"junk\r\n", warc_record("?", "response", HTTP)):
        assert read(save("a.warc", good + bad + good)).outcome == ([BODY] * 2, ["corrupt"])
    member = gzip.compress(good)
    result = read(save("a.warc.gz", member + member[:10] + b"\xff" * 40 + member))
    assert result.outcome == ([BODY] * 2, ["corrupt"])


def test_a_body_over_the_limit_costs_one_record(read, save, warc_record, response, monkeypatch):
    monkeypatch.setattr(limits, "RECORD_BYTES", 2000)
    packed = response(gzip.compress(b"a" * 50_000), "Content-Encoding: gzip")
    result = read(save("a.warc", packed + warc_record("a" * 3000) + warc_record(BODY)))
    assert result.outcome == ([BODY], ["too_large"] * 2)


def with_fields(record, *lines):
    return record.replace(b"\r\n", "\r\n".join(["", *lines, ""]).encode(), 1)


def test_segments_are_joined_and_never_split(read, save, warc_record, monkeypatch):
    data = BODY.encode()
    first = with_fields(warc_record(data[:2]), "WARC-Segment-Number: 1")
    last = with_fields(
        warc_record(data[2:], "continuation"),
        "warc-segment-origin-id:\r\n <urn:test:2>",
        "WARC-Segment-Number: 2",
        f"WARC-Segment-Total-Length: {len(data)}",
    )
    whole = warc_record(BODY)
    monkeypatch.setattr(limits, "UNIT_BYTES", 100)
    assert read(save("a.warc", whole + first + whole + last + whole)).outcome == ([BODY] * 4, [])
    assert read(save("b.warc", last + whole + first)).outcome == ([BODY], ["incomplete"] * 2)


def test_what_a_crawler_cut_is_read_up_to_its_last_whole_word(read, save, warc_record, response):
    cut = "WARC-Truncated: length"
    text = with_fields(warc_record(BODY.encode()[:18]), cut)
    packed = gzip.compress(" ".join(f"{number} {BODY}" for number in range(300)).encode())
    page = response(packed[:-200], "Content-Type: text/plain\r\nContent-Encoding: gzip")
    result = read(save("a.warc", text + with_fields(page, cut)), keep=("WARC-Truncated",))
    assert result.texts[0].strip() == "Işıl Öğüt,"
    assert f"100 {BODY}" in result.texts[1]
    assert (result.column("WARC-Truncated"), result.reasons) == (["length"] * 2, [])


def test_records_that_are_no_page(read, save, warc_record, response):
    page = response((PAGE % "").encode())
    records = [
        warc_record(
            b"HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 200 OK\r\n\r\n" + BODY.encode(),
            "response",
            HTTP,
        ),
        warc_record("HTTP/1.1 200 OK\r\n\r\n", "revisit", HTTP),
        warc_record(BODY, "a-later-type"),
        warc_record(BODY, "resource").replace(b"https://", b"metadata://"),
        page.replace(b"example/1", b"example/robots.txt"),
        response((PAGE % "").encode(), status=206),
    ]
    result = read(save("a.warc", b"".join(records)))
    assert result.outcome == ([BODY], ["duplicate", "not_a_page", "not_a_page"])


def test_real_crawls(read, shared):
    folder = shared / "data" / "warc"
    assert sorted(read(folder).reasons) == ["duplicate"] * 2 + ["language"] * 6
    result = read(folder, language="any")
    assert result.reasons == ["duplicate"] * 2  # revisits
    expected = ["IANA", *["Example Domain"] * 3, "Escopete", "Escopete"]
    for text, word in zip(result.texts, expected, strict=True):
        assert word in text


def test_valid_utf8_is_believed_even_with_lost_letters(read, save, warc_record):
    text = "Ba\ufffdkan a\ufffd\ufffdklad\ufffd"
    path = save("a.warc", warc_record(text, content_type="text/plain; charset=iso-8859-9"))
    assert read(path, language="any").texts == [text]


def test_the_language_filter(read, save):
    draw = "Northfield Rovers - Castle Hill United 2-1\nWestbrook Town - Old Harbour 0-0\n" * 40
    turkish = [
        f"Kupada dün oynanan maçların sonuçları şöyle:\n{draw}",
        BODY,
        "BAKAN YARIN ANKARA'DA AÇIKLAMA YAPACAK",
        "bugun hava cok guzel ama ben evde oturuyorum",
        "@user bu ne ya https://example.com/what-is-this",
    ]
    others = [
        "Mayor Çağlar Yılmaz told reporters on Monday that the old bridge in the city would close "
        "for repairs, and that work on the new one would start in the spring.",
        "Die Brücke über den Fluss wird für zwei Wochen gesperrt, teilte die Behörde mit.",
        "Bakıda keçirilən görüşdə iki ölkə arasında əməkdaşlıq məsələləri müzakirə olunub.",
        "Городской совет во вторник одобрил строительство нового моста.",
        "12 34 56",
        f"Here are the results of the cup games, as told by Çağlar Yılmaz:\n{draw}",
        draw,
    ]
    path = save("a.json", json.dumps(turkish + others))
    assert read(path, language="tr").outcome == (turkish, ["language"] * len(others))
    assert read(path).texts == turkish + others
