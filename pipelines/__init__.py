"""The command line and the job graphs. `open_run` gives a run's tables to a notebook."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pipelines.analysis.run import open_run

__all__ = ["open_run"]


def __getattr__(name: str) -> Any:
    # Every command imports this package, and few of them need Arrow or DuckDB.
    if name == "open_run":
        from pipelines.analysis.run import open_run

        return open_run
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
