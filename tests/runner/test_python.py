"""The Python entry points."""

import hashlib
import json
import shutil
from importlib.metadata import version
from pathlib import Path

import duckdb
import geopandas as gpd
import numba
import pytest
import shapely

import plantrisk
from ops_support import depot
from plantrisk.runner import compiling
from support import AFTER_RISK, skipping


def totals(results):
    return results.equipment_risk.set_index("equipment_id").total_per_year.to_dict()


def test_results_give_tables_layers_and_queries(tmp_path, monkeypatch):
    """In a folder whose name means something to GDAL, DuckDB, Arrow or a shell."""
    monkeypatch.chdir(tmp_path)
    out = "md:a!b.zip/c=1;e#f %20 [g]* 'h' {i} $J é"
    with skipping(*AFTER_RISK):
        plantrisk.run(str(depot(tmp_path / "study!")), out)
    results = plantrisk.run("study!", out)

    geopackage = shutil.copy(Path(out, "layers.gpkg"), tmp_path)
    assert len(gpd.read_file(geopackage, layer="equipment")) == 2
    assert totals(results) == pytest.approx({"T1": 1e-4, "T2": 2e-4})
    assert results.table("equipment").id.tolist() == ["T1", "T2"]
    assert results.query("SELECT x_m FROM equipment WHERE id = ?", ["T2"]).x_m[0] == 600
    layer = results.layer("equipment")
    assert isinstance(layer, gpd.GeoDataFrame)
    assert layer.area.tolist() == pytest.approx([78.54, 78.54], rel=0.02)
    shapes = results.query("SELECT footprint_wkb FROM equipment UNION ALL SELECT NULL")
    assert shapely.is_missing(shapely.from_wkb(shapes.footprint_wkb)).tolist() == [0, 0, 1]
    with pytest.raises(AttributeError, match="equipment_risk"):
        _ = results.equipment_risks
    with pytest.raises(KeyError, match="equipment"):
        results.layer("tanks")


def test_results_hold_no_lock_and_stay_with_their_run(edited, out, publish):
    before = plantrisk.open_results(out)
    totals(before)
    duckdb.connect(out / "results.duckdb").close()
    publish(edited, out)

    assert totals(before)["T1"] == pytest.approx(1e-4)
    assert totals(plantrisk.open_results(out))["T1"] == pytest.approx(5e-4)
    assert not (out / "set-aside").exists()


def test_the_run_is_recorded(first_run):
    study, results = first_run.with_name("study"), plantrisk.open_results(first_run)

    [run] = results.runs.to_dict("records")
    hashes = {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in study.iterdir()}
    assert run["input_hashes"] == hashes
    assert (run["run_id"], run["study"], run["seed"]) == (results.run_id, "Depot", 1)
    assert (run["version"], run["format_version"]) == (version("plantrisk"), 2)
    assert json.loads(run["settings"])["method"]["event_trees"] == "pec"


@pytest.mark.parametrize("name", ["d\udce9p", "a\\b", "a?b"])
def test_a_path_that_duckdb_cannot_take_is_refused(edited, tmp_path, name):
    with pytest.raises(plantrisk.UserError, match="not Unicode"):
        plantrisk.run(edited, tmp_path / name)


def test_a_faulty_study_raises_study_error(tmp_path):
    with pytest.raises(plantrisk.StudyError, match="frequency_per_year"):
        plantrisk.run(depot(tmp_path / "study", t1_per_year=-1), tmp_path / "out")


def test_every_error_that_is_the_users_has_one_base(tmp_path):
    assert issubclass(plantrisk.StudyError, plantrisk.UserError)
    with pytest.raises(plantrisk.UserError, match="no results"):
        plantrisk.open_results(tmp_path)


def test_compiling_is_announced_once(monkeypatch):
    monkeypatch.setattr(compiling, "_told", False)
    said = []
    with compiling.telling_of_compiling(said.append):
        assert numba.njit(lambda: 1)() + numba.njit(lambda: 2)() == 3

    assert said == [compiling.NOTICE]
