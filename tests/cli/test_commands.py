"""init, check, run and view, and what they print."""

import shutil
import sys
from pathlib import Path, PurePosixPath, PureWindowsPath

import pytest

from ops_support import Sandbox, contents, depot, invoke
from plantrisk.cli.examples import examples
from plantrisk.cli.terminal import figure, quote
from support import ADVICE, DATA, PAGES, event, item, skipping, write_study


def faulty(folder):
    rows = [event("T9", "rupture", 1e-4), event("T1", "rupture", -1)]
    return write_study(folder, equipment=[item("T1")], human_error=rows)


def test_a_run_ends_with_the_ranking_the_gaps_and_the_paths(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    said = invoke(capsys, "run", depot(tmp_path / "my dépôt"), "--direct")

    assert said.status == 0
    ranked = [line.split()[:2] for line in said.out.splitlines() if "gasoline" in line]
    assert ranked == [["1", "T2"], ["2", "T1"]]
    gaps = " ".join(said.out.split()).split("No data for a hazard")[1].split(")")[0]
    assert "earthquake" in gaps and "human error" not in gaps
    assert str(Path("outputs", "my dépôt", "map.html")) in said.out
    for name in ("map.html", "report.html", "results.xlsx", "results.duckdb", "layers"):
        assert (tmp_path / "outputs" / "my dépôt" / name).exists()
    assert "Event trees" not in said.err + said.out
    assert not list(tmp_path.rglob("working.duckdb*"))


@pytest.mark.parametrize("flags", [(), ("--direct",)])
def test_bad_input_lists_every_fault_and_leaves_no_trace(tmp_path, capsys, flags):
    said = invoke(capsys, "run", faulty(tmp_path / "study"), "--out", tmp_path / "a" / "b", *flags)

    assert (said.status, said.out) == (2, "")
    assert "T9" in said.err and "frequency_per_year" in said.err
    assert "Prefect" not in said.err and "Traceback" not in said.err
    assert not (tmp_path / "a").exists()


def test_a_failed_run_leaves_earlier_outputs_as_they_were(first_run, tmp_path, capsys):
    out = tmp_path / "out"
    shutil.copytree(first_run, out)
    before = contents(out)

    said = invoke(capsys, "run", faulty(tmp_path / "study"), "--out", out, "--direct")
    assert said.status == 2 and "frequency_per_year" in said.err
    assert contents(out) == before


@pytest.mark.parametrize("place", ["study", "study/study.toml", "study/study.toml/out"])
def test_an_output_that_would_spoil_the_study_is_refused(tmp_path, capsys, place):
    study = depot(tmp_path / "study")
    before = contents(study)

    assert invoke(capsys, "run", study, "--out", tmp_path / place, "--direct").status == 2
    assert contents(study) == before


@pytest.mark.parametrize("command", ["run", "check", "view"])
def test_a_missing_folder_is_named(tmp_path, capsys, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    said = invoke(capsys, command, "nowhere")

    assert said.status == 2 and "nowhere" in said.err
    assert not list(tmp_path.iterdir())


@skipping(*ADVICE, *PAGES)
def test_names_cannot_act_on_the_terminal(tmp_path, capsys):
    study = depot(tmp_path / "study", name="[bold]A\x1b[2J", ids=("[/red]", "T2"))
    said = invoke(capsys, "run", study, "--out", tmp_path / "out", "--direct")

    assert "[bold]A\\x1b[2J" in said.out and "[/red]" in said.out
    assert "\x1b" not in said.out + said.err


def test_check_tells_what_it_read(tmp_path, capsys):
    study = depot(tmp_path / "study")
    (study / "flod.csv").write_text("equipment\n")
    said = invoke(capsys, "check", study)

    assert said.status == 0 and "equipment 2" in said.out and "flod.csv" in said.err
    assert invoke(capsys, "check", faulty(tmp_path / "bad")).status == 2


@pytest.mark.parametrize("example", [None, *examples()])
def test_init_writes_a_sound_study_and_never_overwrites(tmp_path, capsys, example):
    arguments = ["init", tmp_path / "new", *(["--example", example] if example else [])]

    assert invoke(capsys, *arguments).status == 0
    assert invoke(capsys, "check", tmp_path / "new").status == 0
    (tmp_path / "new" / "study.toml").write_text("mine")
    assert invoke(capsys, *arguments).status == 2
    assert (tmp_path / "new" / "study.toml").read_text() == "mine"


def test_init_writes_a_workbook_on_request(tmp_path, capsys):
    assert invoke(capsys, "init", tmp_path / "new", "--xlsx").status == 0
    assert (tmp_path / "new" / "study.xlsx").exists() and not list(tmp_path.glob("new/*.csv"))


@pytest.mark.parametrize("flags", [(), ("--xlsx",)])
def test_an_empty_start_holds_nothing_made_up(tmp_path, capsys, flags):
    assert invoke(capsys, "init", tmp_path, "--empty", *flags).status == 0
    said = invoke(capsys, "check", tmp_path)
    assert said.status == 2 and "equipment" in said.err

    settings = (tmp_path / "study.toml").read_text()
    write_study(tmp_path, equipment=[item("T1")], human_error=[event("T1", "rupture", 1e-4)])
    assert "Rows read: equipment 1, human_error 1." in invoke(capsys, "check", tmp_path).out
    assert "illustrative" not in settings


def test_init_offers_every_example(tmp_path, capsys):
    said = invoke(capsys, "init", tmp_path / "new", "--example", "plant_z")

    assert said.status == 2
    assert all(path.parent.name in said.err for path in DATA.glob("*/study.toml"))


def test_view_hands_the_map_to_the_browser(plant_a_out, capsys, monkeypatch):
    opened = []
    monkeypatch.setattr("webbrowser.open", opened.append)

    assert invoke(capsys, "view", plant_a_out).status == 0
    assert opened == [(plant_a_out / "map.html").as_uri()]


@pytest.mark.parametrize("asking", ["help", "query"])
def test_help_and_query_import_nothing_heavy(tmp_path, plant_a_out, asking):
    arguments = ["--help"] if asking == "help" else ["query", plant_a_out, "FROM equipment_risk"]
    command = [sys.executable, "-X", "importtime", "-m", "plantrisk"]
    said = Sandbox(tmp_path).run(*arguments, command=command)

    imported = {line.split("|")[-1].strip() for line in said.err.splitlines()}
    assert said.status == 0 and "typer" in imported
    assert not imported & {"pandas", "prefect", "numba", "geopandas", "folium", "pyarrow"}


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.0, "0"), (None, "unknown"), (1.234e-7, "1.23e-07"), (0.5, "0.500"), (12345.6, "12300")],
)
def test_figures_keep_three_digits_and_tell_zero_from_unknown(value, text):
    assert figure(value) == text


@pytest.mark.parametrize(
    ("platform", "path", "word"),
    [
        ("win32", PureWindowsPath("outputs/dépôt"), r"outputs\dépôt"),
        ("win32", PureWindowsPath("C:/My maps/R&D"), r'"C:\My maps\R&D"'),
        ("linux", PurePosixPath("my maps/$x"), "'my maps/$x'"),
        ("linux", PurePosixPath("-x"), "./-x"),
    ],
)
def test_printed_commands_are_quoted_for_the_users_shell(monkeypatch, platform, path, word):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", platform)
        assert quote(path) == word
