"""Work that the command does in a thread while the job runs."""

import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress

from ner.errors import VarlikError


@contextmanager
def in_background(work: Callable[[threading.Event], None]) -> Iterator[None]:
    """`work` gets an event that is set when the block ends, and must then return soon."""
    ended = threading.Event()
    thread = threading.Thread(target=work, args=(ended,), daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()


def repeating(action: Callable[[], None], seconds: float) -> AbstractContextManager[None]:
    def repeat(ended: threading.Event) -> None:
        while not ended.wait(seconds):
            with suppress(VarlikError):  # the job itself reports a storage that stays away
                action()

    return in_background(repeat)
