"""Beam transforms. `RecognizeEntities` drops into any pipeline."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from transforms.recognize import RecognizeEntities

__all__ = ["RecognizeEntities"]


def __getattr__(name: str) -> Any:
    # Planning and reading live in this package too, and must not pay for Beam's import.
    if name == "RecognizeEntities":
        from transforms.recognize import RecognizeEntities

        return RecognizeEntities
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
