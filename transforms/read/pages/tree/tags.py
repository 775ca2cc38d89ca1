"""The names of elements and attributes as numbers, and what the standard says of each element."""

import numpy as np

_NAMES_BY_TRAIT: list[list[str]] = []


def _trait(names: str) -> int:
    _NAMES_BY_TRAIT.append(names.split())
    return 1 << len(_NAMES_BY_TRAIT) - 1


_HEADINGS = "h1 h2 h3 h4 h5 h6"
_RAW = "script style title textarea iframe noscript noembed noframes xmp plaintext"
_PARTS = "caption colgroup col tbody thead tfoot tr td th"
_MARKERS = "applet marquee object template caption td th"
_BLOCKS = (
    f"{_HEADINGS} article aside blockquote center details dir dl dd dt fieldset figcaption figure "
    "footer form header hgroup hr li listing main menu nav ol plaintext pre search section summary "
    "table ul xmp"
)
_SPECIAL = f"{_BLOCKS} {_RAW} {_PARTS} {_MARKERS} button select"

HTML = _trait("")  # all but the elements of SVG and MathML
FOREIGN = _trait("svg math")
HOLDS_HTML = _trait("foreignobject desc title mi mo mn ms mtext")  # if it is a foreign element
ENDS_FOREIGN = _trait(
    f"{_HEADINGS} b big blockquote body br center code dd div dl dt em embed head hr i img li "
    "listing menu meta nobr ol p pre ruby s small span strong strike sub sup table tt u ul var"
)
IGNORED = _trait("html head body frame frameset")
# <colgroup> is not void, but it holds no text.
VOID = _trait(
    "area base basefont bgsound br col colgroup embed hr image img input keygen link meta param "
    "source track wbr"
)
RAW = _trait(_RAW)  # holds text, in which tags are not read
CODE = _trait("script style")
HEADING = _trait(_HEADINGS)
DEFINITION = _trait("dd dt")
ENDS_PARAGRAPH = _trait(f"{_BLOCKS} address dialog div p")
ENDS_SELECT = _trait("select input")
ENDS_ITS_LIKE = _trait("option optgroup rb rp rt")
END_IS_IMPLIED = _trait("dd dt li p option optgroup rb rp rt")

# A style that a block closes is opened again before the next text, within the same marker.
STYLE = _trait("a b big code em font i nobr s small strike strong tt u")
MARKER = _trait(_MARKERS)
NEEDS_NO_STYLE = _trait(f"{_BLOCKS} {_RAW} address dialog div p base link meta template")

# Where the search for an open element stops.
SPECIAL = _trait(f"{_SPECIAL} address div p")
ITEM_SCOPE = _trait(_SPECIAL)
SCOPE = _trait(f"{_MARKERS} table select")
LIST_SCOPE = _trait("ol ul")
BUTTON_SCOPE = _trait("button")
TABLE_SCOPE = _trait("table template")

TABLE_PART = _trait(_PARTS)
SECTION = _trait("tbody thead tfoot")
ROW = _trait("tr")
CELL = _trait("td th")
HOLDS_ONLY_PARTS = _trait("table tbody thead tfoot tr")

# How an element is shown.
NOT_TEXT = _trait(
    "style noscript noembed noframes iframe object video audio canvas image img picture nav rt"
)
CONTROL = _trait("button input select textarea")
DESCRIBING = _trait("meta link title script")
ITEM = _trait("li td th dt dd pre")
PASSAGE = _trait("p ul ol dl table blockquote")
INLINE = _trait(
    "a b i u s em strong span font small big sub sup mark code abbr cite q del ins strike tt time "
    "label wbr nobr bdi bdo ruby data dfn kbd samp var acronym o:p"
)

NAMES = sorted({name for names in _NAMES_BY_TRAIT for name in names})
UNKNOWN = len(NAMES)  # any other element has a number from this on, made from its name
TRAITS = np.array(
    [
        HTML | sum(1 << bit for bit, names in enumerate(_NAMES_BY_TRAIT) if name in names)
        for name in NAMES
    ]
)


def _numbers(names: str) -> list[int]:
    return list(map(NAMES.index, names.split()))


A, ARTICLE, ASIDE, BLOCKQUOTE, BR, BUTTON, DIV = _numbers(
    "a article aside blockquote br button div"
)
FIGURE, FOOTER, FORM, H1, H2, H3, HEADER = _numbers("figure footer form h1 h2 h3 header")
HTML_ROOT, LI, NOBR, P, PRE, SCRIPT, SELECT = _numbers("html li nobr p pre script select")
TABLE, TBODY, TEMPLATE, TIME, TR, UL = _numbers("table tbody template time tr ul")

# The attributes that are kept.
ATTRIBUTES = (
    *("class", "id", "role", "style", "hidden", "href", "lang", "pubdate"),
    *("itemprop", "property", "name", "rel", "type", "content", "datetime"),
)
CLASS, ID, ROLE, CSS, HIDDEN, HREF, LANG, PUBDATE, ITEMPROP, PROPERTY, NAME, REL, TYPE = range(13)
