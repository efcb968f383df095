"""Plant A with the conditioning rules of its `variants` folder."""

import shutil

import pytest

from plantrisk.study import load_study
from support import DATA, copy_example, staged


def domino_fires(study):
    with staged(study, "cascade") as store:
        rows = store.query("FROM domino_sources WHERE vector = 'fire' AND hazard <> 'earthquake'")
    return rows.groupby(["source_id", "target_id"]).frequency_per_year.sum()


def test_the_base_study_neither_reads_the_variant_nor_warns_of_it():
    study = load_study(DATA / "plant_a")
    assert study.tables["conditioning"].empty
    assert [f.message for f in study.findings if "recognised" in f.message] == []


def test_the_rules_move_the_fires_that_they_name(tmp_path):
    study = copy_example("plant_a", tmp_path)
    base = domino_fires(study)
    shutil.copy(study / "variants" / "conditioning.csv", study)
    variant = domino_fires(study)
    assert variant["V1", "T6"] > 2 * base["V1", "T6"]
    assert variant["T5", "L2"] > base["T5", "L2"]
    assert variant.get(("T5", "T3"), 0) < 0.5 * base["T5", "T3"]
    # No rule can touch the first step of a fire in the cracker.
    assert variant["C2", "C1"] == pytest.approx(base["C2", "C1"], rel=0.05)
