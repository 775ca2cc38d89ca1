"""All that a run depends on, loaded and checked before any work starts."""

from dataclasses import asdict, dataclass
from importlib.metadata import version
from typing import Any

from pipelines.job.options import Options
from transforms.read.units import WorkUnit, shown
from transforms.resources import Lists, ModelRef, pack_lists


@dataclass(frozen=True)
class Plan:
    options: Options
    units: list[WorkUnit]
    model: ModelRef
    lists: Lists
    # All that decides the rows, apart from the input: a run resumes only if these are the same.
    settings: dict[str, Any]
    # The manifest, less what only the end of the run can tell.
    description: dict[str, Any]


def make_plan(options: Options, units: list[WorkUnit]) -> Plan:
    model = ModelRef.to(options.model)
    lists = pack_lists(options.gazetteers, options.aliases, options.geonames)
    flags = {
        **asdict(options.read),
        "keep": list(options.read.keep),
        "dedup": options.dedup,
        "tokens": options.outputs.tokens,
        "phrases": options.outputs.phrases,
        "no_text": not options.outputs.text,
    }
    settings = {
        "version": version("varlik"),
        "model": model.checksum,
        "gazetteers": lists.load_gazetteers().fingerprint,
        "knowledge": lists.load_knowledge().fingerprint,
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
    return Plan(options, units, model, lists, settings, description)
