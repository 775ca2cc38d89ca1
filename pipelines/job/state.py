"""Whose an output folder is, what is finished in it, and clearing it of what no longer holds."""

import json
import re
import sys
import uuid
from collections.abc import Collection
from typing import TYPE_CHECKING, Any

from ner.errors import UsageError
from pipelines.job.checksums import store_checksums, stored_checksums
from pipelines.job.cuts import store_cuts, stored_cuts
from pipelines.job.revision import Revision, revise
from transforms.elements import Part
from transforms.folder import DONE, MANIFEST, PRINTS, RUN_ID, STATE, TEMPORARY, VERDICTS, Folder
from transforms.parts import Outputs
from transforms.read import limits
from transforms.read.planning.planner import cut_units
from transforms.read.storage.absence import refuse_unreachable
from transforms.read.units import InputFile, WorkUnit, files_of, shown
from transforms.statistics.catalog import STATISTICS
from transforms.statistics.declaration import STATS_FILE
from transforms.write import lease
from transforms.write.publish import Destination, mark_name, marked_parts

if TYPE_CHECKING:
    from pipelines.job.plan import Plan

_RECORD = f"{STATE}/run.json"
# Parts that were written under another version have other columns, and are never mixed in.
_RECORD_VERSION = 5
_TABLES = Outputs(tokens=True, phrases=True).tables
_PART_FILE = re.compile(r"part-([0-9a-f]{16})-\d{5,}\.parquet")
_PART_STATE = re.compile(r"part-([0-9a-f]{16})-\d{5,}(\.more|\.last)?")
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


def claim(plan: "Plan", *, overwrite: bool, update: bool) -> list[WorkUnit]:
    """Makes the folder this plan's, and gives the run's outline. The caller holds its lock.

    The record is replaced only when all that it would disown is gone, so this can be cut short.
    """
    folder, outline = plan.options.folder, plan.outline
    stored = folder.read(_RECORD)
    if stored is not None:
        revision = None if overwrite else _allowed_revision(plan, stored, update)
        if revision is None:
            _clear(folder, Revision())
        else:
            outline = revision.outline
            if not revision.is_empty:
                print(
                    f"Updating: {len(revision.new):,} new, {len(revision.changed):,} changed and "
                    f"{len(revision.removed):,} removed files.",
                    file=sys.stderr,
                )
                _clear(folder, revision)
            elif update and revision.checksums != stored_checksums(folder):
                _carry_over(folder, revision)
    remove_drafts(folder)
    encoded = json.dumps(_record_of(plan, outline)).encode()
    if stored != encoded:
        folder.write(_RECORD, encoded)
    return outline


def begin_attempt(folder: Folder) -> Destination:
    """From now on the run is unfinished, and the workers of any earlier job stop writing."""
    run_id = uuid.uuid4().hex
    folder.write(RUN_ID, run_id.encode())
    lease.release(folder)
    _remove_statistics(folder)  # this attempt may cut them into fewer files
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


def _record_of(plan: "Plan", outline: list[WorkUnit]) -> dict[str, Any]:
    return {
        "format_version": _RECORD_VERSION,
        **plan.settings,
        "unit_bytes": limits.UNIT_BYTES,
        "units": [
            [(shown(file.location), *file[1:]) for file in files_of([unit])] for unit in outline
        ],
    }


def _allowed_revision(plan: "Plan", stored: bytes, update: bool) -> Revision | None:
    """None if the stored run gives way. Raises UsageError if it can neither do that nor go on."""
    folder = plan.options.folder
    changes, units = _read_record(stored, _record_of(plan, []))
    if changes:
        advice = "Add --overwrite to replace it"
        if update:
            advice = "Give --overwrite in place of --update"
            if units:  # else no call could update it
                advice += ", or use the release, model, lists and options that made it"
    else:
        checksums = stored_checksums(folder) if update else None
        revision = revise(units, files_of(plan.outline), checksums)
        if update or revision.is_empty:
            refuse_unreachable(revision.removed, plan.options.inputs)
            return revision
        changes = revision.named()
        advice = "Add --update to bring it up to date or --overwrite to replace it"
    # A run that failed before it finished anything is not worth a refusal.
    if marked_parts(folder) or folder.exists(MANIFEST):
        raise UsageError(
            f"{folder} holds a run with other input or settings: {'; '.join(changes)}. "
            f"{advice}, or give another --output"
        )
    return None


def _read_record(stored: bytes, new: dict[str, Any]) -> tuple[list[str], list[WorkUnit]]:
    """How the stored settings differ from the new, and the stored outline."""
    try:
        old = json.loads(stored)
        if old["format_version"] != _RECORD_VERSION:
            return ["another release of varlik wrote it"], []
        changes = [
            f"{name} has changed" for key, name in _SETTING_NAMES.items() if old[key] != new[key]
        ]
        for key, value in new["flags"].items():
            if (earlier := old["flags"].get(key)) != value:
                changes.append(
                    f"--{key.replace('_', '-')} was {_said(earlier)}, now {_said(value)}"
                )
        if not changes and old["columns"] != new["columns"]:
            changes.append("its tables have other columns")
        if not changes and old["unit_bytes"] != new["unit_bytes"]:
            changes.append("the input is cut into other units")
        return changes, [WorkUnit.of(InputFile(*file) for file in unit) for unit in old["units"]]
    except (ValueError, KeyError, TypeError, AttributeError):
        return [f"its {_RECORD} is damaged"], []


def _said(value: Any) -> str:
    if not value:
        return "not given"
    return "given" if value is True else ", ".join(value) if isinstance(value, list) else value


def _clear(folder: Folder, revision: Revision) -> None:
    """Removes a run's own files, but for those of the units that are kept. Marks go first."""
    folder.remove(STATE, [RUN_ID.removeprefix(f"{STATE}/")])
    folder.remove("", ["report.html"])
    _remove_statistics(folder)
    kept = {unit.name for unit in cut_units([old for old, _ in revision.kept], stored_cuts(folder))}
    for state in (DONE, PRINTS, VERDICTS):
        _remove_parts(folder, state, _PART_STATE, kept)
    for table in _TABLES:
        _remove_parts(folder, table, _PART_FILE, kept)
    _carry_over(folder, revision)


def _remove_parts(folder: Folder, name: str, pattern: re.Pattern, kept: Collection[str]) -> None:
    files = filter(None, map(pattern.fullmatch, folder.names(name)))
    folder.remove(name, [file[0] for file in files if file[1] not in kept])


def _remove_statistics(folder: Folder) -> None:
    folder.remove("", [MANIFEST])
    for statistic in STATISTICS:
        names = folder.names(statistic.folder)
        folder.remove(statistic.folder, list(filter(STATS_FILE.fullmatch, names)))


def _carry_over(folder: Folder, revision: Revision) -> None:
    """Keeps what is known of the files that are unchanged, though they may have been touched."""
    stored = stored_cuts(folder)
    cuts = {
        unit.fingerprint: stored[old.fingerprint]
        for old, now in revision.kept
        if stored and old.fingerprint in stored
        for unit in (old, now)
    }
    if cuts != stored:
        store_cuts(folder, cuts)
    store_checksums(folder, revision.checksums)
