"""The examples against the figures printed in the PEC project's deliverable D.B.4."""

import duckdb
import numpy as np
import pandas as pd
import pytest

from pages import read_table
from pec_tables import PAGE, TABLES, compared, shown
from support import DATA


def three_figures(values):
    return [f"{value:.2e}" for value in values]


def test_table_6_3_initiating_column_is_reproduced(plant_b_out):
    rows = compared("6.3", plant_b_out)
    assert len(rows) == 19
    assert three_figures(rows.initiating_per_year) == three_figures(
        rows.printed_initiating_per_year
    )


def test_table_6_2_initiating_column_is_reproduced_up_to_one_factor(plant_a_out):
    rows = compared("6.2", plant_a_out)
    assert len(rows) == 13
    # Some single factor must round every one of ours to the three figures printed.
    printed = rows.printed_initiating_per_year
    half_unit = 0.005 * 10 ** np.floor(np.log10(printed))
    least = ((printed - half_unit) / rows.initiating_per_year).max(skipna=False)
    most = ((printed + half_unit) / rows.initiating_per_year).min(skipna=False)
    assert least <= most
    assert least == pytest.approx(14.87, abs=0.02)


def test_nothing_burns_in_plant_b(plant_b_out):
    with duckdb.connect(plant_b_out / "results.duckdb", read_only=True) as database:
        origins = database.sql("SELECT DISTINCT origin FROM releases").fetchall()
        links = database.sql("SELECT DISTINCT vector FROM links").fetchall()
    assert sorted(origins) == [("fall",), ("initiating",)]
    assert links == [("fall",)]


@pytest.mark.parametrize("number", TABLES)
def test_the_validation_page_is_current(number, request):
    """If not: python validation/pec_tables.py, and read the text beside the tables."""
    rows = compared(number, request.getfixturevalue(f"{TABLES[number][0]}_out"))
    page, fresh = read_table(f"PEC {number}", PAGE), shown(number, rows).reset_index(drop=True)
    sampled = ["Total, ours", "Increase %, ours"]
    assert page.drop(columns=sampled).to_dict("list") == fresh.drop(columns=sampled).to_dict("list")
    slack = 5 * rows.error_per_year.to_numpy()
    total, increase = (page[name].astype(float).to_numpy() for name in sampled)
    assert (abs(total - rows.total_per_year) <= slack + 0.005 * total).all()
    slack_percent = 100 * slack / rows.initiating_per_year + 0.05 + 0.005 * increase
    assert (abs(increase - rows.increase_percent) <= slack_percent).all()


def both_plants(table):
    return pd.concat(pd.read_csv(DATA / plant / f"{table}.csv") for plant in ("plant_a", "plant_b"))


def test_split_events_add_up_to_the_figures_of_sections_3_2_and_3_3():
    printed = {
        **{"TOP01a": 1.98e-4, "TOP01b": 6.24e-5, "TOP01c": 1.32e-4, "TOP02a": 3.16e-10},
        **{"TOP02b": 5.01e-11, "TOP03a": 2.75e-5, "TOP03b": 8.68e-6, "TOP03c": 1.84e-5},
        **{"TOP04a": 9.51e-5, "TOP04b": 3.00e-5, "TOP05a": 2.69e-7, "TOP05b": 8.48e-8},
        **{"TOP06": 6.11e-7, "TOP07": 1.66e-5, "TOP08": 5e-5, "TOP09": 6.4e-7, "TOP10": 2.42e-3},
    }
    errors, attacks = (
        both_plants(table).groupby("id").frequency_per_year.sum()
        for table in ("human_error", "terrorism")
    )
    assert errors.to_dict() == pytest.approx(printed, rel=1e-5, abs=0)
    assert list(attacks) == pytest.approx([1e-6] * 8, rel=1e-5, abs=0)


def test_only_acrylonitrile_makes_a_toxic_cloud(plant_a_out, plant_b_out):
    sql = (
        "SELECT DISTINCT substance FROM effect_distances JOIN releases USING (release_id) "
        "JOIN equipment ON id = equipment_id WHERE quantity = 'toxic_mg_m3' AND distance_m > 0"
    )
    for out, substances in ((plant_a_out, [("acrylonitrile",)]), (plant_b_out, [])):
        with duckdb.connect(out / "results.duckdb", read_only=True) as database:
            assert database.sql(sql).fetchall() == substances
