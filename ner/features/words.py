"""The distinct readings of a batch, with the views of them that columns share."""

from dataclasses import dataclass
from functools import cached_property

from ner.arrays.hashing import hash_text
from ner.arrays.kernel import Array
from ner.arrays.searching import is_among
from ner.arrays.strings import Strings
from ner.features.known_names import KnownNames
from ner.features.lookup import Lookup
from ner.features.word_statistics import WordStatistics
from ner.morphology import fields
from ner.morphology.analysis import Analysis
from ner.morphology.analyzer import default_analyzer
from ner.text.letters import TO_FOLDED, TO_LOWER


@dataclass(frozen=True)
class Words:
    forms: Strings
    kind: Array
    case: Array
    choice: Array
    rows: Array  # see `ner.morphology.fields`
    lookup: Lookup
    statistics: WordStatistics | None
    known: KnownNames | None

    @cached_property
    def lower(self) -> Strings:
        return self.forms.translate(TO_LOWER)

    @cached_property
    def folded(self) -> Strings:
        return self.forms.translate(TO_FOLDED)

    @cached_property
    def lower_code(self) -> Array:
        return self.lower.codes()

    @cached_property
    def folded_code(self) -> Array:
        return self.folded.codes()

    @cached_property
    def analyses(self) -> list[Analysis]:
        return default_analyzer().chosen(self.forms, self.kind, self.choice)

    @cached_property
    def respelled(self) -> Strings:
        pairs = zip(self.analyses, self.lower.unpack(), strict=True)
        return Strings.pack(
            [each.spelling if each.kind == "respelled" else word for each, word in pairs]
        )

    @cached_property
    def listed(self) -> Array:
        """The bits of the gazetteers that have the word as it is written."""
        return self.lookup.exactly(self.lower_code)

    @cached_property
    def stem_listed(self) -> Array:
        return self.listed | self.lookup.exactly(self.rows[:, fields.ROOT])

    @cached_property
    def nearly_listed(self) -> Array:
        return self.lookup.but_for_one_letter(self.lower)

    @cached_property
    def folded_listed(self) -> Array:
        return self.lookup.loosely(self.folded_code) | self.word_listed

    @cached_property
    def word_listed(self) -> Array:
        return self.lookup.loosely(self.rows[:, fields.FOLDED_WORD])

    @cached_property
    def caseless_listed(self) -> Array:
        return self.lookup.loosely(self.rows[:, fields.FOLDED_CASELESS])

    @cached_property
    def name_listed(self) -> Array:
        return self.lookup.loosely(self.rows[:, fields.FOLDED_NAME])

    @cached_property
    def inflection_listed(self) -> Array:
        """The bits of the gazetteers that have the word in any spelling, less any suffixes."""
        root_listed = self.lookup.loosely(self.rows[:, fields.FOLDED_ROOT])
        return self.folded_listed | self.caseless_listed | root_listed

    @cached_property
    def word_values(self) -> Array:
        assert self.statistics is not None
        keys = (fields.FOLDED_WORD, fields.FOLDED_CASELESS, fields.FOLDED_ROOT)
        fallbacks = (self.folded_code, *(self.rows[:, key] for key in keys))
        return self.statistics.of_words(self.forms.codes(), *fallbacks)

    @cached_property
    def name_values(self) -> Array:
        assert self.statistics is not None
        keys = (fields.FOLDED_WORD, fields.FOLDED_NAME, fields.FOLDED_CASELESS)
        return self.statistics.of_names(self.folded_code, *(self.rows[:, key] for key in keys))

    @cached_property
    def known_values(self) -> list[Array]:
        """The entries of the word as written, respelled, without its case, and of its name root."""
        assert self.known is not None
        keys = (fields.FOLDED_WORD, fields.FOLDED_CASELESS, fields.FOLDED_NAME)
        return self.known.of(self.folded_code, *(self.rows[:, key] for key in keys))

    @cached_property
    def ending_values(self) -> list[Array]:
        assert self.known is not None
        return self.known.of_endings(self.folded)

    def is_among(self, *words: str) -> Array:
        return is_among(self.folded_code, *map(hash_text, words))
