"""Whose an output folder is, what is finished in it, and clearing it of an earlier run."""

import json
import re
import uuid
from typing import TYPE_CHECKING, Any

from ner.errors import UsageError
from pipelines.job.cuts import CUTS
from transforms.elements import Part
from transforms.folder import DONE, MANIFEST, RUN_ID, STATE, TEMPORARY, Folder
from transforms.parts import Outputs
from transforms.read import limits
from transforms.read.units import shown
from transforms.statistics.catalog import STATISTICS
from transforms.statistics.declaration import STATS_FILE
from transforms.write import lease
from transforms.write.publish import Destination, mark_name, marked_parts

if TYPE_CHECKING:
    from pipelines.job.plan import Plan

_RECORD = f"{STATE}/run.json"
# Parts that were written under another version have other columns, and are never mixed in.
_RECORD_VERSION = 3
_TABLES = Outputs(tokens=True, phrases=True).tables
_PART_FILE = re.compile(r"part-[0-9a-f]{16}-\d{5,}\.parquet")
_NOT_DATA = {STATE, ".DS_Store", ".gitignore", ".gitkeep", "Thumbs.db", "desktop.ini", "lost+found"}
_SETTING_NAMES = {
    "version": "the release of varlik",
    "model": "the model",
    "gazetteers": "a gazetteer",
    "knowledge": "--aliases or --geonames",
}


def refuse_foreign(folder: Folder) -> None:
    """Raises unless the folder is missing, empty or a run's. Writes nothing."""
    if folder.is_file():
        raise UsageError(f"--output {folder} is a file; give a new or empty folder")
    others = [name for name in folder.names() if name not in _NOT_DATA]
    if others and folder.read(_RECORD) is None:
        raise UsageError(
            f"{folder} holds other data, such as {shown(others[0])!r}; "
            "give --output a new or empty folder"
        )


def claim(plan: "Plan", *, overwrite: bool) -> None:
    """Makes the folder this plan's. The caller holds its lock."""
    folder = plan.options.folder
    record = _record_of(plan)
    stored = folder.read(_RECORD)
    if stored is not None and overwrite:
        _clear(folder)
    elif stored is not None and (changes := _changes(stored, record)):
        # A run that failed before it finished anything is not worth a refusal.
        if marked_parts(folder):
            raise UsageError(
                f"{folder} holds a run with other input or settings: {'; '.join(changes)}. "
                "Add --overwrite to replace it, or give another --output"
            )
        _clear(folder)
    remove_drafts(folder)
    encoded = json.dumps(record).encode()
    if stored != encoded:
        folder.write(_RECORD, encoded)


def begin_attempt(folder: Folder) -> Destination:
    """From now on, the workers of any earlier job on a cluster stop before they write."""
    run_id = uuid.uuid4().hex
    folder.write(RUN_ID, run_id.encode())
    lease.release(folder)
    return Destination(folder, run_id)


def remove_drafts(folder: Folder) -> None:
    """Removes what workers were writing when they died."""
    folder.remove(TEMPORARY, folder.names(TEMPORARY))


def finished_parts(plan: "Plan") -> dict[Part, bool]:
    """Each finished part, and whether it ends its unit. One that lost a file loses its mark."""
    folder, tables = plan.options.folder, plan.options.outputs.tables
    present = {f"{table}/{name}" for table in tables for name in folder.names(table)}
    marks = marked_parts(folder)
    broken = [part for part in marks if any(part.file(table) not in present for table in tables)]
    folder.remove(DONE, [mark_name(part, marks.pop(part)) for part in broken])
    return marks


def _record_of(plan: "Plan") -> dict[str, Any]:
    files = {
        shown(piece.file.location): [piece.file.size, piece.file.version]
        for unit in plan.outline
        for piece in unit.pieces
    }
    return {
        "format_version": _RECORD_VERSION,
        **plan.settings,
        "files": files,
        "units": [len(plan.outline), limits.UNIT_BYTES],
    }


def _changes(stored: bytes, new: dict[str, Any]) -> list[str]:
    try:
        old = json.loads(stored)
        if old["format_version"] != _RECORD_VERSION:
            return ["another release of varlik wrote it"]
        changes = [
            f"{name} has changed" for key, name in _SETTING_NAMES.items() if old[key] != new[key]
        ]
        for key, value in new["flags"].items():
            if (earlier := old["flags"].get(key)) != value:
                changes.append(
                    f"--{key.replace('_', '-')} was {_said(earlier)}, now {_said(value)}"
                )
        changes += _file_changes(old["files"], new["files"])
        if not changes and old["columns"] != new["columns"]:
            changes.append("its tables have other columns")
        if not changes and old["units"] != new["units"]:
            changes.append("the input is cut into other units")
    except (ValueError, KeyError, TypeError, AttributeError):
        return [f"its {_RECORD} is damaged"]
    return changes


def _said(value: Any) -> str:
    if not value:
        return "not given"
    return "given" if value is True else ", ".join(value) if isinstance(value, list) else value


def _file_changes(old: dict[str, Any], new: dict[str, Any]) -> list[str]:
    kinds = {
        "has changed": [name for name in new if name in old and old[name] != new[name]],
        "is new": [name for name in new if name not in old],
        "is no longer input": [name for name in old if name not in new],
    }
    return [
        f"{names[0]} {kind}" + (f" (and {len(names) - 1:,} more)" if len(names) > 1 else "")
        for kind, names in kinds.items()
        if names
    ]


def _clear(folder: Folder) -> None:
    """Removes a run's own files. Marks go before tables, so it is safe to cut this short."""
    folder.remove(STATE, [RUN_ID.removeprefix(f"{STATE}/"), CUTS])
    folder.remove("", [MANIFEST, "report.html"])
    folder.remove(DONE, folder.names(DONE))
    own = {
        **dict.fromkeys(_TABLES, _PART_FILE),
        **{statistic.folder: STATS_FILE for statistic in STATISTICS},
    }
    for table, pattern in own.items():
        folder.remove(table, list(filter(pattern.fullmatch, folder.names(table))))
