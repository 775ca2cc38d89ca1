"""A recipe: the TOML file that says how a model is trained."""

import os
import tomllib
from dataclasses import asdict, dataclass, field, fields, replace
from pathlib import Path
from typing import Any, Self, get_origin

from gazetteers.files import read_text
from gazetteers.tables import lines_of
from ner.corpora.copies import STYLES
from ner.corpora.formats import type_name
from ner.crf.schemes import SCHEMES
from ner.errors import UsageError
from ner.features.templates import Template, column_name, parse_templates

RECIPES = Path(__file__).with_name("recipes")
FORMAT_VERSION = 1
TRAINERS = ("lbfgs", "l2sgd", "ap", "pa", "arow")
_DEEPEST_EXTENSION = 12
_KINDS: dict[type, str] = {
    str: "text in quotes",
    list: "a list",
    dict: "a table",
    bool: "true or false",
}
_KINDS |= {int: "a whole number without quotes", float: "a number without quotes"}
_TRAINER_ITERATIONS = {"lbfgs": 120, "l2sgd": 20, "ap": 12, "pa": 12, "arow": 12}


@dataclass(frozen=True)
class Recipe:
    name: str
    templates: str = ""
    without: list[str] = field(default_factory=list)  # columns whose templates are dropped
    scheme: str = "iob2"
    states: str = "tokens"
    types: list[str] = field(default_factory=list)  # empty for all that the corpora have
    trainer: str = "lbfgs"
    parameters: dict[str, Any] = field(default_factory=dict)
    min_count: int = 1
    copies: dict[str, float] = field(default_factory=dict)
    min_weight: float = 0.0
    temperature: float = 1.0
    seed: int = 0
    # The grammar of dates, times and amounts constrains the spans. It plays no part in training.
    grammar: bool = False
    name_rules: bool = False  # the same for the rules of `ner.name_rules`

    def __post_init__(self) -> None:
        for each in fields(self):
            wanted: Any = get_origin(each.type) or each.type
            value = getattr(self, each.name)
            if not isinstance(value, int | float if wanted is float else wanted):
                raise ValueError(f"{each.name} must be {_KINDS[wanted]}, not {value!r:.60}")
        choices = {
            "scheme": SCHEMES,
            "states": ("tokens", "morphemes", "words"),
            "trainer": TRAINERS,
        }
        for name, allowed in choices.items():
            if getattr(self, name) not in allowed:
                raise ValueError(f"{name} must be one of {', '.join(allowed)}")
        if self.states != "tokens" and self.scheme == "boundaries":
            raise ValueError("the scheme boundaries needs tokens as its states")
        for style, share in self.copies.items():
            if style not in STYLES or not isinstance(share, int | float) or not 0 <= share <= 1:
                raise ValueError(f"copies takes shares from 0 to 1 for {', '.join(STYLES)}")
        if not 0 < self.temperature < 1000:
            raise ValueError("temperature must be above 0 and below 1000")
        for column in self.without:
            column_name(str(column))
        if not self.parsed_templates():
            raise ValueError("it has no U template")

    def parsed_templates(self) -> list[Template]:
        templates = parse_templates(self.templates)
        return [each for each in templates if not any(name in self.without for _, name in each)]

    def but(self, **changes: Any) -> Self:
        return replace(self, **changes)

    def with_trainer(self, trainer: str) -> Self:
        """Keeps the parameters that choose features; the others belong to the former trainer."""
        kept = {
            name: value for name, value in self.parameters.items() if name.startswith("feature.")
        }
        return replace(
            self,
            trainer=trainer,
            parameters=kept | {"max_iterations": _TRAINER_ITERATIONS[trainer]},
        )

    def as_dict(self) -> dict[str, Any]:
        return asdict(self)


def recipe_names() -> list[str]:
    return sorted(path.stem for path in RECIPES.glob("*.toml"))


def _beside(location: str, name: str) -> str:
    return name if "://" in name else os.path.join(os.path.dirname(location), name)


def _read(location: str, role: str = "") -> str:
    try:
        return read_text(location, megabytes=1)
    except ValueError as error:
        raise ValueError(f"{role}, {location}: {error}" if role else error) from None


def _parsed(text: str) -> dict[str, Any]:
    """The settings, whatever the letter case of their names and of the choices."""
    # Text that is copied from a page brings no-break spaces and fences with it.
    settings = tomllib.loads("\n".join(lines_of(text.replace("\xa0", " "))))
    own = {key.lower().replace("-", "_"): value for key, value in settings.items()}
    if len(own) < len(settings):
        raise ValueError("two settings differ only in letter case; keep one")
    for key in ("scheme", "states", "trainer"):
        if isinstance(own.get(key), str):
            own[key] = own[key].strip().lower()
    if isinstance(own.get("types"), list):
        own["types"] = [type_name(str(name)) for name in own["types"]]
    return own


def _settings(location: str, depth: int = 0) -> dict[str, Any]:
    if depth > _DEEPEST_EXTENSION:
        raise ValueError("its recipes extend each other in a circle")
    if location in recipe_names():
        location = str(RECIPES / f"{location}.toml")
    own = _parsed(_read(location, "the recipe that it extends") if depth else _read(location))
    if not isinstance(version := own.pop("format_version", FORMAT_VERSION), int | float):
        raise ValueError(f"format_version must be {_KINDS[int]}")
    if version != FORMAT_VERSION:
        raise ValueError("its format_version is not one that this release reads; upgrade varlik")
    if "template_file" in own:
        in_file = _read(_beside(location, str(own.pop("template_file"))), "its template_file")
        own["templates"] = f"{own.get('templates', '')}\n{in_file}"
    if "extends" not in own:
        return own
    if not (parent := str(own.pop("extends"))):
        raise ValueError("extends is empty; name a recipe or a TOML file")
    is_shipped = parent.lower() in recipe_names()
    base = _settings(parent.lower() if is_shipped else _beside(location, parent), depth + 1)
    own["templates"] = f"{base.get('templates', '')}\n{own.get('templates', '')}"
    if own.get("trainer", base.get("trainer")) == base.get("trainer"):
        own["parameters"] = {**base.get("parameters", {}), **own.get("parameters", {})}
    else:
        own.setdefault("parameters", {})
    return base | own


def load_recipe(name_or_path: str) -> Recipe:
    if name_or_path not in recipe_names() and not Path(name_or_path).suffix:
        raise UsageError(
            f"no recipe {name_or_path}; give a TOML file or one of {', '.join(recipe_names())}"
        )
    try:
        settings: dict[str, Any] = {"name": Path(name_or_path).stem} | _settings(name_or_path)
        if unknown := set(settings) - {each.name for each in fields(Recipe)}:
            raise ValueError(f"there is no setting {min(unknown)}; docs/training.md lists them")
        return Recipe(**settings)
    except (ValueError, TypeError) as error:
        raise UsageError(f"cannot use the recipe {name_or_path}: {error}") from None
