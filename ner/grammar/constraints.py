"""Corrects a model's mentions with the grammar's matches."""

import numpy as np

from ner.arrays.kernel import Array
from ner.arrays.searching import count_up_to
from ner.arrays.strings import expand_ranges
from ner.grammar.matching import NAME, Matches, grammar_types
from ner.grammar.notation import NEVER, SURE, TYPES
from ner.grammar.shipped import default_grammar
from ner.mentions import Mentions
from ner.text.scanner import WORD
from ner.text.tokenizer import Tokens

# About the share of sure matches that labelled text has with the same span and type.
SURE_CONFIDENCE = 0.99


def overlaps(mentions: Mentions, matches: Matches) -> tuple[Array, Array]:
    """Each pair of a mention and a match that share a token, in text order."""
    first = count_up_to(matches.stop, mentions.start)
    match, offsets = expand_ranges(first, count_up_to(matches.start, mentions.stop - 1))
    return np.repeat(np.arange(len(first)), np.diff(offsets)), match


def constrain(tokens: Tokens, mentions: Mentions, matches: Matches) -> Mentions:
    """The matches become mentions, but for vetoes. What they overlap is dropped or cut back."""
    automaton, kinds = default_grammar().automaton, grammar_types(mentions)
    kind, verdict = automaton.rule_type[matches.rule], automaton.rule_verdict[matches.rule]
    mention, match = overlaps(mentions, matches)
    agrees = kinds[mention] == kind[match]
    confidence = np.where(verdict == SURE, SURE_CONFIDENCE, 0).astype(np.float32)
    np.maximum.at(confidence, match[agrees], mentions.confidence[mention[agrees]])

    # A veto removes only mentions of its own type. A name keeps its words outside the match.
    yields = agrees | (verdict[match] != NEVER)
    mention, match = mention[yields], match[yields]
    start, stop = mentions.start.astype(np.int64), mentions.stop.astype(np.int64)
    begins_before = start[mention] < matches.start[match]
    np.minimum.at(stop, mention[begins_before], matches.start[match[begins_before]])
    np.maximum.at(start, mention[~begins_before], matches.stop[match[~begins_before]])
    kept = start < stop
    edges = tokens.form.take([start[mention], stop[mention] - 1], mode="clip")
    kept[mention] &= (kinds[mention] == NAME) & (tokens.form_kind[edges] == WORD).all(axis=0)

    new = verdict != NEVER
    places = np.array(
        [mentions.types.index(each) if each in mentions.types else 0 for each in TYPES]
    )
    old_columns = start, stop, mentions.type, mentions.confidence
    new_columns = matches.start, matches.stop, places[kind], confidence
    columns = [np.append(a[kept], b[new]) for a, b in zip(old_columns, new_columns, strict=True)]
    order = np.argsort(columns[0], kind="stable")
    return Mentions._make([*(column[order] for column in columns), mentions.types])
