"""The GIS layers of a run, as one GeoPackage and as a GeoParquet file each.

To add a layer, write a function that gives its rows with a `geometry` column on the site's grid,
and list it in `LAYERS`.
"""

import shutil
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely

from plantrisk.outputs.source import DRAWN_BUNDS, run_label, select, site_crs
from plantrisk.store.database.run_store import RunStore

GEOPACKAGE_FILE = "layers.gpkg"
PARQUET_FOLDER = "layers"
# Most of a GeoPackage's tables fill less than a page. Ours is a draft until it is copied.
_SQLITE = {
    "OGR_SQLITE_PRAGMA": "page_size=1024",
    "OGR_SQLITE_JOURNAL": "MEMORY",
    "OGR_SQLITE_SYNCHRONOUS": "OFF",
}
_LONG_ROWS = 5_000
# Text has one type in the files, wherever pandas keeps it.
_TEXT = pd.StringDtype("pyarrow", na_value=np.nan)


@dataclass(frozen=True)
class Layer:
    name: str
    description: str
    rows: Callable[[RunStore], pd.DataFrame]
    # For a layer with no rows, from which the type cannot be told.
    geometry_type: str


def _with_geometry(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.assign(geometry=shapely.from_wkb(frame["geometry"].to_numpy(dtype=object)))


def _equipment(store: RunStore) -> pd.DataFrame:
    return _with_geometry(select(store, "equipment_layer"))


def _hazard_risk(store: RunStore) -> pd.DataFrame:
    footprints = _with_geometry(store.query("SELECT id, footprint_wkb AS geometry FROM equipment"))
    rows = store.read("hazard_risk")
    return rows.join(footprints.set_index("id"), on="equipment_id")


def _links(store: RunStore) -> pd.DataFrame:
    pairs = select(store, "link_pairs")
    ends = ["source_x_m", "source_y_m", "target_x_m", "target_y_m"]
    points = pairs[ends].to_numpy(dtype=np.float64).reshape(-1, 2, 2)
    return pairs.drop(columns=ends).assign(geometry=shapely.linestrings(points))


def _contours(store: RunStore) -> pd.DataFrame:
    return _with_geometry(
        store.query(
            "SELECT hazard, domino, level_per_year, area_m2, "
            "shape_wkb AS geometry FROM risk_contours ORDER BY rowid"
        )
    )


def _receptors(store: RunStore) -> pd.DataFrame:
    rows = store.query("SELECT * EXCLUDE (footprint_wkb) FROM receptors")
    points_m = rows[["x_m", "y_m"]].to_numpy(dtype=np.float64)
    return rows.drop(columns=["x_m", "y_m"]).assign(geometry=shapely.points(points_m))


def _fence(store: RunStore) -> pd.DataFrame:
    rows = _with_geometry(store.query("SELECT name, footprint_wkb AS geometry FROM input_fence"))
    shapes = rows["geometry"].to_numpy()
    is_area = shapely.get_dimensions(shapes) == 2
    return rows.assign(geometry=np.where(is_area, shapely.boundary(shapes), shapes))


def _bunds(store: RunStore) -> pd.DataFrame:
    return _with_geometry(store.query(f"SELECT id, footprint_wkb AS geometry FROM {DRAWN_BUNDS}"))


def _waters(store: RunStore) -> pd.DataFrame:
    return _with_geometry(
        store.query("SELECT * EXCLUDE (shape_wkb), shape_wkb AS geometry FROM water_reaches")
    )


def _intakes(store: RunStore) -> pd.DataFrame:
    rows = store.read("intake_risk")
    points_m = rows[["x_m", "y_m"]].to_numpy(dtype=np.float64)
    points = np.where(np.isnan(points_m[:, 0]), np.array(None), shapely.points(points_m))
    return rows.drop(columns=["x_m", "y_m"]).assign(geometry=points)


LAYERS = (
    Layer("equipment", "Each item's footprint, with its risk and rank.", _equipment, "Polygon"),
    Layer("hazard_risk", "Each item's footprint once per hazard.", _hazard_risk, "Polygon"),
    Layer("links", "Source to target, with the highest probability.", _links, "LineString"),
    Layer("risk_contours", "Areas of individual risk over a level.", _contours, "MultiPolygon"),
    Layer("receptors", "People, at their point of highest individual risk.", _receptors, "Point"),
    Layer("fence", "The fence line.", _fence, "LineString"),
    Layer("bunds", "The bunds that the study draws.", _bunds, "Polygon"),
    Layer("waters", "Each stretch of water, with how often it is harmed.", _waters, "LineString"),
    Layer("intakes", "Drinking-water intakes, with what reaches them.", _intakes, "Point"),
)


@contextmanager
def _gdal_options(options: dict[str, str]) -> Iterator[None]:
    before = {name: pyogrio.get_gdal_config_option(name) for name in options}
    pyogrio.set_gdal_config_options(options)
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options(before)


def write_layers(store: RunStore) -> None:
    # pyogrio reads a path as a URI, in which "!" ends the name of an archive.
    with TemporaryDirectory() as scratch, _gdal_options(_SQLITE):
        _write_layers(store, Path(scratch, GEOPACKAGE_FILE))
        shutil.copyfile(Path(scratch, GEOPACKAGE_FILE), store.folder / GEOPACKAGE_FILE)


def _write_layers(store: RunStore, geopackage: Path) -> None:
    grid_crs, layer_crs = site_crs(store)
    run_id = run_label(store).run_id
    about = {"study": store.settings.name, "run_id": run_id or ""}
    if store.settings.illustrative:
        about["illustrative"] = store.settings.illustrative

    folder = store.folder / PARQUET_FOLDER
    folder.mkdir(exist_ok=True)
    for layer in LAYERS:
        rows = layer.rows(store)
        rows.insert(len(rows.columns) - 1, "run_id", pd.Series(run_id, rows.index, dtype="str"))
        rows = rows.astype({name: _TEXT for name, kind in rows.dtypes.items() if kind == "str"})
        frame = gpd.GeoDataFrame(rows, geometry="geometry", crs=grid_crs)
        if layer_crs:
            frame = frame.to_crs(layer_crs)
        frame.attrs = about
        frame.to_parquet(folder / f"{layer.name}.parquet", index=False)
        with warnings.catch_warnings():
            # A study with no georeference has no system to give.
            warnings.filterwarnings("ignore", "'crs' was not provided")
            frame.to_file(
                geopackage,
                layer=layer.name,
                driver="GPKG",
                # Twice as fast for a long layer. Arrow cannot tell the type of a column of None.
                use_arrow=len(frame) > _LONG_ROWS and not any(frame.dtypes == "object"),
                geometry_type=layer.geometry_type if frame.empty else None,
                dataset_metadata=about,
                layer_metadata={"DESCRIPTION": layer.description},
                # Older GDAL and QGIS warn about later versions of the format.
                dataset_options={"VERSION": "1.3"},
            )
