import re

import pyarrow as pa
import pytest

from ner.entities.details import describe
from ner.entities.knowledge import load_knowledge

TYPES = {"P": "PERSON", "L": "LOCATION", "O": "ORGANIZATION", "D": "DATE", "T": "TIME"}
TYPES |= {"M": "MONEY", "%": "PERCENT", "X": "PRODUCT"}
MARKED = re.compile(r"\[(.) ([^\]]+)\]('\w+)?")
SCHEMA = pa.schema(
    [(name, pa.int32()) for name in ("document", "start", "end")]
    + [(name, pa.string()) for name in ("type", "suffix", "surface")]
)


@pytest.fixture(scope="session")
def mentions_of():
    """The mention table of documents marked up as `[L Konya]'nın [L Ereğli] ilçesi`."""

    def build(*documents):
        rows = []
        for index, document in enumerate(documents):
            for count, match in enumerate(MARKED.finditer(document)):
                start = match.start() - len("[L ]") * count
                place = {"document": index, "start": start, "end": start + len(match[2])}
                rows.append(
                    place | {"type": TYPES[match[1]], "suffix": match[3], "surface": match[2]}
                )
        return pa.Table.from_pylist(rows, SCHEMA)

    return build


@pytest.fixture(scope="session")
def column(mentions_of):
    def read(name, *documents, knowledge=None):
        return describe(mentions_of(*documents), knowledge or load_knowledge())[name].to_pylist()

    return read
