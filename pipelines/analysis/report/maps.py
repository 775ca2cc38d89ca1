"""Places as circles on a map of Türkiye or of the world, in SVG."""

import json
import math
from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import NamedTuple

OUTLINES = Path(__file__).with_name("outlines.json")
_MOST_LABELS = 14


class Spot(NamedTuple):
    name: str
    country: str | None
    latitude: float
    longitude: float
    mentions: int


class View(NamedTuple):
    """An equirectangular projection that is true to shape at the `parallel`."""

    name: str
    west: float
    east: float
    south: float
    north: float
    parallel: float
    width: int = 1000

    @property
    def height(self) -> int:
        return round(self.project(self.south, self.west)[1])

    def project(self, latitude: float, longitude: float) -> tuple[float, float]:
        scale = self.width / (self.east - self.west)
        stretch = 1 / math.cos(math.radians(self.parallel))
        return (longitude - self.west) * scale, (self.north - latitude) * scale * stretch


TURKIYE = View("Türkiye", 25.3, 45.2, 35.1, 42.75, 39)
WORLD = View("World", -135, 180, -48, 72, 39.5)


def draw_map(view: View, spots: Sequence[Spot]) -> str:
    """`spots` come with the commonest first. A circle's area stands for its mentions."""
    outlines = json.loads(OUTLINES.read_text("utf-8"))[view.name]
    circles: list[str] = []
    labels: list[str] = []
    taken: list[tuple[float, float, float]] = []
    for spot in spots:
        x, y = view.project(spot.latitude, spot.longitude)
        largest = min(32, 8 + 3 * spots[0].mentions)
        radius = max(2.0, largest * math.sqrt(spot.mentions / spots[0].mentions))
        title = f"<title>{escape(spot.name)}: {spot.mentions:,}</title>"
        circles.append(f'<circle cx="{x:.0f}" cy="{y:.0f}" r="{radius:.1f}">{title}</circle>')
        half, top = 6 * len(spot.name) + 6, y - radius - 5
        x = min(max(x, half), view.width - half)
        is_free = all(abs(x - x2) > half + half2 or abs(top - y2) > 26 for x2, y2, half2 in taken)
        if is_free and len(labels) < _MOST_LABELS and 18 < top < view.height:
            taken.append((x, top, half))
            labels.append(f'<text x="{x:.0f}" y="{top:.0f}">{escape(spot.name)}</text>')
    return (
        f'<svg class="map" viewBox="0 0 {view.width} {view.height}" role="img"'
        f' aria-label="Map of places: {view.name}"><path class="land" d="{outlines["land"]}"/>'
        f'<path class="home" d="{outlines["home"]}"/>{"".join(circles + labels)}</svg>'
    )
