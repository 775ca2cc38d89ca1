"""What a user adds to the shipped names and places, in a form that travels to workers."""

import hashlib
import io
import json
import os
from functools import cache, cached_property
from typing import Any, Self

import numpy as np

from ner.arrays.kernel import Array
from ner.entities.linking.linker import Linker
from ner.entities.linking.links import Linked
from ner.entities.memory import MentionMemory
from ner.entities.name_facts import FACTS
from ner.entities.names.aliases import Aliases, read_aliases
from ner.entities.places.table import Places, shipped_places
from ner.errors import VarlikError

_MAGIC = b"varlik-knowledge-1\n"


class Knowledge:
    """Aliases and places. Immutable and thread-safe; make one with `load_knowledge`."""

    def __init__(self, aliases: dict[str, str], own_places: Places | None) -> None:
        self._aliases = aliases
        self._own_places = own_places
        self.linker = Linker(Aliases(aliases))
        self.memory = MentionMemory(FACTS, megabytes=40)

    @cached_property
    def places(self) -> Places:
        shipped = shipped_places()
        return shipped if self._own_places is None else shipped.merged(self._own_places)

    def links_of_places(self, rows: Array) -> Linked:
        links = Linked.unknown(self.places.titles(rows))
        links = links._replace(wikidata=self.places.rows["wikidata"][rows])
        return self.linker.all_renamed(links, "LOCATION")

    @cached_property
    def fingerprint(self) -> str:
        digest = hashlib.sha256(self._head())
        for array in self._own_places.to_arrays().values() if self._own_places else ():
            digest.update(array.tobytes())
        return digest.hexdigest()

    def _head(self) -> bytes:
        return _MAGIC + json.dumps(self._aliases, sort_keys=True).encode() + b"\n"

    def to_bytes(self) -> bytes:
        archive = io.BytesIO()
        if self._own_places is not None:
            np.savez_compressed(archive, allow_pickle=False, **self._own_places.to_arrays())
        return self._head() + archive.getvalue()

    @classmethod
    def from_bytes(cls, blob: bytes) -> Self:
        if not blob.startswith(_MAGIC):
            raise VarlikError("the workers run another release of varlik; install the same on all")
        aliases, _, archive = blob[len(_MAGIC) :].partition(b"\n")
        places = Places.from_arrays(np.load(io.BytesIO(archive))) if archive else None
        return cls(json.loads(aliases), places)

    def __reduce__(self) -> tuple[Any, ...]:
        return self.from_bytes, (self.to_bytes(),)


def load_knowledge(
    aliases: str | os.PathLike[str] | None = None, geonames: str | os.PathLike[str] | None = None
) -> Knowledge:
    """The shipped knowledge, plus a file of aliases and a GeoNames dump: paths or fsspec URLs."""
    if aliases is None and geonames is None:
        return _shipped()
    # Imported here, since fsspec is slow to load and seldom needed.
    from ner.entities.places.geonames import read_geonames

    return Knowledge(
        {} if aliases is None else read_aliases(os.fspath(aliases)),
        None if geonames is None else read_geonames(os.fspath(geonames)),
    )


@cache
def _shipped() -> Knowledge:
    return Knowledge({}, None)
