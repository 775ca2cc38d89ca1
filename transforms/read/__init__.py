"""Input files to batches of documents. Planning and reading need no Beam."""

from transforms.read.options import FORMATS, ReadOptions
from transforms.read.planning import plan_units
from transforms.read.reading import read_unit
from transforms.read.records import FILTER_REASONS, REJECT_SCHEMA, Records, document_schema
from transforms.read.units import WorkUnit

__all__ = [
    "FILTER_REASONS",
    "FORMATS",
    "REJECT_SCHEMA",
    "ReadOptions",
    "Records",
    "WorkUnit",
    "document_schema",
    "plan_units",
    "read_unit",
]
