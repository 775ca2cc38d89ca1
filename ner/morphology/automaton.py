"""Spells out the suffix table as a graph of letters, in arrays that a kernel can walk."""

from importlib import resources
from typing import NamedTuple

import numpy as np

from ner.arrays.hashing import hash_text
from ner.arrays.kernel import Array
from ner.arrays.strings import Strings, offsets_of
from ner.morphology.phonology import VOWEL, Sound, spell
from ner.text.casing import to_ascii

END = 0  # the node where a word ends
WORD_END, NO_LETTER, _OPENINGS = range(26, 29)  # what can come next, after the ASCII letters
_MOST_EDGES = 63
OTHER, DERIVATION, PART_OF_SPEECH, CASE, POSSESSIVE, PROPER = range(6)
_ROLES = {
    DERIVATION: "^DB",
    PART_OF_SPEECH: "Noun Verb Adj Adverb Pron Num Det Conj Postp Ques Interj Dup Punc Apost",
    CASE: "Nom Acc Dat Loc Abl Gen Ins Equ",
    POSSESSIVE: "Pnon P1sg P2sg P3sg P1pl P2pl P3pl",
    PROPER: "Prop",
}
ROLE_OF_TAG = {tag: role for role, tags in _ROLES.items() for tag in tags.split()}


class Suffix(NamedTuple):
    form: str
    tags: tuple[str, ...]
    state: str
    follows: frozenset[str]


class Graph(NamedTuple):
    edge_offsets: Array  # the edges that leave each node
    ways: Array  # [node, opening]: a bit for each of the node's edges along which it can come first
    target: Array
    letters: Array
    letter_offsets: Array
    tag_offsets: Array
    tag_code: Array
    tag_role: Array


def split_tags(tags: str) -> tuple[str, ...]:
    return tuple(tag for tag in tags.replace("^DB", "+^DB").split("+") if tag not in ("", "-"))


def table_lines(name: str) -> list[str]:
    text = resources.files(__package__).joinpath(name).read_text("utf-8")
    return [line for line in text.splitlines() if line.strip() and not line.startswith("#")]


def _read_suffixes() -> dict[str, list[Suffix]]:
    states: dict[str, list[Suffix]] = {"END": []}
    for line in table_lines("suffixes.txt"):
        if line.startswith(" "):
            form, tags, state, *follows = line.split()
            suffix = Suffix(form, split_tags(tags), state, frozenset(follows))
            states[next(reversed(states))].append(suffix)
        else:
            states[line.strip()] = []
    return states


class GraphBuilder:
    """A node is a state with a sound. Only the nodes that a stem can reach are made."""

    def __init__(self) -> None:
        self._suffixes = _read_suffixes()
        self._nodes: dict[tuple[str, Sound], int] = {}
        self._pending: list[tuple[str, Sound]] = []
        self._targets: list[int] = []
        self.letters: list[str] = []
        self.tags: list[tuple[str, ...]] = []
        self._entrances: list[tuple[tuple[str, ...], int]] = []

    def _node(self, state: str, sound: Sound) -> int | None:
        if state.endswith("..."):
            state, sound = state[:-3], sound._replace(unfinished=True)
        if state == "END":
            return None if sound.unfinished or sound.expects == VOWEL else END
        key = (state, sound)
        if key not in self._nodes:
            self._nodes[key] = len(self._nodes) + 1
            self._pending.append(key)
        return self._nodes[key]

    def entrance(self, tags: str, state: str, sound: Sound) -> int:
        """Adds an edge without letters by which stems enter; `build` puts these first."""
        node = self._node(state, sound)
        if node is None:
            raise ValueError(f"a stem tagged {tags} can never end a word")
        self._entrances.append((split_tags(tags), node))
        return len(self._entrances) - 1

    def _add_edge(self, letters: str, tags: tuple[str, ...], target: int) -> None:
        self.letters.append(letters)
        self.tags.append(tags)
        self._targets.append(target)

    def _expand(self, state: str, sound: Sound) -> None:
        for suffix in self._suffixes[state]:
            if suffix.follows and not suffix.follows & sound.names:
                continue
            # Two derivations in a row without a letter would only repeat an analysis.
            if sound.unfinished and suffix.form == "0" and "^DB" in suffix.tags:
                continue
            for letters, left in spell(suffix.form, sound):
                if (target := self._node(suffix.state, left)) is not None:
                    self._add_edge(letters, suffix.tags, target)

    def _ways(self, edge_offsets: Array, targets: Array) -> Array:
        if np.diff(edge_offsets).max() > _MOST_EDGES:
            raise ValueError(f"a state of suffixes.txt has over {_MOST_EDGES} spellings; split it")
        bits = {
            letters: 1 << ord(to_ascii(letters[0])) - ord("a") for letters in {*self.letters} - {""}
        }
        own = np.array([bits.get(letters, 0) for letters in self.letters])
        source = np.repeat(np.arange(len(edge_offsets) - 1), np.diff(edge_offsets))
        nodes = np.zeros(len(edge_offsets) - 1, np.int64)
        nodes[END] = 1 << WORD_END
        before = np.zeros_like(nodes)
        while (before != nodes).any():
            before = nodes.copy()
            openings = np.where(own != 0, own, nodes[targets])[edge_offsets[0] :]
            np.bitwise_or.at(nodes, source, openings)
        place = np.arange(edge_offsets[0], edge_offsets[-1]) - edge_offsets[source]
        edge_bits = (openings[:, None] >> np.arange(_OPENINGS) & 1) << place[:, None]
        ways = np.zeros((len(nodes), _OPENINGS), np.int64)
        ways[source[place == 0]] = np.add.reduceat(edge_bits, np.flatnonzero(place == 0))
        return ways

    def build(self) -> Graph:
        for tags, node in self._entrances:
            self._add_edge("", tags, node)
        offsets = [len(self.tags), len(self.tags)]
        for state, sound in self._pending:  # grows while it is read
            self._expand(state, sound)
            offsets.append(len(self.tags))
        edge_offsets, targets = np.array(offsets), np.array(self._targets)
        flat = [tag for edge_tags in self.tags for tag in edge_tags]
        codes = {tag: hash_text(tag) for tag in set(flat)}
        return Graph(
            edge_offsets,
            self._ways(edge_offsets, targets),
            targets,
            *Strings.pack(self.letters),
            offsets_of(np.array([len(edge_tags) for edge_tags in self.tags])),
            np.array([codes[tag] for tag in flat]),
            np.array([ROLE_OF_TAG.get(tag, OTHER) for tag in flat]),
        )
