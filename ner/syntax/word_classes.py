"""What a sequence of morphological tags says about a word's part in a sentence."""

from ner.arrays.hashing import hash_text
from ner.morphology.analysis import Analysis
from ner.morphology.automaton import CASE, POSSESSIVE, ROLE_OF_TAG

(
    NOUN,  # or pronoun
    COPULAR_NOUN,  # sapıdır
    ACTION_NOUN,  # in -mA or -Iş: a verb in "onun gelmesi", a noun in "bu gelişme"
    QUALIFIER,  # an adjective, numeral or determiner, which can stand for a noun
    NONFINITE_VERB,
    FINITE_VERB,
    PARTICLE,  # a conjunction, postposition or question particle
    MARK,
    OTHER,
) = range(9)
COLUMNS = ("class", "pos", "kind", "case", "owner", "tag", "inflection", "role_bit")
SIGNS = tuple("%‰$€£₺¥")  # punctuation to the analyser, but read aloud as nouns
_CASES = ("Nom", "Acc", "Dat", "Loc", "Abl", "Gen", "Ins")
_CLAUSE_TAGS = {"Inf1", "PastPart", "FutPart", "PresPart", "NarrPart", "AorPart"}
_SUBKINDS = _CLAUSE_TAGS | {"Inf2", "Inf3", "Prop", "Zero", "Rel", "With", "Without", "Ord"}
_SUBKINDS |= {"Cond", "Desr", "Imp", "Opt"}


def _word_class(tags: tuple[str, ...], last: tuple[str, ...]) -> int:
    pos = last[0]
    if pos == "Verb":
        if "Zero" not in last:
            return FINITE_VERB
        before = tags[: -len(last) - 1]
        inner = _word_class(before, Analysis("", before).last_group) if before else OTHER
        return COPULAR_NOUN if inner == NOUN else FINITE_VERB
    if _CLAUSE_TAGS & {*tags} or ("Verb" in tags and pos == "Adverb"):
        return NONFINITE_VERB
    if pos in ("Noun", "Pron"):
        return ACTION_NOUN if {"Inf2", "Inf3"} & {*last} else NOUN
    if pos in ("Adj", "Num", "Det", "Sign"):
        return NONFINITE_VERB if "Verb" in tags and "Zero" in last else QUALIFIER
    return {"Conj": PARTICLE, "Postp": PARTICLE, "Ques": PARTICLE, "Punc": MARK}.get(pos, OTHER)


def describe_tags(analysis: Analysis) -> list[int]:
    """A code for each of COLUMNS. Stored parsers depend on these codes."""
    tags, last = analysis.tags or ("Noun",), analysis.last_group or ("Noun",)
    if analysis.root in SIGNS:
        tags = last = ("Sign",)
    word_class, pos = _word_class(tags, last), last[0]
    # A copula or -ki does not hide the case and the possessor of the noun that it is added to.
    case, owner = (
        next((tag for tag in reversed(tags) if ROLE_OF_TAG.get(tag) == role), "")
        for role in (CASE, POSSESSIVE)
    )
    minor = last[1:2] if pos in ("Adverb", "Postp", "Pron") else sorted(_SUBKINDS & {*last})
    kind = f"{word_class}{pos}{''.join(minor)}"
    owned = "" if owner in ("", "Pnon") else owner[1].replace("2", "1")
    voice = "Pass" if "Pass" in tags else ""
    is_nominal = case in _CASES and pos != "Verb"
    role = _CASES.index(case) if is_nominal else len(_CASES) + (pos == "Det") + 2 * (pos == "Conj")
    texts = (f"{word_class}{pos}", kind, case, owned, kind + case + owned, "+".join(last) + voice)
    return [word_class, *map(hash_text, texts), 0 if word_class == MARK else 1 << role]
