"""Cutting the input into work units. They depend on the input alone, never on the workers.

The outline comes from names and sizes, and has each large file as one unit. Finding where such a
file can be cut means reading it, which the job does.
"""

import json
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice, pairwise
from typing import IO, Any

from ner.errors import VarlikError
from transforms.read import limits
from transforms.read.containers import compression, zip_archive
from transforms.read.decoding import wide_encoding
from transforms.read.detection import container_of, format_of
from transforms.read.formats.contract import IndexedFormat
from transforms.read.options import ReadOptions
from transforms.read.planning.sampling import check_fields
from transforms.read.records import Fault
from transforms.read.storage.listing import list_files
from transforms.read.streams import Stream, file_chunks
from transforms.read.units import InputFile, Piece, WorkUnit, files_of, shown, unpacked_estimate

_FILES_IN_A_UNIT = 2000
# So few files cost little as a unit each, and an update then redoes none but the changed ones.
_FILES_LEFT_APART = 32

# Each piece of a file as the fields of `Piece` after the first, which JSON can hold.
Cuts = list[Sequence[Any]]


def plan_units(
    inputs: Sequence[str], options: ReadOptions, exclude: Sequence[str] = ()
) -> list[WorkUnit]:
    """The units that the job arrives at, worked out in this process."""
    outline = outline_units(inputs, options, exclude)
    cuts = {unit.fingerprint: find_cuts(unit, options) for unit in uncut_units(outline, {})}
    return cut_units(outline, cuts)


def outline_units(
    inputs: Sequence[str], options: ReadOptions, exclude: Sequence[str] = ()
) -> list[WorkUnit]:
    """The outline of the files, folders, patterns and URLs in `inputs`, outside folders `exclude`.

    Raises UsageError if an input matches nothing or its fields do not fit the options.
    """
    files = list_files([inputs] if isinstance(inputs, str) else inputs, exclude)
    with _reading("the input", is_remote=any("://" in file.location for file in files)):
        check_fields(files, options)
    return list(group_files(files))


def uncut_units(outline: Sequence[WorkUnit], cuts: Mapping[str, Cuts]) -> list[WorkUnit]:
    """The large files that `cuts`, which is by fingerprint, says nothing of."""
    large = filter(_may_be_cut, outline)
    return [unit for unit in large if not cuts or unit.fingerprint not in cuts]


def pack_outline(outline: Sequence[WorkUnit]) -> bytes:
    """The files by column, which is several times smaller and faster than their pickle."""
    files = files_of(outline)
    columns = [[file[at] for file in files] for at in range(len(InputFile._fields))]
    counts = [len(unit.pieces) for unit in outline]
    return zlib.compress(json.dumps([counts, columns]).encode(), 1)


def unpack_outline(packed: bytes) -> list[WorkUnit]:
    counts, columns = json.loads(zlib.decompress(packed))
    files = map(InputFile, *columns)
    return [WorkUnit.of(islice(files, count)) for count in counts]


def cut_units(outline: Sequence[WorkUnit], cuts: Mapping[str, Cuts]) -> list[WorkUnit]:
    units = []
    for unit in outline:
        if cuts and (own := cuts.get(unit.fingerprint)):
            units += [WorkUnit((Piece(unit.pieces[0].file, *cut),)) for cut in own]
        else:
            units.append(unit)
    return units


def find_cuts(unit: WorkUnit, options: ReadOptions) -> Cuts:
    """Empty for a file that has to be read whole."""
    file = unit.pieces[0].file
    with _reading(shown(file.location), is_remote="://" in file.location), file.open() as opened:
        try:
            return _cuts(file, opened, options) if opened.seekable() else []
        except Fault:  # reading will report it
            return []


@contextmanager
def _reading(what: str, *, is_remote: bool) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        # Each remote storage has errors of its own.
        if isinstance(error, VarlikError) or not (is_remote or isinstance(error, OSError)):
            raise
        cause = " ".join(shown(str(error) or type(error).__name__).split())
        raise VarlikError(f"cannot read {what}: {cause}; check the storage") from error


def group_files(files: list[InputFile]) -> Iterator[WorkUnit]:
    group: list[InputFile] = []
    group_work, most = 0, _FILES_IN_A_UNIT if len(files) > _FILES_LEFT_APART else 1
    for file in files:
        work = unpacked_estimate(file, file.size)
        if group and (group_work + work > limits.UNIT_BYTES or len(group) == most):
            yield WorkUnit.of(group)
            group, group_work = [], 0
        group.append(file)
        group_work += work
    if group:
        yield WorkUnit.of(group)


def _may_be_cut(unit: WorkUnit) -> bool:
    file = unit.pieces[0].file
    # A compressed file has one way in. Not opening it saves a request for each file of a crawl.
    has_one_way_in = file.is_streamed or file.location.casefold().endswith(compression.SUFFIXES)
    return not has_one_way_in and unpacked_estimate(file, file.size) > limits.UNIT_BYTES


def _cuts(file: InputFile, opened: IO[bytes], options: ReadOptions) -> Cuts:
    stream = Stream(file_chunks(opened))
    source = replace(file.source(options), head=stream.peek(limits.HEAD_BYTES))
    container = container_of(source)
    if isinstance(container, IndexedFormat):
        return _by_sections(file, container.section_sizes(opened))
    if container == "zip":
        sizes, offsets = zip_archive.sections(opened)
        return [
            (size, start, end, (offsets[start], offsets[end]) if offsets else None)
            for size, start, end in _by_sections(file, sizes)
        ]
    if container or wide_encoding(source.head, options.encoding):
        return []
    found = format_of(source)
    step = -(-file.size // -(-file.size // limits.UNIT_BYTES))
    starts = range(0, file.size, step) if found.by_line else found.record_starts(stream, source)
    at = [0]
    for offset in starts:
        if offset - at[-1] >= step:
            at.append(offset)
    return [
        *((end - start, start, end) for start, end in pairwise(at)),
        (file.size - at[-1], at[-1]),
    ]


def _by_sections(file: InputFile, unpacked_sizes: list[int]) -> Cuts:
    """Runs of row groups or of members."""
    total = sum(unpacked_sizes) or 1
    # Each piece has its own allowance, so a file past the limit is left whole to meet it once.
    if total > compression.unpacked_limit(file.size):
        return []
    cuts: Cuts = []
    start = size = 0
    for end, section in enumerate(unpacked_sizes, 1):
        size += section
        if size >= limits.UNIT_BYTES or end == len(unpacked_sizes):
            cuts.append((file.size * size // total, start, end))
            start, size = end, 0
    return cuts
