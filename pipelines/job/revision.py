"""How the input differs from what a run was made of, and which of the run's units still hold.

A unit keeps its files from run to run. If they were grouped anew, one more small file would move
all those after it into other units.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from pipelines.job.checksums import Checksum, confirmed
from transforms.read.planning.planner import group_files
from transforms.read.units import InputFile, WorkUnit, files_of, shown


@dataclass
class Revision:
    outline: list[WorkUnit] = field(default_factory=list)
    # Each unit that holds, as it was stored and as it is listed now.
    kept: list[tuple[WorkUnit, WorkUnit]] = field(default_factory=list)
    checksums: dict[str, Checksum] = field(default_factory=dict)  # of the unchanged files
    new: list[str] = field(default_factory=list)
    changed: list[str] = field(default_factory=list)
    removed: list[str] = field(default_factory=list)

    @property
    def is_empty(self) -> bool:
        return not (self.new or self.changed or self.removed)

    def named(self) -> list[str]:
        kinds = {
            "has changed": self.changed,
            "is new": self.new,
            "is no longer input": self.removed,
        }
        return [
            f"{names[0]} {kind}" + (f" (and {len(names) - 1:,} more)" if len(names) > 1 else "")
            for kind, names in kinds.items()
            if names
        ]


def revise(
    stored: Sequence[WorkUnit], files: Sequence[InputFile], checksums: Mapping[str, Checksum] | None
) -> Revision:
    """`stored` has its files' names as they are shown. Only an update gives `checksums`."""
    revision = Revision()
    listed: dict[str, list[InputFile]] = {}  # two signed addresses may be shown alike
    for file in reversed(files):
        listed.setdefault(shown(file.location), []).append(file)
    loose: list[InputFile] = []
    for unit in stored:
        own, holds = [], True
        for old in files_of([unit]):
            if not listed.get(old.location):
                revision.removed.append(old.location)
                holds = False
                continue
            own.append(listed[old.location].pop())
            if not _is_unchanged(old, own[-1], checksums, revision.checksums):
                revision.changed.append(old.location)
                holds = False
        if holds:
            revision.kept.append((unit, WorkUnit.of(own)))
        else:
            loose += own
    new = sorted(file for left in listed.values() for file in left)
    revision.new = [shown(file.location) for file in new]
    units = [*(now for _, now in revision.kept), *group_files(sorted(loose + new))]
    revision.outline = sorted(units, key=lambda unit: unit.pieces[0].file.location)
    return revision


def _is_unchanged(
    old: InputFile,
    now: InputFile,
    checksums: Mapping[str, Checksum] | None,
    unchanged: dict[str, Checksum],
) -> bool:
    if old.size != now.size:
        return False
    if checksums is None:
        return old.version == now.version
    if (known := checksums.get(old.location)) is None:
        # Where a storage tells no version, only reading the file again can bring it up to date.
        return bool(old.version) and old.version == now.version
    if (found := confirmed(now, known, is_same_version=old.version == now.version)) is None:
        return False
    unchanged[old.location] = found
    return True
