"""The tree of a page, against that of Lexbor, which follows the HTML standard."""

from random import Random

import pytest
from resiliparse.parse.html import HTMLTree

from transforms.read.pages.tree.nodes import NONE, ROOT, TEXT
from transforms.read.pages.tree.parser import parse


def our_shape(tree, parent=ROOT):
    shape, node = "", tree.nodes["first"][parent]
    while node != NONE:
        own = tree.nodes[node]
        if own["name"] == TEXT:
            shape += tree.markup[own["start"] : own["end"]].decode()
        elif own["name"] >= 0:  # what is foreign is never read
            shape += f"[{tree.tag(node)}#{tree.attribute(node, 'id')} {our_shape(tree, node)}]"
        node = own["next"]
    return shape


def standard_shape(parent):
    shape = ""
    for node in parent.child_nodes:
        if node.tag == "#text":
            shape += node.text
        elif node.type == 1 and node.tag not in ("svg", "math"):
            shape += f"[{node.tag}#{node.id or ''} {standard_shape(node)}]"
    return shape


def assert_standard(markup, doctype="<!DOCTYPE html>"):
    markup = f"{doctype}<body>{markup}"
    assert our_shape(parse(markup.encode())) == standard_shape(HTMLTree.parse(markup).body), markup


@pytest.mark.parametrize(
    "markup",
    [
        "<P ID=a/>b<p id = 'c>d' id=e>f<p/id=g =h \"i>j<p id>k<p id=\"l",
        "a < b <3 </ c> d </> e <?f> g <!h> i <",
        "a<!-->b<!--->c<!-- > -- --!>d<!---!>e-->f<!-- g",
        "<script>a</scripts></p><!--b</SCRIPT >c<style><!--<style></style>d",
        "<script><!--<script>a</script>b</script>c<script><!--<script>--></script>d<script>e</scr",
        "<p>a<div>b</p>c</br><h1>d<h2>e</h3>f",
        "<ul><li>a<div><li>b<ul><li>c</ul></li><dl><dt>d<dd>e<dt>f",
        "<b id=1>a<i>b<p>c</b>d</i>e",
        "<a id=1>a<div><a id=2>b</div>c<table><tr><td><a id=3>d</table>e",
        "<p><font><font><font><font><font id=1>a<p>b",
        "<b><i><u><s><em><span><div>a</b>b",
        "<table>a<td>b<tr><div>c</div><th>d<caption>e<tbody><table>f</td><td>g",
        "<table><tr><td><div><table><td>a</div></table>b</tr>c",
        "<form><div><form id=1>a</form>b</div>c<form id=2>d",
        "<button>a<button>b</button><select><option>c<option>d<input>e",
        "<svg><title/><style><![CDATA[a>b<p>]]></style><a>c</a></svg>d<svg/>e",
        "<div><svg><foreignObject><p>a</div>b</p></foreignObject><g><p>c<math><mi>d</mi></math>e",
        "<div><template><td>a</div></template>b</div></body></html>c",
    ],
)
def test_broken_markup(markup):
    assert_standard(markup)


def test_a_paragraph_holds_a_table_only_without_a_doctype():
    for doctype in ("", "<!doctype html>"):
        assert_standard("<p>a<table></table>b", doctype)


def test_soups_of_tags():
    names = "div p p ul li dd h1 h2 b b span table tr td button section br hr"
    pieces = [f"<{slash}{name}>" for name in names.split() for slash in ("", "", "/")] + [
        "a",
        "b",
    ] * 9
    random = Random(0)
    for _ in range(1000):
        assert_standard("".join(random.choices(pieces, k=25)))
