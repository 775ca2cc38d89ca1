"""Where the large files of a run are cut. The job stores that, so a resumed run need not look."""

import json
from collections.abc import Mapping

from transforms.folder import STATE, Folder
from transforms.read.planning.planner import Cuts

_CUTS = f"{STATE}/cuts.json"
_FORMAT_VERSION = 1


def store_cuts(folder: Folder, cuts: Mapping[str, Cuts]) -> None:
    stored = {"format_version": _FORMAT_VERSION, "cuts": cuts}
    folder.write(_CUTS, json.dumps(stored).encode())


def stored_cuts(folder: Folder) -> dict[str, Cuts]:
    """By the fingerprint of the whole file's unit. What is lost or damaged is found again."""
    try:
        stored = json.loads(folder.read(_CUTS) or b"")
        return dict(stored["cuts"]) if stored["format_version"] == _FORMAT_VERSION else {}
    except (ValueError, KeyError, TypeError):
        return {}
