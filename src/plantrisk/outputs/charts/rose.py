"""Wind roses for the day and the night, to one scale, as SVG."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from plantrisk.outputs.colours import FAINT, INK
from plantrisk.plant.arrays import Floats


class SpeedClass(NamedTuple):
    label: str
    colour: str


# The edges by which observations are classed. ColorBrewer's Blues, with the lightest wind, which
# carries a cloud farthest, darkest.
SPEED_CLASSES = (
    SpeedClass("under 2.5 m/s", "#08306b"),
    SpeedClass("2.5 to 6 m/s", "#4292c6"),
    SpeedClass("over 6 m/s", "#c6dbef"),
)
_RADIUS, _SIZE = 80, 200
_SECTORS_OF_AN_EVEN_ROSE = 12

Rows = Sequence[Mapping[str, Any]]


def petals(rows: Rows) -> tuple[Floats, Floats]:
    """The middles of the commonest sectors, and the share of each by speed class.

    `rows` are of the `weather` table. A row of another width is spread by its overlap.
    """
    [(width_deg, _)] = Counter(row["sector_deg"] for row in rows).most_common(1)
    first_deg = next(row["from_deg"] for row in rows if row["sector_deg"] == width_deg)
    count = round(360 / width_deg) if width_deg <= 90 else _SECTORS_OF_AN_EVEN_ROSE
    middles_deg, half_deg = (first_deg + np.arange(count) * 360 / count) % 360, 180 / count
    from_deg, sector_deg, wind_m_s, probability = (
        np.array([row[key] for row in rows], float)[:, None]
        for key in ("from_deg", "sector_deg", "wind_m_s", "probability")
    )
    apart_deg = (middles_deg - from_deg + 180) % 360 - 180
    overlap_deg = sum(
        np.clip(apart_deg + turn + half_deg, -sector_deg / 2, sector_deg / 2)
        - np.clip(apart_deg + turn - half_deg, -sector_deg / 2, sector_deg / 2)
        for turn in (-360, 0, 360)
    )
    speed_class = (wind_m_s >= 2.5).astype(int) + (wind_m_s > 6)
    of_class = speed_class == np.arange(len(SPEED_CLASSES))
    shares = of_class.T @ (probability * overlap_deg / sector_deg)
    return middles_deg, shares / probability.sum()


def _at(radius: float, bearing_deg: float) -> str:
    angle = math.radians(bearing_deg)
    return f"{radius * math.sin(angle):.1f} {-radius * math.cos(angle):.1f}"


def _rose(middles_deg: Floats, shares: Floats, rings: Floats) -> Iterator[str]:
    per_share, half_deg = _RADIUS / rings[-1], 0.88 * 180 / len(middles_deg)
    for ring in rings:
        yield f'<circle r="{ring * per_share:.1f}" fill="none" stroke="{FAINT}"/>'
    yield f'<path d="M{-_RADIUS} 0H{_RADIUS}M0 {-_RADIUS}V{_RADIUS}" stroke="{FAINT}"/>'
    for speeds, radii in reversed(
        list(zip(SPEED_CLASSES, shares.cumsum(0) * per_share, strict=True))
    ):
        wedges = "".join(
            f"M0 0L{_at(r, middle - half_deg)}A{r:.1f} {r:.1f} 0 0 1 {_at(r, middle + half_deg)}z"
            for middle, r in zip(middles_deg, radii, strict=True)
        )
        yield f'<path d="{wedges}" fill="{speeds.colour}"/>'
    for quarter, name in enumerate("NESW"):
        yield f'<text dy="4" transform="translate({_at(_RADIUS + 9, 90 * quarter)})">{name}</text>'
    # Off the axes, which have their own letters.
    diagonals_deg = np.arange(45, 360, 90)
    quietest_deg = diagonals_deg[
        np.interp(diagonals_deg, middles_deg, shares.sum(0), period=360).argmin()
    ]
    for ring in rings:
        yield (
            f'<text dy="3" transform="translate({_at(ring * per_share, quietest_deg)})" '
            f'font-size="9" stroke="#fff" stroke-width="2.5" paint-order="stroke">'
            f"{100 * ring:g} %</text>"
        )


def wind_roses(weather: Rows) -> str:
    periods = {name: [row for row in weather if row["period"] == name] for name in ("day", "night")}
    roses = {name: petals(rows) for name, rows in periods.items() if rows}
    longest = max(shares.sum(0).max() for _, shares in roses.values())
    step = next(s for s in (0.01, 0.02, 0.05, 0.1, 0.2, 0.5) if longest <= 4.001 * s)
    rings = step * np.arange(1, math.ceil(longest / step - 1e-6) + 1)
    drawn = "".join(
        f'<g class="{name}" transform="translate({(place + 0.5) * _SIZE} {_SIZE / 2})">'
        f'{"".join(_rose(*rose, rings))}<text x="{-_RADIUS}" y="{-_RADIUS}" font-weight="bold">'
        f"{name.title()}</text></g>"
        for place, (name, rose) in enumerate(roses.items())
    )
    return (
        f'<svg viewBox="0 0 {2 * _SIZE} {_SIZE}" role="img" aria-label="Wind roses" font-size="11" '
        f'text-anchor="middle" fill="{INK}">{drawn}</svg>'
    )
