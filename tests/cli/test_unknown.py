"""What is left out never reads as 0 or as met, in `run`, `explain` or `diff`."""

from dataclasses import replace

import pytest

import plantrisk
from ops_support import invoke
from plantrisk.cli.result import report
from plantrisk.runner.comparing import items_table
from plantrisk.runner.run import Outcome
from plantrisk.store.queries.assessment import Assessment
from plantrisk.store.queries.changes import compare, read_snapshot
from plantrisk.store.queries.improvements import Saving
from support import PAGES, event, item, skipping, write_study


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """TDI has no probit, BARE no failure data, and only WATER is known to be harmless."""
    folder = tmp_path_factory.mktemp("unknown")
    water = {"name": "brine", "state": "liquid", "flammable": False, "toxic": False}
    study = write_study(
        folder / "study",
        {"method": {"rank_by": ["deaths_per_year"]}},
        equipment=[
            item("TDI", substance="toluene diisocyanate"),
            item("BARE", x=900),
            item("WATER", x=1800, substance="brine"),
        ],
        substances=[water | {"liquid_density_kg_m3": 1200, "vapour_pressure_kpa": 0}],
        human_error=[event("TDI", "rupture", 1e-3), event("WATER", "rupture", 1e-3)],
        population=[{"id": "houses", "people": 30, "x": 0, "y": 60}],
    )
    with skipping("uncertainty", *PAGES):
        plantrisk.run(study, folder / "out")
    return folder / "out"


def test_the_ranking_has_no_false_zero(out, capsys):
    report(Outcome(out, plantrisk.open_results(out).run_id))
    text = capsys.readouterr().out
    rows = {
        line.split()[1]: line.split() for line in text.splitlines() if line[:4].strip().isdigit()
    }

    assert rows["TDI"][4:7] == ["unknown", "unknown", "1.0e-03"]
    assert set(rows["BARE"][3:]) == {"unknown"}
    assert rows["WATER"][3:6] == ["0", "0", "1.0e-03"]
    assert "unknown deaths a year" in text
    [line] = [x for x in text.splitlines() if x.startswith("incomplete  UK: broadly acceptable")]
    assert line.split()[4] == "unknown"


@pytest.mark.parametrize("flags", [[], ["--all"]])
def test_explain_has_no_false_zero(out, capsys, flags):
    def deaths(name):
        lines = invoke(capsys, "explain", out, name, *flags).out.splitlines()
        header, total = (next(x for x in lines if x.startswith(w)) for w in ("Hazard ", "Total "))
        return total.split()[header.split().index("Deaths")]

    assert [deaths(name) for name in ("TDI", "BARE", "WATER")] == ["unknown", "unknown", "0"]


def test_releases_of_unknown_harm_are_listed_by_frequency(out, capsys):
    lines = invoke(capsys, "explain", out, "TDI").out.splitlines()
    assert ["Release", "From", "Frequency"] in [line.split()[:3] for line in lines]


def test_explain_does_not_call_a_flood_harmless_whose_fuel_is_never_ignited(plant_a_out, capsys):
    lines = invoke(capsys, "explain", plant_a_out, "T4", "--all").out.splitlines()
    header, flood = (
        next(x for x in lines if x.startswith(w)).split() for w in ("Hazard ", "flood ")
    )
    row = dict(zip(" ".join(header).replace("Risk value", "Value").split(), flood, strict=False))

    assert row["Fires"] == "unknown" and float(row["Own"]) > 0


def test_diff_takes_neither_a_lost_model_nor_a_lost_criterion_for_safety(out):
    after = read_snapshot(out / "results.duckdb")
    before = replace(
        after,
        items=after.items | {"TDI": after.items["TDI"] | {"deaths_per_year": 1e-3}},
        assessment=Assessment({"Our own": "missed"}, []),
    )
    changes = compare(before, after)

    assert changes.totals["deaths_per_year"].after is None
    assert items_table(changes, 1)[1][0][::2][:2] == ["TDI", "unknown"]
    assert "Our own: missed to not judged" in changes.verdicts


def test_an_incomplete_verdict_shows_beside_the_others():
    def assessed(people):
        return Assessment({"people": people, "river": "incomplete"}, [], ["river"])

    assert assessed("missed").headline == "1 of 2 risk criteria missed, and 1 incomplete."
    assert assessed("met").headline.endswith("That for the environment is incomplete.")
    assert [assessed(v).worst_verdict for v in ("met", "missed")] == ["incomplete", "missed"]


@pytest.mark.parametrize(
    ("percent", "words"),
    [(99.8, "down over 99%"), (69.2, "down 69%"), (0.456, "down 0.46%"), (-150, "up 150%")],
)
def test_a_saving_says_which_way_it_goes(percent, words):
    assert Saving("", "deaths_per_year", percent, [], None).effect == f"deaths {words}"
