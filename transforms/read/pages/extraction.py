"""A page's markup, parsed and read."""

import json
import re
from contextlib import suppress
from datetime import datetime
from itertools import chain
from typing import Any

from transforms.read.markup import without_markup
from transforms.read.pages import publication
from transforms.read.pages.article import find_article
from transforms.read.pages.outline import Outline
from transforms.read.pages.tree.nodes import ROOT, Tree
from transforms.read.pages.tree.parser import parse

# For JSON-LD that is not valid, and for the state that a page's scripts are given.
_DATE_IN_SCRIPT = re.compile(rb'"datePublished\\?"\s{0,9}:\s{0,9}\\?"([^"\\]{8,40})')


def extract(markup: bytes) -> tuple[str, str | None, str | None, datetime | None]:
    """The text, the title, the address and the date."""
    tree = parse(markup)
    outline = Outline(tree)
    describing = outline.layout.describing
    metas, linked = _metas(tree, describing), _linked_data(tree, describing)
    titles = list(filter(None, map(metas.get, ("og:title", "<title>"))))
    article = find_article(outline, titles)
    text = "\n\n".join(map(outline.text, article.blocks))
    # A page that scripts fill in may still give search engines its text.
    stated = next((item["articleBody"] for item in linked if "articleBody" in item), None)
    if isinstance(stated, str) and len(stated) > 3 * len(text):
        text = max(text, without_markup(stated).strip(), key=len)
    if article.headline is not None:
        titles.insert(0, outline.text(article.headline))
    url = metas.get("<canonical>") or metas.get("og:url") or None
    in_scripts = (match[1].decode(errors="ignore") for match in _DATE_IN_SCRIPT.finditer(markup))
    dates = chain(
        publication.declared_dates(outline, metas, linked),
        () if linked else in_scripts,
        publication.shown_dates(outline, article),
    )
    published = publication.first_date(dates, tree.attribute(ROOT, "lang").lower())
    return text, titles[0] if titles else None, url, published or publication.date_in_address(url)


def _metas(tree: Tree, elements: list[int]) -> dict[str, str]:
    found: dict[str, str] = {}
    for element in elements:
        if (tag := tree.tag(element)) == "meta":
            for key in ("property", "name", "itemprop"):
                if (name := tree.attribute(element, key).lower()) and name not in found:
                    found[name] = tree.attribute(element, "content").strip()
        elif tag == "title":
            found.setdefault("<title>", tree.text(element).strip())
        elif tree.attribute(element, "rel") == "canonical":
            found.setdefault("<canonical>", tree.attribute(element, "href").strip())
    return found


def _linked_data(tree: Tree, elements: list[int]) -> list[dict[str, Any]]:
    """The objects at the top of the page's JSON-LD. Those deeper in describe other pages."""
    found: list[Any] = []
    for element in elements:
        if tree.tag(element) == "script":
            with suppress(ValueError, RecursionError):
                found.append(json.loads(tree.text(element), strict=False))
    objects = []
    for item in found:  # grows as it goes
        if isinstance(item, list):
            found += item
        elif isinstance(item, dict):
            objects.append(item)
            found += [item.get("@graph"), item.get("mainEntity")]
    return [item for item in objects if "datePublished" in item or "articleBody" in item]
