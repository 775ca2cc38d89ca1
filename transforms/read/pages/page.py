"""What is read of a page."""

from datetime import datetime
from typing import NamedTuple


class Page(NamedTuple):
    text: str
    title: str | None = None
    url: str | None = None
    published: datetime | None = None


def read_page(markup: bytes) -> Page:
    """The markup must be valid UTF-8. Raises BadRecord past a limit."""
    # Only a run that meets a page loads the kernels for pages.
    from ner.arrays.first_run import prepare_kernels
    from transforms.read.pages.extraction import extract

    prepare_kernels("pages")
    return Page(*extract(markup))
