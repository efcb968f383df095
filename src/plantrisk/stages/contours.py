"""Individual risk on a grid, with its contours and the GeoTIFF, and each harm's lethal area."""

import numpy as np
import pandas as pd

from plantrisk.outputs.layers.raster import write_raster
from plantrisk.outputs.map.surface import keep_surface
from plantrisk.risk.people.areas import lethal_areas_m2
from plantrisk.risk.people.contours import contours
from plantrisk.risk.people.grid import risk_grid
from plantrisk.risk.people.harms import STATION_COLUMNS, Harms, pack
from plantrisk.risk.people.overlap import Company, shares_on_grid
from plantrisk.store.database.run_store import RunStore, read_once


def run(store: RunStore) -> None:
    store.run_script("harms")
    harms = read_harms(store)
    if not len(harms.x_m):
        store.append("risk_grid", pd.DataFrame({"reach_m": [0.0], "highest_per_year": [0.0]}))
        return
    sources, hazards = read_sources(store)
    per_year = np.zeros((len(harms.x_m), len(hazards), 3))
    harm, layer, alone = sources["harm"], sources["layer"], sources["alone_per_year"]
    np.add.at(per_year, (harm, layer, 0), alone)
    in_company = (sources["frequency_per_year"] - alone).clip(lower=0)
    np.add.at(per_year, (harm, layer, 1 + sources["domino"].to_numpy(int)), in_company)
    place, pattern = store.query("SELECT place, pattern FROM harms ORDER BY harm").to_numpy().T
    rose, cell_m = store.read("wind_rose"), store.settings.method.risk_cell_m
    areas = pd.DataFrame({"lethal_area_m2": lethal_areas_m2(harms, pattern, rose)})
    store.append("harm_areas", areas.reset_index(names="harm"))
    grid = risk_grid(harms, place, per_year.reshape(len(per_year), -1), rose, cell_m)

    # The layers are of whole accidents, and of initiating and domino losses in company.
    layers = grid.per_year.reshape(*grid.per_year.shape[:2], len(hazards), 3)
    weather = np.bincount(rose["weather_class"], rose["probability"]).astype(float)
    rows = []
    for domino in (False, True):
        company = read_company(store, hazards, domino=domino)
        risk = shares_on_grid(harms, pattern, company, grid.x_m, grid.y_m, weather)
        risk *= layers[..., 1] + layers[..., 2] if domino else layers[..., 1]
        if domino:
            # Sampling must not leave more than there are accidents.
            most = np.bincount(company.layer, company.per_year, company.layers)
            np.minimum(risk, np.where(most > 0, most, np.inf), out=risk, casting="same_kind")
        risk += layers[..., 0]
        by_hazard = np.ascontiguousarray(np.moveaxis(risk, 2, 0))
        total = by_hazard.sum(axis=0)
        fields = {None: total} | dict(zip(hazards, by_hazard, strict=True))
        rows += [
            (place, name, domino, level, area.area, area.wkb)
            for place, (name, field) in enumerate(fields.items())
            for level, area in contours(grid, field)
        ]
    ordered = [row[1:] for row in sorted(rows, key=lambda row: (row[0], not row[2]))]
    columns = ["hazard", "domino", "level_per_year", "area_m2", "shape_wkb"]
    store.append("risk_contours", pd.DataFrame(ordered, columns=columns))
    about = {"cell_m": grid.cell_m, "reach_m": harms.reach_m.max(), "highest_per_year": total.max()}
    store.append("risk_grid", pd.DataFrame([about]))
    write_raster(store, grid, total)
    keep_surface(store, grid, risk, list(hazards))


def read_sources(store: RunStore) -> tuple[pd.DataFrame, pd.Index]:
    """The branches that can kill, and the hazards that their `layer` numbers."""
    sources = store.query(
        "SELECT harm, hazard, domino, frequency_per_year, alone_per_year FROM branch_harms"
    )
    layer, hazards = pd.factorize(sources["hazard"], sort=True)
    return sources.assign(layer=layer), hazards


def read_company(store: RunStore, hazards: pd.Index, *, domino: bool = True) -> Company:
    """The accidents of several losses; without `domino`, only their initiating ones."""
    losses = store.query(
        "SELECT accident, harm::INTEGER AS harm FROM loss_harms WHERE losses > 1"
        + ("" if domino else " AND source < 0 AND hazard IN (SELECT hazard FROM curve_levels)")
    )
    rows = store.query("SELECT hazard, frequency_per_year, losses FROM kept_accidents")
    layer = hazards.get_indexer(rows["hazard"])
    per_year = rows["frequency_per_year"].where((rows["losses"] > 1) & (layer >= 0), 0.0).to_numpy()
    shape = (
        int(store.query("SELECT count(DISTINCT harm) FROM branch_harms").iat[0, 0]),
        len(hazards),
    )
    harm, accident = losses["harm"].to_numpy(), losses["accident"].to_numpy()
    return Company.of(harm, accident, layer.clip(0), per_year, shape)


@read_once
def read_harms(store: RunStore) -> Harms:
    store.run_script("harm_views")
    footprints = store.query("SELECT shape, stations FROM numbered_footprints ORDER BY footprint")
    stations = np.empty((footprints["stations"].sum(), len(STATION_COLUMNS)), np.float32)
    for place, name in enumerate(STATION_COLUMNS):
        values = f"list_resize(coalesce({name}, []), len(distance_m), 0)"
        stations[:, place] = store.query(f"SELECT unnest({values}) AS v FROM harm_footprints")["v"]
    harms = store.query("SELECT x_m, y_m, parts FROM harms ORDER BY harm")
    classes = store.query("SELECT max(weather_class) + 1 FROM wind_rose").iat[0, 0]
    return pack(harms, store.read("harm_parts"), footprints, stations, int(classes))
