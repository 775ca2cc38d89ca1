"""The article, title and date of a page."""

import json
from random import Random

import pytest

from transforms.read import limits
from transforms.read.pages.page import read_page

ONE = "Limana gelen ilk gemi sabah saatlerinde rıhtıma yanaştı ve yükünü akşama kadar boşalttı."
TWO = "Kaptan Oya Erdem, seferlerin yaz boyunca haftada iki kez yapılacağını gazetecilere söyledi."
OTHER = "Bu cümle başka bir haberin özetidir ve okura o haberi de okuması için gösterilmektedir."
HEADLINE, BODY = "<h1>İlk gemi geldi</h1>", f"<p>{ONE}</p><p>{TWO}</p>"
TEXT = f"İlk gemi geldi\n\n{ONE}\n\n{TWO}"
TEASER = f'<div><h3><a href="/b">Başka haber</a></h3><p>{OTHER}</p></div>'


def page_of(markup):
    return read_page(markup.encode())


@pytest.mark.parametrize(
    "page",
    [
        f'<ul><li><a href="/">Gündem</a><li><a href="/s">Spor</a></ul>{HEADLINE}{BODY}{TEASER * 4}',
        f'<article>{HEADLINE}{BODY}</article><div id="yorumlar">{f"<p>{OTHER}</p>" * 5}</div>',
        f'<form class="sidebar-left">{HEADLINE}<div>Oya Er</div><div>{BODY}</div></form>',
        f"{HEADLINE}<p>{ONE}</p><figure><figcaption>{OTHER}</figcaption></figure><p>{TWO}</p>",
        f'{HEADLINE}<p>{ONE}</p><p><a href="/b">{OTHER}</a></p><p>{TWO}</p><h2>Etiketler</h2>',
        f'{HEADLINE}<div>{ONE}<br><br>{TWO}</div><div style="display: none">{OTHER}</div>',
        f'<main>{HEADLINE}<template id="B:0"></template></main><footer>{OTHER}</footer>'
        f'<div hidden id="S:1"><p>{TWO}</p></div>'
        f'<div hidden id="S:0"><p>{ONE}</p><template id="P:1"></template></div>',
        f"{HEADLINE}<p>{ONE}</p><div><p>Bize abone olur musunuz?</p><button>Evet</button></div>"
        f"<p>{TWO}</p>",
        f"{HEADLINE}<div hidden>{BODY}</div>",
        f'<?xml version="1.0"?><head><title/><script src="a.js"/></head>{HEADLINE}{BODY}<script>a',
        f'{HEADLINE}<p>{ONE}</p><div><iframe src="a"/>{TWO}</div><iframe>{OTHER}</iframe>',
        f'<title>Gemi</head><noscript><img src="a">{HEADLINE}{BODY}<noscript>{OTHER}</noscript>',
        f"<svg><![if IE]><g/><![endif]></svg>{HEADLINE}{BODY}",
        f'{HEADLINE}{BODY}<fb:comments class="comments"><div>{OTHER}</div></fb:comments>',
    ],
)
def test_the_article_without_what_surrounds_it(page):
    assert page_of(page)[:2] == (TEXT, "İlk gemi geldi")


def test_lists_and_tables_in_the_article_are_kept():
    listed = "<ul><li>Oya Erdem<li>Kaya Tunç</ul><table><tr><td>Mersin<td>Van</table>"
    text = page_of(f"<article>{HEADLINE}{BODY}{listed}</article>").text
    assert text == f"{TEXT}\n\nOya Erdem\n\nKaya Tunç\n\nMersin\n\nVan"


def test_a_page_that_scripts_fill_in():
    data = json.dumps({"@graph": [{"articleBody": BODY, "datePublished": "2026-03-14"}]})
    page = page_of(f'<title>Gemi</title><script type="application/ld+json">{data}</script>')
    assert (page.text, page.title, page.published.day) == (f"{ONE}\n\n{TWO}", "Gemi", 14)


@pytest.mark.parametrize(
    ("before", "after", "day"),
    [
        ("<header>20 Mart 2026 Cuma</header>", "<div>14 Mart 2026 09:30 - Oya Er</div>", 14),
        ("", "<div>Son Güncelleme: 15.03.2026</div><div>Giriş Tarihi: 14.03.2026</div>", 14),
        ("", "<p>Güncelleme: <time>15.03.2026</time> Yayın: <time>14.03.2026</time></p>", 14),
        ("", '<time datetime="2026-03-14T01:00+03:00">dün</time>', 14),
        ("<span>04/03/2026</span>", "", 4),
        ('<html lang="en">', "<span>04/03/2026</span>", None),
        ("<header>20 Mart 2026 Cuma</header>", "<p>Liman 5 Ocak 2020'de açıldı.</p>", None),
        ("", "<div>Güncelleme: 15.03.2026</div>", None),
    ],
)
def test_a_date_that_is_only_shown(before, after, day):
    published = page_of(f"{before}<div>{HEADLINE}{after}{BODY}</div>").published
    assert (published and published.day) == day


def test_a_whole_page_in_a_field(read, save):
    page = f"<!DOCTYPE html><nav>Gündem</nav>{HEADLINE}<time>14.03.2026</time>{BODY}"
    (row,) = read(save("a.jsonl", json.dumps({"url": "u", "html": page}))).documents
    assert (row["text"], row["title"], row["day"].day) == (TEXT, "İlk gemi geldi", 14)


def test_tags_with_many_attributes_are_read():
    for count in (60, 300_000):
        attributes = " ".join(f'a{number}="1"' for number in range(count))
        assert page_of(f"<div {attributes}>{HEADLINE}{BODY}</div>").text == TEXT


@pytest.mark.parametrize(
    ("attributes", "is_kept"),
    [
        ('class="kutu mostRead"', False),
        ('class="most read"', False),
        ("id=SAG_REKLAM2", False),
        ('role="complementary"', False),
        ('class="a sr-only"', False),
        ('STYLE="color:red;VISIBILITY:hidden"', False),
        ('class="adres"', True),
        ('class="has-sidebar md:share"', True),
        ('class="metin" class="reklam"', True),
        ('style="display:block" data-class="reklam"', True),
    ],
)
def test_what_attributes_hint_at(attributes, is_kept):
    page = page_of(f"{HEADLINE}<p>{ONE}</p><p {attributes}>{OTHER}</p><p>{TWO}</p>")
    assert (OTHER in page.text) == is_kept


@pytest.mark.parametrize(
    ("markup", "text"),
    [
        (
            "&Ccedil;a&#287;&#x131;r&#146;&amp;amp; &notit; &yok; &#; &",
            "Çağır’&amp; ¬it; &yok; &#; &",
        ),
        (f"&#0;&#xD800;&#{'9' * 5000};&NotEqualTilde;&#128512😀", "\ufffd\ufffd\ufffd≂̸😀😀"),
        (" a&nbsp;\u2003\r\n b\0c <br> d<br><br><br>e<br>", "a bc\nd\n\ne"),
        ("<pre>\n a\r\n b\rc\n\n\n d</pre>", "a\nb\nc\n\nd"),
        ("a<noscript><div>b</noscript>c<noframes><p>d</noframes>", "ac"),
        ("\ufeff\ufeff<html><div>\ufeff</div>a\ufeffb", "ab"),
        ("<st1:City><st1:place>Van</st1:place></st1:City>'a <x-uzak>5 km</x-uzak>", "Van'a 5 km"),
        ("<x-ad>Oya</x-ad><x-yer>Van</x-yer>", "Oya\n\nVan"),
    ],
    ids=range(8),
)
def test_characters_and_white_space(markup, text):
    assert page_of(markup).text == text


def test_the_title_and_the_address_are_unescaped():
    page = page_of(
        f"<TITLE>Oya &amp; <b>Kaya</b>&#{'0' * 5000}33;</title>"
        "<link href='/a?b=1&amp;c=2&copy=3&#x26;d' rel=canonical>"
        "<p itemprop='x datePublished'><b>14</b> Mart 2026"
    )
    assert (page.title, page.url) == ("Oya & <b>Kaya</b>!", "/a?b=1&c=2&copy=3&d")
    assert page.published.day == 14


@pytest.mark.parametrize(("size", "day"), [(900, 14), (1100, None)])
def test_only_a_small_footer_gives_a_date(size, day):
    footer = f"<footer><p>14 Mart 2026</p><p>{'ş' * size}</p></footer>"
    published = page_of(f"{HEADLINE}{BODY}{footer}").published
    assert (published and published.day) == day


def test_a_late_part_is_read_once():
    twice = '<template id="B:0"></template>' * 2
    page = f'{HEADLINE}{twice}<div hidden id="S:0"><li>{ONE}</li>{twice}</div>'
    page += f'<div hidden id="S:1"><template id="B:1"></template><li>{TWO}</div>'
    assert page_of(page).text == TEXT


def test_a_page_of_too_many_nodes_is_a_reject(read, save, monkeypatch):
    monkeypatch.setattr(limits, "HTML_NODES", 30_000)
    # Each paragraph opens all these styles again.
    styles = "".join(f"<b id={number}>" for number in range(200))
    files = save("a.html", f"<p>{styles}{'<p>a' * 200}"), save("b.html", "<p></p>" * 25_000 + BODY)
    assert read(*files).outcome == ([f"{ONE}\n\n{TWO}"], ["too_large"])


def test_no_soup_of_tags_loses_the_text_before_it():
    names = "a b p li table tr td form svg title script template select h1 nobr object x"
    pieces = [
        start + name + end for name in names.split() for start in ("<", "</") for end in (">", " ")
    ]
    pieces += [*"<>/=\"'&#;\0ş1", "<!--", "-->", "<![CDATA[", "href", " hidden id=S:1", " id=B:1"]
    random = Random(0)
    for _ in range(2000):
        soup = "".join(random.choices(pieces, k=random.randrange(60)))
        assert page_of(f"<p>{ONE}</p>{soup}").text.startswith(ONE), soup
