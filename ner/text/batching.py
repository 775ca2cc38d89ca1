"""Documents in batches: many share their words, and too many would fill the memory."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

Document = TypeVar("Document")


def in_batches(
    documents: Iterable[Document], length: Callable[[Document], int], characters: int
) -> Iterator[list[Document]]:
    batch: list[Document] = []
    size = 0
    for document in documents:
        batch.append(document)
        size += length(document)
        if size >= characters:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch
