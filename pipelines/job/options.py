"""What a user asks of `extract`."""

from dataclasses import dataclass, field

from transforms.copies.prints import Dedup
from transforms.folder import Folder
from transforms.parts import Outputs
from transforms.read.options import ReadOptions


@dataclass(frozen=True)
class Options:
    inputs: tuple[str, ...]
    folder: Folder
    read: ReadOptions = field(default_factory=ReadOptions)
    outputs: Outputs = field(default_factory=Outputs)
    model: str = "default"
    gazetteers: tuple[tuple[str, str], ...] = ()
    aliases: str | None = None
    geonames: str | None = None
    dedup: Dedup = field(default_factory=Dedup)
