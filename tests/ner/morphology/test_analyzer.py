import pytest

from ner.morphology.analyzer import analyses, default_analyzer
from ner.morphology.disambiguator import default_disambiguator, word_analyses
from ner.morphology.roots import irregular_stems
from ner.text.tokenizer import tokenize

RIGHT = """
Teknik teknik+Adj
Teknik Teknik+Noun+Prop+A3sg+Pnon+Nom
evlerimizden ev+Noun+A3pl+P1pl+Abl
dolabı dolap+Noun+A3sg+Pnon+Acc
rengi renk+Noun+A3sg+P3sg+Nom
burnu burun+Noun+A3sg+P3sg+Nom
hissi his+Noun+A3sg+P3sg+Nom
saate saat+Noun+A3sg+Pnon+Dat
kapısına kapı+Noun+A3sg+P3sg+Dat
suyu su+Noun+A3sg+P3sg+Nom
buzdolapları buzdolap+Noun+A3pl+P3sg+Nom
okuldakiler okul+Noun+A3sg+Pnon+Loc^DB+Adj+Rel^DB+Noun+Zero+A3pl+Pnon+Nom
tuzsuzdu tuz+Noun+A3sg+Pnon+Nom^DB+Adj+Without^DB+Verb+Zero+Past+A3sg
öğrenciyim öğrenci+Noun+A3sg+Pnon+Nom^DB+Verb+Zero+Pres+A1sg
bekliyorduk bekle+Verb+Pos+Prog1+Past+A1pl
gelmiyor gel+Verb+Neg+Prog1+A3sg
gider git+Verb+Pos+Aor+A3sg
alır al+Verb+Pos+Aor+A3sg
yiyeceğim ye+Verb+Pos+Fut+A1sg
yazdırılamadı yaz+Verb^DB+Verb+Caus^DB+Verb+Pass^DB+Verb+Able+Neg+Past+A3sg
okuduğumuz oku+Verb+Pos^DB+Adj+PastPart+P1pl
koşarken koş+Verb+Pos+Aor^DB+Adverb+While
bana ben+Pron+Pers+A1sg+Pnon+Dat
şunlardan şu+Pron+Demons+A3pl+Pnon+Abl
mıydı mı+Ques+Past+A3sg
altışar altı+Num+Dist
12,5 12,5+Num+Real
7'nci 7+Num+Ord
1984'te 1984+Num+Card^DB+Noun+Zero+A3sg+Pnon+Loc
TBMM'nin Tbmm+Noun+Prop+A3sg+Pnon+Gen
Derneği'ne Dernek+Noun+Prop+A3sg+P3sg+Dat
"""


@pytest.mark.parametrize(("word", "right"), [line.split() for line in RIGHT.strip().splitlines()])
def test_the_right_analysis_is_among_all(word, right):
    assert right in map(str, analyses(word))


@pytest.mark.parametrize(
    "word", ["evlar", "dolapı", "dolabda", "kapıa", "okulde", "gelar", "sokakda"]
)
def test_broken_harmony_and_voicing_are_not_words(word):
    assert [each for each in analyses(word) if each.kind == "exact"] == []


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("ogrenciler", "öğrenciler"),
        ("geliyoooooruuum", "geliyorum"),
        ("annnneeeem", "annem"),
        ("gittttiii", "gitti"),
        ("sewiyorum", "seviyorum"),
        ("taxiler", "taksiler"),
        ("çoq", "çok"),
        ("shekerli", "şekerli"),
        ("a$kım", "aşkım"),
        ("g€ldim", "geldim"),
        ("canakkaleden", "çanakkaleden"),
    ],
)
def test_informal_spellings_are_respelled(typed, meant):
    assert meant in {each.spelling for each in analyses(typed) if each.kind == "respelled"}


def test_a_word_that_is_right_as_typed_is_not_respelled():
    assert {each.kind for each in analyses("oldu")} == {"exact"}


def test_unknown_words_are_guessed_as_names():
    guesses = {str(each) for each in analyses("Zorvantta") if each.kind == "guessed"}
    assert {"Zorvantta+Noun+Prop+A3sg+Pnon+Nom", "Zorvant+Noun+Prop+A3sg+Pnon+Loc"} <= guesses


@pytest.mark.parametrize("word", ["iscogu" * 10, "ev" + "lerindeki" * 7, "a" * 100_000])
def test_long_words_get_an_analysis(word):
    assert analyses(word)


@pytest.mark.parametrize(
    ("text", "place", "right"),
    [
        ("Bu ev çok eski.", 0, "bu+Det"),
        ("Çocuğun kitabı kayboldu.", 1, "kitap+Noun+A3sg+P3sg+Nom"),
        ("Ben bu kitabı okudum.", 2, "kitap+Noun+A3sg+Pnon+Acc"),
        ("Dün Sinop'a vardık.", 1, "Sinop+Noun+Prop+A3sg+Pnon+Dat"),
    ],
)
def test_context_chooses(text, place, right):
    tokens = tokenize([text])
    assert str(word_analyses(tokens, default_disambiguator()(tokens))[place][2]) == right


def test_the_shipped_lexicon_has_every_irregular_stem():
    lexicon = default_analyzer().lexicon
    paradigms = (lexicon.paradigms[each] for each in lexicon.paradigm)
    stems = zip(lexicon.letters.unpack(), lexicon.roots.unpack(), paradigms, strict=True)
    assert set(irregular_stems()) <= {(letters, root, *rest) for letters, root, rest in stems}
