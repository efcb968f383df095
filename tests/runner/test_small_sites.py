"""A small site takes short cuts in pandas and DuckDB. None may show in its results."""

import duckdb
import pyarrow.parquet as pq

import plantrisk
from plantrisk.cli.examples import examples
from plantrisk.store.database import run_store


def _results(out):
    with duckdb.connect(out / "results.duckdb", read_only=True) as connection:
        names = {name for (name,) in connection.execute("SHOW TABLES").fetchall()}
        tables = {
            name: repr(connection.execute(f'FROM "{name}"').fetchall())
            for name in names - {"runs", "risk_history"}
        }
    layers = {path.name: pq.read_schema(path).types for path in (out / "layers").iterdir()}
    return tables | layers


def test_a_small_site_gives_the_same_when_run_as_a_large_one(plant_b_out, tmp_path, monkeypatch):
    monkeypatch.setattr(run_store, "SMALL_SITE_ITEMS", 0)
    plantrisk.run(examples()["plant_b"], tmp_path)
    small, large = _results(plant_b_out), _results(tmp_path)
    assert "equipment_risk" in small
    assert [name for name in small if small[name] != large[name]] == []
