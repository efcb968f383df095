"""What the map of a change and the map of a portfolio share: a map beside a list."""

from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any

import folium

from plantrisk.outputs.map.offline import ASSETS, json_element, render_page
from plantrisk.outputs.wording import WORDS, MeasureWords, plain

FILES = Path(__file__).parent / "overviews"


def measure_words(columns: Iterable[str]) -> list[dict[str, str]]:
    return [asdict(WORDS.get(c) or MeasureWords(c, plain(c), "", "")) for c in columns]


def overview_page(leaflet_map: folium.Map, *, name: str, title: str, data: Any, run_id: str) -> str:
    """`overviews/<name>.js` draws the page from the element `data-<name>`."""
    shared = [ASSETS / f"{module}.js" for module in ("browser", "dom", "format", "scale")]
    frame = (FILES / "frame.html").read_text(encoding="utf-8")
    return render_page(
        leaflet_map,
        title=title,
        body=frame + json_element(f"data-{name}", data),
        styles=[FILES / "frame.css"],
        scripts=[*shared, FILES / "frame.js", FILES / f"{name}.js"],
        entry=name,
        run_id=run_id,
    )
