"""The model, word lists and knowledge of a process: loaded once, shared by its threads.

Beam's `Shared` keeps one object alive for a whole process and forgets it between stages. These
caches hold several, and a forked worker finds them already filled.
"""

import os
import threading
from collections.abc import Iterable
from dataclasses import dataclass, fields
from functools import lru_cache

from gazetteers.collection import Gazetteers, load_gazetteers
from ner import stages
from ner.arrays.first_run import prepare_kernels
from ner.entities.details import describe
from ner.entities.knowledge import Knowledge, load_knowledge
from ner.errors import VarlikError
from ner.models.model import Model
from ner.models.store import load_model, shipped_names
from ner.recognizer import Location
from transforms.folder import TEMPORARY, Folder

_WARM_UP_TEXT = "Ayşe Demir 5 Eylül'de Ankara'ya gitti, Merkez Bankasına 3 milyon lira ödedi."
_LOADING = threading.Lock()


@dataclass(frozen=True)
class ModelRef:
    """Where workers find the model, and the checksum that it had when the job was built."""

    location: str
    checksum: str

    @classmethod
    def to(cls, model: str) -> "ModelRef":
        checksum = load_model(model).checksum
        is_file = model not in shipped_names() and "://" not in model
        # A worker may start in another folder.
        return cls(os.path.abspath(os.path.expanduser(model)) if is_file else model, checksum)

    def load(self) -> Model:
        with _LOADING:
            return _model(self)


@lru_cache(maxsize=4)
def _model(reference: ModelRef) -> Model:
    model = load_model(reference.location)
    if model.checksum != reference.checksum:
        raise VarlikError(
            f"a worker finds another model at {reference.location} than the job started with; "
            "install the same release on all, and leave the file alone during a run"
        )
    return model


@dataclass(frozen=True)
class Lists:
    """The side input: the gazetteers, and the user's aliases and places."""

    gazetteers: bytes
    knowledge: bytes

    def store(self, folder: Folder) -> None:
        """For workers to fetch. Within the job's graph, a GeoNames dump would make it huge."""
        for name, content in vars(self).items():
            folder.write(f"{TEMPORARY}/{name}", content)

    @classmethod
    def fetch(cls, folder: Folder) -> "Lists":
        gazetteers, knowledge = (folder.read(f"{TEMPORARY}/{field.name}") for field in fields(cls))
        if gazetteers is None or knowledge is None:
            raise VarlikError(f"{folder}/{TEMPORARY} was emptied; run the same command again")
        return cls(gazetteers, knowledge)

    def load_gazetteers(self) -> Gazetteers:
        with _LOADING:
            return _gazetteers(self.gazetteers)

    def load_knowledge(self) -> Knowledge:
        with _LOADING:
            return _knowledge(self.knowledge)


_gazetteers = lru_cache(maxsize=4)(Gazetteers.from_bytes)
_knowledge = lru_cache(maxsize=4)(Knowledge.from_bytes)


def pack_lists(
    gazetteers: Iterable[tuple[str, Location]], aliases: Location | None, geonames: Location | None
) -> Lists:
    return Lists(
        load_gazetteers(gazetteers).to_bytes(), load_knowledge(aliases, geonames).to_bytes()
    )


def warm_up(model: ModelRef | None = None, lists: Lists | None = None) -> None:
    """Loads all that tagging needs, by default with the shipped model and lists."""
    prepare_kernels("extract")
    model, lists = model or ModelRef.to("default"), lists or pack_lists((), None, None)
    batch = stages.annotate([_WARM_UP_TEXT], model.load(), lists.load_gazetteers())
    describe(batch, lists.load_knowledge())
