"""A small study for the map's tests, and reading the page."""

import itertools

import duckdb
import pytest

from browser_support import open_page
from support import event, item, link, write_study

HOSTILE = [
    "</script><script>alert(1)</script>",
    "<img src=x onerror=alert(2)>",
    "${alert(3)} `q` {{ 7*7 }} {% raw",
    'a&b=c#d "e" \\ <!-- Ü 罐',
    "__proto__",
]

# An element's text, with each figure as the page holds it before rounding.
_UNROUNDED = r"""(element) => {
    const copy = element.cloneNode(true);
    for (const data of copy.matches("data") ? [copy] : copy.querySelectorAll("data")) {
        if (/^[-\d.,×−]+$/.test(data.textContent)) data.textContent = data.value;
    }
    return copy.textContent;
}"""


def close(expected):
    """Equal to three digits."""
    return pytest.approx(expected, rel=5.1e-3, abs=0)


def depot(folder, settings=None, **tables):
    """Tanks A, B and C in a row, whose links are given; then one harmless, one unknown, one idle.

    A burns at 1e-4 by human error, so B at 5e-5 and C at 1e-5. Lightning adds 2e-3 at C.
    """
    usual = {
        "equipment": [
            item("A", 0, 0, name="Tank by the gate"),
            item("B", 40, 0),
            item("C", 80, 0, diameter_m=20, inventory_kg=1_600_000),
            item(
                "LPG",
                0,
                900,
                kind="horizontal_vessel",
                substance="propane",
                diameter_m=3,
                height_m=4,
                length_m=12,
                bearing_deg=90,
                inventory_kg=20_000,
                pressure_barg=7,
            ),
            item("X", 900, 900, substance="mystery"),
            item("IDLE", 900, 0, substance="water"),
        ],
        "substances": [
            {"name": "mystery", "state": "liquid", "flammable": False, "liquid_density_kg_m3": 1000}
        ],
        "human_error": [
            event("A", "fire", 1e-4),
            event("LPG", "5mm", 3e-5),
            event("X", "25mm", 1e-6),
        ],
        "other_events": [event("C", "fire", 2e-3, hazard="lightning")],
        "escalation": [link("A", "B", 0.5), link("B", "C", 0.2), link("C", "B", 0.0)],
    }
    return write_study(folder, settings, **(usual | tables))


def hostile(folder):
    """Markup and template characters wherever a study can put text."""
    text = " ".join(HOSTILE)
    return write_study(
        folder,
        {"name": text, "illustrative": f"Made up {text}", "notes": [text]},
        equipment=[item(id, 18 * i, 0, name=f"name {id}") for i, id in enumerate(HOSTILE)],
        other_events=[event(id, "fire", 1e-4, hazard="<b>hail{{x}}") for id in HOSTILE],
        escalation=[link(a, b, 0.5) for a, b in itertools.pairwise(HOSTILE)],
        population=[{"id": id, "x": 18 * i, "y": 6, "people": 9} for i, id in enumerate(HOSTILE)],
        fence=[{"name": text, "geometry": "LINESTRING (-20 -20, 90 -20)"}],
    )


def sql(out, query, *parameters):
    with duckdb.connect(out / "results.duckdb", read_only=True) as connection:
        return connection.execute(query, parameters).fetchall()


def open_map(browser, out, fragment="", **options):
    return open_page(browser, out / "map.html", fragment, ready="body[data-ready]", **options)


def painted(page, module, expression):
    """`expression` of one of the page's modules, named `m`, once the map has been redrawn."""
    return page.evaluate(
        f"""async () => {{
            await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
            const m = await import("{module}");
            return {expression};
        }}"""
    )


def arrows(page):
    """The links that are drawn, as pairs of ids."""
    ids = painted(page, "data", "m.items.id")
    drawn = painted(page, "arrows", "m.drawn.arrows")
    pairs = {(ids[arrow["source"]], ids[arrow["target"]]) for arrow in drawn}
    return pairs | {(ids[a["target"]], ids[a["source"]]) for a in drawn if a.get("back")}


def position(page, item_id):
    """Where an item's centre is in the window, and the pixels in a metre."""
    return page.evaluate(
        """async (id) => {
            const { items, itemNumber } = await import("data");
            const { map, sight } = await import("plan");
            const [view, item] = [sight(), itemNumber.get(id)];
            const { left, top } = map.getContainer().getBoundingClientRect();
            return [left + view.x(items.x_m[item]), top + view.y(items.y_m[item]), view.scale];
        }""",
        item_id,
    )


def colour_at(page, x, y, solid=255):
    """The map's paint at a point of the window, as #rrggbb; None where it is less `solid`."""
    painted(page, "plan", "null")
    *rgb, alpha = page.evaluate(
        """([x, y]) => {
            const canvas = document.querySelector("canvas.plan");
            const { left, top } = canvas.getBoundingClientRect();
            return [...canvas.getContext("2d").getImageData(x - left, y - top, 1, 1).data];
        }""",
        [x, y],
    )
    return "#" + bytes(rgb).hex() if alpha >= solid else None


def shown_number(text):
    """A figure as the page prints it, with or without a power of ten; None for no data."""
    text = text.replace(",", "").replace("×10", "e").replace("−", "-").strip()
    return None if text == "no data" else float(text.split()[0])


def figures(page, selector):
    """The figure in each element, before rounding."""
    texts = page.locator(selector).evaluate_all(f"(all) => all.map({_UNROUNDED})")
    return [shown_number(text) for text in texts]


def table_rows(page, selector):
    """The text of each cell of a table's body, with figures before rounding."""
    return page.locator(f"{selector} > tbody > tr").evaluate_all(
        f"(rows) => rows.map((row) => [...row.cells].map({_UNROUNDED}))"
    )


def ranking(page):
    """The ranking as shown: {id: value}, in order."""
    ids = page.locator(".ranking tbody tr").evaluate_all("(all) => all.map((r) => r.dataset.item)")
    return dict(zip(ids, figures(page, ".ranking .value"), strict=True))
