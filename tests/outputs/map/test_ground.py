"""The fence, bunds, the plot plan and web backgrounds."""

import math
import struct
import zlib

import geopandas as gpd
import pytest
from pyproj import Transformer

import plantrisk
from maps_support import colour_at, open_map, painted, position, sql
from support import ADVICE, event, item, skipping, write_study

EAST, NORTH = 652_400, 4_982_400


def png(*rows):
    """An image from rows of (red, green, blue)."""

    def chunk(kind, content):
        body = kind + content
        return struct.pack(">I", len(content)) + body + struct.pack(">I", zlib.crc32(body))

    header = struct.pack(">IIBBBBB", len(rows[0]), len(rows), 8, 2, 0, 0, 0)
    pixels = b"".join(b"\0" + b"".join(map(bytes, row)) for row in rows)
    parts = chunk(b"IHDR", header), chunk(b"IDAT", zlib.compress(pixels)), chunk(b"IEND", b"")
    return b"\x89PNG\r\n\x1a\n" + b"".join(parts)


def square(west, south, side):
    corners = [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]
    points = (f"{EAST + west + i * side} {NORTH + south + j * side}" for i, j in corners)
    return f"POLYGON (({', '.join(points)}))"


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """Two tanks 100 m apart, over a plan that is red in the north-west and blue elsewhere."""
    folder = tmp_path_factory.mktemp("ground")
    bounds = [EAST, NORTH, EAST + 100, NORTH + 100]
    study = write_study(
        folder / "study",
        {"site": {"crs": "EPSG:32632", "plot_plan_bounds": bounds}},
        equipment=[item("A", EAST, NORTH), item("B", EAST + 100, NORTH + 100)],
        human_error=[event("A", "fire", 1e-3)],
        fence=[{"name": "Perimeter", "geometry": square(-12, -12, 124)}],
        bunds=[{"id": "one", "geometry": square(-10, -10, 20)}],
        population=[{"id": "gate", "x": EAST + 9, "y": NORTH, "people": 2}],
    )
    red, blue = [(255, 0, 0)] * 10, [(0, 0, 255)] * 10
    (study / "plot_plan.png").write_bytes(png(*[red + blue] * 10, *[blue + blue] * 10))
    with skipping(*ADVICE, "workbook", "report"):
        plantrisk.run(study, folder / "out")
    return folder / "out"


def test_the_fence_bunds_contours_and_receptors_are_layers(out):
    def read(name):
        return gpd.read_file(out / "layers.gpkg", layer=name)

    assert read("fence").length[0] == pytest.approx(4 * 124)
    assert read("bunds").area[0] == pytest.approx(400)
    assert read("receptors").geometry[0].coords[0] == pytest.approx((EAST + 9, NORTH), abs=0.01)
    contours = read("risk_contours")
    assert len(contours) == sql(out, "SELECT count(*) FROM risk_contours")[0][0] > 0
    assert contours.area.to_numpy() == pytest.approx(contours["area_m2"].to_numpy(), rel=1e-3)


def test_the_plot_plan_lies_under_the_map_the_right_way_up(browser, out):
    with open_map(browser, out) as page:
        (ax, ay, _), (bx, by, _) = position(page, "A"), position(page, "B")

        def reddish(east, north):
            colour = colour_at(page, ax + east * (bx - ax), ay + north * (by - ay), solid=150)
            return colour and int(colour[1:3], 16) > int(colour[5:], 16)

        assert [reddish(0.25, 0.75), reddish(0.75, 0.75), reddish(0.25, 0.25)] == [
            True,
            False,
            False,
        ]
        assert "Perimeter" in [label["text"] for label in painted(page, "labels", "m.placed")]
        page.get_by_label("Plot plan").uncheck()
        assert reddish(0.25, 0.75) is None


def test_web_mercator_falls_on_the_items(browser, out):
    [(lon, lat)] = sql(out, "SELECT lon, lat FROM equipment WHERE id = 'B'")
    x, y = Transformer.from_crs(4326, 3857, always_xy=True).transform(lon, lat)
    with open_map(browser, out) as page:
        placed = painted(page, "tiles", f"m.fromMercator({x}, {y})")
        at = painted(
            page, "data", "[m.items.x_m, m.items.y_m].map((c) => c[m.itemNumber.get('B')])"
        )
    assert placed == pytest.approx(at, abs=0.1)


def test_a_background_is_fetched_only_on_request_and_not_kept_in_the_url(browser, out, tmp_path):
    [(lon, lat)] = sql(out, "SELECT lon, lat FROM equipment WHERE id = 'A'")
    tile = tmp_path / "tile.png"
    tile.write_bytes(png([(0, 255, 0)]))
    with open_map(browser, out, "background=street") as page:
        # A local file stands in for the tile server.
        painted(page, "tiles", f"m.SOURCES.street.url = '{tile.as_uri()}?{{z}}/{{x}}/{{y}}'")
        asked = []
        page.on("request", lambda request: asked.append(request.url.partition("?")[2]))
        assert page.get_by_label("Background").input_value() == "none"
        with page.expect_request_finished():
            page.get_by_label("Background").select_option("street")
        assert "OpenStreetMap contributors" in page.text_content("#credit")
        assert "background" not in page.url
        painted(page, "plan", "null")
    # The tile that holds tank A, by the usual numbering of web maps.
    x = (lon + 180) / 360 * 2**19
    y = (1 - math.asinh(math.tan(math.radians(lat))) / math.pi) / 2 * 2**19
    assert f"19/{int(x)}/{int(y)}" in asked


def test_a_study_with_no_georeference_offers_no_background(browser, depot_out):
    with open_map(browser, depot_out) as page:
        assert page.get_by_label("Domino links").count() == 1
        assert page.get_by_label("Background").count() == 0
