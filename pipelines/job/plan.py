"""All that a run depends on, loaded and checked before any work starts."""

import json
from dataclasses import asdict, dataclass
from importlib.metadata import version
from typing import Any

from ner.entities.columns import ENTITY_SCHEMA
from pipelines.job.options import Options
from transforms.read.records import document_schema
from transforms.read.units import WorkUnit, shown
from transforms.resources import Lists, ModelRef, pack_lists


@dataclass(frozen=True)
class Plan:
    options: Options
    outline: list[WorkUnit]  # the units, with each large file still whole
    model: ModelRef
    lists: Lists
    # All that decides the rows, apart from the input: a run resumes only if these are the same.
    settings: dict[str, Any]
    # The manifest, less what only the end of the run can tell.
    description: dict[str, Any]


def make_plan(options: Options, outline: list[WorkUnit]) -> Plan:
    model = ModelRef.to(options.model)
    lists = pack_lists(options.gazetteers, options.aliases, options.geonames)
    flags = {
        **asdict(options.read),
        "dedup": options.dedup.exact,
        "near_dedup": options.dedup.near,
        "tokens": options.outputs.tokens,
        "phrases": options.outputs.phrases,
        "no_text": not options.outputs.text,
    }
    flags = json.loads(json.dumps(flags))  # as they will be read back: tuples become lists
    settings = {
        "version": version("varlik"),
        "model": model.checksum,
        "gazetteers": lists.load_gazetteers().fingerprint,
        "knowledge": lists.load_knowledge().fingerprint,
        "columns": [*document_schema(options.read).names, *ENTITY_SCHEMA.names],
        "flags": flags,
    }
    description = {
        "varlik_version": settings["version"],
        "model": {"name": shown(options.model), "checksum": model.checksum},
        "options": {
            "inputs": [shown(location) for location in options.inputs],
            "gazetteers": [f"{kind}={shown(path)}" for kind, path in options.gazetteers],
            "aliases": options.aliases and shown(options.aliases),
            "geonames": options.geonames and shown(options.geonames),
            **flags,
        },
    }
    return Plan(options, outline, model, lists, settings, description)
