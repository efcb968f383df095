"""An output knows whose it is."""

import shutil
from dataclasses import replace

import pytest

import plantrisk
from ops_support import contents, depot, invoke, totals
from plantrisk.runner import ownership
from plantrisk.runner import run as steps
from plantrisk.runner.likeness import alike, traits_of_study
from plantrisk.runner.ownership import OtherStudyError, doubtful_runs, record_owner, require_own
from plantrisk.store.publishing.history import kept_runs, prune_run
from plantrisk.store.publishing.output import Output

pytestmark = pytest.mark.usefixtures("short_runs")

OTHER_TANKS = {"ids": ("V1", "V2")}


def accepted(study, out):
    try:
        require_own(study, Output(out))
    except OtherStudyError:
        return False
    return True


def kept(out):
    return sorted(int(path.name[-4:]) for path in (out / "runs").iterdir())


@pytest.fixture
def north(tmp_path, out):
    """The study that `out` belongs to."""
    study = depot(tmp_path / "north" / "depot")
    record_owner(study, Output(out))
    return study


@pytest.mark.parametrize(
    "command", [("run", "--direct"), ("run",), ("schedule", "--every", "1h")], ids=" ".join
)
def test_another_study_of_the_same_name_is_refused(north, out, tmp_path, capsys, command):
    before = contents(out)
    south = depot(tmp_path / "south" / "depot", t1_per_year=5e-4)
    said = invoke(capsys, *command, south, "--out", out, "--keep", 1)

    assert said.status == 2 and str(north) in said.err and "--same-study" in said.err
    assert "Prefect" not in said.err
    with pytest.raises(plantrisk.UserError, match="another study"):
        plantrisk.run(south, out)
    steps.mark_failed(south, out, "refused")
    steps.mark_failed(tmp_path / "mistyped", out, "refused")
    assert contents(out) == before


def test_the_flag_hands_the_output_over_for_good(north, out, tmp_path, capsys):
    south = depot(tmp_path / "south" / "depot", name="South", **OTHER_TANKS)
    faulty = depot(tmp_path / "faulty", t1_per_year=-1)
    flags = ("--out", out, "--direct", "--same-study", "--keep", 1)

    assert invoke(capsys, "run", faulty, *flags).status == 2 and accepted(north, out)
    assert invoke(capsys, "run", south, *flags).status == 0
    assert set(totals(out)) == {"V1", "V2"} and kept(out) == [2]
    assert accepted(depot(south, t1_per_year=7e-4), out) and not accepted(north, out)


def test_a_study_rewritten_in_its_place_runs_and_removes_no_other_plants_run(north, out):
    outcome = steps.run_study(depot(north, name="Works", **OTHER_TANKS), out, keep=1)

    assert kept(out) == [1, 2] and "may be another study's" in outcome.notes[0]


MOVES = [
    ({}, True),
    ({"t1_per_year": 5e-4}, True),
    ({"name": "Renamed"}, True),
    ({"ids": ("T1", "T3")}, True),
    (OTHER_TANKS, False),
    ({"name": "South", "t1_per_year": 5e-4}, False),
]


@pytest.mark.parametrize(("changes", "same"), MOVES)
def test_a_study_that_has_moved_is_known_by_its_contents(north, out, tmp_path, changes, same):
    shutil.rmtree(north)

    assert accepted(depot(tmp_path / "moved", **changes), out) == same


@pytest.mark.parametrize(("changes", "same"), MOVES)
def test_an_output_of_format_1_knows_its_study_by_its_contents(format_1, tmp_path, changes, same):
    assert accepted(depot(tmp_path / "anywhere", **changes), format_1) == same


def test_a_moved_study_takes_its_output_along(north, out, tmp_path):
    moved = north.rename(tmp_path / "moved")
    assert steps.refresh(moved, out).unchanged

    assert accepted(depot(moved, name="Works", **OTHER_TANKS), out)
    assert not accepted(depot(north, t1_per_year=5e-4), out)


def test_an_output_may_move_alone_or_with_its_study(north, out, tmp_path):
    depot(north, name="Works", **OTHER_TANKS)
    for folder in (out, north.parent):
        shutil.copytree(folder, tmp_path / "copy" / folder.name)

    assert accepted(tmp_path / "copy" / "north" / "depot", tmp_path / "copy" / "out")
    assert accepted(north, out.rename(tmp_path / "copy" / "north" / "deeper"))


def test_an_exact_copy_may_run_but_does_not_take_the_output(north, out, tmp_path):
    [inputs] = out.glob("runs/*/inputs")
    for copy in (inputs, depot(tmp_path / "copy")):
        assert steps.refresh(copy, out).unchanged

    assert not accepted(depot(tmp_path / "copy", t1_per_year=5e-4), out)
    assert accepted(depot(north, t1_per_year=5e-4), out)


def test_equal_tanks_in_another_town_are_another_plant(tmp_path):
    traits = traits_of_study(depot(tmp_path))

    def at(lon):
        return replace(traits, items=[item | {"lon": lon, "lat": 45.0} for item in traits.items])

    assert alike(at(12.0), at(12.001)) and not alike(at(12.0), at(12.5))


def test_the_rows_of_removed_runs_are_the_owners_too(format_1, tmp_path):
    output, north = Output(format_1), depot(tmp_path / "north")
    output.scratch.mkdir(parents=True, exist_ok=True)
    record_owner(north, output)
    prune_run(output, kept_runs(output)[0].run_id)

    assert accepted(north, format_1)
    assert not accepted(depot(tmp_path / "south", t1_per_year=5e-4), format_1)


@pytest.mark.parametrize(("shift_m", "spared"), [(0, False), (80, True)])
def test_keep_spares_an_old_run_of_a_namesake(format_1, tmp_path, monkeypatch, shift_m, spared):
    """Two depots from one template share their name, ids and substances, but not their layout."""
    [old] = kept_runs(Output(format_1))
    now, stored = traits_of_study(depot(tmp_path, t1_per_year=5e-4)), ownership.traits_of_run
    now = replace(now, items=[item | {"y_m": item["y_m"] + shift_m} for item in now.items])
    monkeypatch.setattr(ownership, "traits_of_run", lambda o, r: stored(o, r) if r is old else now)

    assert doubtful_runs(Output(format_1), [old], replace(old, run_number=2)) == [old] * spared


def test_keep_spares_the_runs_that_release_0_1_0_mixed_in(format_1, tmp_path):
    """Run 1 is the depot's, as that release stored it. Another study then writes there."""
    south = depot(tmp_path / "south", name="South", t1_per_year=5e-4)
    with steps.turn(south, format_1, steps.silent, matched=True):
        outcome = steps.run_in_turn(south, format_1, 1, steps.silent)
    assert kept(format_1) == [1, 2] and "--same-study" in outcome.notes[0]

    Output(format_1).owner.unlink()
    assert accepted(depot(tmp_path / "north"), format_1) and accepted(south, format_1)
    with steps.turn(south, format_1, steps.silent, same_study=True):
        assert steps.reuse(south, format_1, keep=1).notes == ()
    assert kept(format_1) == [2]
    assert plantrisk.open_results(format_1).runs.study.tolist() == ["Depot", "South"]
