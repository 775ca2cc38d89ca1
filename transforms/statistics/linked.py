"""`stats/linked/`: the statistics of names again, by `entity` and by the day as written."""

from transforms.statistics import names

_ENTITIES = names.entities("linked/entities", "entity")
LINKED = (
    _ENTITIES,
    names.pairs("linked/pairs", of=_ENTITIES),
    names.daily("linked/daily", of=_ENTITIES, day="day"),
)
