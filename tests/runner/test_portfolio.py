"""A portfolio on local cores, without Prefect."""

import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from importlib.metadata import version

import pandas as pd
import psutil
import pytest

import plantrisk
from browser_support import open_page
from ops_support import Sandbox, all_tables, depot, documented_query, invoke, wait_for
from plantrisk.plant.errors import UserError
from plantrisk.runner.build import CODE_HASH
from plantrisk.runner.children import start_child
from plantrisk.runner.portfolio import run_portfolio
from plantrisk.runner.run import silent
from plantrisk.runner.site_names import find_sites
from plantrisk.runner.sites import Job, Workers
from plantrisk.runner.worker import run_job
from plantrisk.store.publishing.output import Output, take_turn
from plantrisk.store.queries.reading import read_database
from support import DATA

pytestmark = pytest.mark.usefixtures("short_runs")

ODD = "it's #1 {{x}} 100%"


@pytest.fixture(scope="module")
def region(tmp_path_factory):
    """Plant A, two depots of which one has 10 times the other's risk, and a faulty study."""
    sandbox = Sandbox(tmp_path_factory.mktemp("region"))
    studies, out = sandbox.folder / "studies", sandbox.folder / "out"
    depot(studies / "small")
    depot(studies / ODD, 1e-3, 2e-3, name="<img src=x onerror=alert(1)>")
    depot(studies / "bad", t1_per_year=-1)
    flags, unread = ("--out", out, "--direct"), ("workbook", "report", "layers")
    said = sandbox.run("portfolio", studies, DATA / "plant_a", *flags, skipped=unread)
    sandbox.close()
    return said, studies, out


def test_a_bad_site_is_named_and_stops_no_other(region):
    said, _, out = region
    sites = plantrisk.open_results(out).query("FROM sites ORDER BY rank")

    assert said.status == 2 and "Failed: bad" in said.out and "frequency_per_year" in said.err
    assert sites.site.tolist() == ["plant_a", ODD, "small", "bad"]
    assert sites.status.tolist() == ["computed"] * 3 + ["failed"]
    assert sites.total_per_year[1:3].tolist() == pytest.approx([3e-3, 3e-4])
    assert pd.isna(sites.risk_value[3]) and not (out / "sites" / "bad").exists()


def test_one_database_holds_each_sites_own_numbers(region, plant_a_out):
    combined, alone = plantrisk.open_results(region[2]), all_tables(plant_a_out)

    assert {"equipment", "releases", "cascade", "hazard_risk", "findings"} < set(combined.tables)
    with read_database(region[2] / "results.duckdb") as database:
        for name in set(combined.tables) - {"sites", "runs"}:
            rows = database.execute(f"FROM {name} WHERE site = 'plant_a'").df()
            pd.testing.assert_frame_equal(rows[list(alone[name])], alone[name], rtol=1e-12, atol=0)
    assert len(combined.query(documented_query("portfolio.md"))) == 20
    ranked = combined.query("FROM equipment_risk ORDER BY portfolio_rank")
    assert ranked.portfolio_rank[0] == 1 and ranked.risk_value.round(12).is_monotonic_decreasing


def test_the_combined_database_is_compacted_as_a_sites_is(region):
    assert (region[2] / "results.duckdb").stat().st_size < 6e6


def test_a_second_run_skips_what_is_unchanged_and_keeps_a_broken_sites_figures(
    region, tmp_path, capsys
):
    studies, out = (shutil.copytree(path, tmp_path / path.name) for path in region[1:])
    depot(studies / "small", t1_per_year=-1)
    shutil.rmtree(studies / "bad")
    said = invoke(capsys, "portfolio", studies, "--out", out, "--direct", "--workers", 1)

    sites = plantrisk.open_results(out).query("FROM sites ORDER BY rank")
    assert said.status == 2
    assert sites[["site", "status"]].to_numpy().tolist() == [
        [ODD, "unchanged"],
        ["small", "failed"],
    ]
    assert sites.total_per_year[1] == pytest.approx(3e-4)
    stale = [
        b"may be out of date" in (out / "sites" / s / "map.html").read_bytes() for s in sites.site
    ]
    assert stale == [False, True]
    assert "not in the ranking: plant_a." in said.err
    assert invoke(capsys, "run", studies / ODD, "--out", out, "--direct").status == 2
    for command in (["explain", out, "T1"], ["tree", out, "T1"], ["diff", out]):
        assert "holds a portfolio" in invoke(capsys, *command).err


def test_the_overview_links_to_each_sites_map(browser, region):
    out = region[2]
    sites = plantrisk.open_results(out).query("FROM sites WHERE rank > 0 ORDER BY rank")
    with open_page(browser, out / "map.html", ready="[data-ready]") as page:
        values = page.locator("#ranking data").evaluate_all("all => all.map(data => +data.value)")
        assert values == pytest.approx(sites.risk_value.tolist())
        assert "bad" in page.inner_text("#failed") and "plant_a" in page.inner_text(".labels")
        page.fill("input[type=search]", "onerror")
        page.click("#ranking a")
        page.wait_for_selector(f"meta[content='{sites.run_id[1]}']", state="attached")
        assert page.title().startswith("<img")


def test_sites_get_distinct_names(tmp_path):
    folders = [depot(tmp_path / name) for name in ("north/Depot", "south/depot", "south/works")]
    (tmp_path / "south" / "no toml").mkdir()
    (tmp_path / "south" / "out").mkdir()
    sites = find_sites([*folders, tmp_path / "south"], tmp_path / "south" / "out")

    assert list(sites) == ["north-Depot", "south-depot", "works", "no toml"]


def statuses(out, *studies):
    """Each site's status and frequency of releases, after a portfolio in this process."""
    run_portfolio(studies, out, lambda jobs: (run_job(job) for job in jobs), None, silent)
    rows = plantrisk.open_results(out).query("SELECT site, status, total_per_year FROM sites")
    return {site: (status, round(total, 6)) for site, status, total in rows.fillna(-1).to_numpy()}


def test_a_site_keeps_its_name_and_lends_its_figures_to_no_other(tmp_path):
    north, south, out = tmp_path / "north", tmp_path / "south", tmp_path / "out"
    depot(north / "p", name="North")
    assert statuses(out, north) == {"p": ("computed", 3e-4)}

    depot(south / "p", t1_per_year=-1, name="South")
    assert statuses(out, south, north) == {"p": ("unchanged", 3e-4), "south-p": ("failed", -1)}
    assert statuses(out, south) == {"south-p": ("failed", -1)}
    moved = north.rename(tmp_path / "moved")
    assert statuses(out, south) == {"south-p": ("failed", -1)}
    assert statuses(out, moved) == {"p": ("unchanged", 3e-4)}

    # Without the record of their places, a site is known by its contents.
    Output(out).site_studies.unlink()
    assert list(find_sites([moved], out)) == ["p"]
    assert list(find_sites([depot(south / "p", name="North", ids=("A", "B"))], out)) == ["south-p"]


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16"])
def test_a_moved_site_is_known_in_any_encoding_of_its_settings(tmp_path, encoding):
    north, out = tmp_path / "north", tmp_path / "out"
    (depot(north / "p") / "study.toml").write_text('format = 1\nname = "Forlì"\n', encoding)
    assert statuses(out, north) == {"p": ("computed", 3e-4)}
    assert statuses(out, north.rename(tmp_path / "moved")) == {"p": ("unchanged", 3e-4)}


def test_a_folder_of_studies_that_turns_up_empty_loses_no_site(tmp_path):
    north, south, out = tmp_path / "north", tmp_path / "south", tmp_path / "out"
    depot(north / "p")
    depot(south / "q")
    statuses(out, north, south)
    shutil.rmtree(south / "q")
    assert statuses(out, north, south) == {"p": ("unchanged", 3e-4), "q": ("failed", 3e-4)}

    before = (out / "results.duckdb").read_bytes()
    with pytest.raises(UserError, match="None of those folders"):
        statuses(out, south)
    assert (out / "results.duckdb").read_bytes() == before
    assert b"None of those folders" in (out / "map.html").read_bytes()


def job(tmp_path, **changes):
    paths = {"study": str(depot(tmp_path / "study")), "out": str(tmp_path / "out")}
    usual = {"keep": None, "version": version("plantrisk"), "proof": str(tmp_path)}
    usual["code_hash"] = CODE_HASH
    return Job("depot", **paths, **usual | changes)


def test_a_worker_with_other_storage_or_another_version_does_nothing(tmp_path):
    assert "shared storage" in run_job(job(tmp_path, proof=str(tmp_path / "unseen"))).error
    assert "not 0.0" in run_job(job(tmp_path, version="0.0")).error
    assert "another build" in run_job(job(tmp_path, code_hash="0")).error
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("kills", [1, 2])
def test_a_site_whose_worker_dies_gets_one_more_try(tmp_path, kills):
    killed = []

    def new_worker():
        for child in psutil.Process().children():
            with suppress(psutil.Error):
                if child not in killed and "plantrisk.runner.worker" in child.cmdline():
                    return child
        return None

    with ThreadPoolExecutor() as threads, closing(Workers(1)) as workers:
        with take_turn(Output(tmp_path / "out"), silent):
            future = threads.submit(workers.run, job(tmp_path))
            for _ in range(kills):
                killed.append(wait_for(new_worker))
                killed[-1].kill()
        result = future.result()

    assert result.status == ("computed" if kills == 1 else "failed")


def test_a_site_that_takes_too_long_is_stopped(tmp_path, capsys):
    study, out = depot(tmp_path / "depot"), tmp_path / "out"
    before = set(psutil.Process().children())
    with take_turn(Output(out / "sites" / "depot"), silent):
        said = invoke(capsys, "portfolio", study, "--out", out, "--direct", "--timeout", "1s")

    assert said.status == 1 and "stopped after 0:00:01" in said.err
    assert set(psutil.Process().children()) <= before


def test_a_child_listens_to_its_parent_off_standard_input():
    script = (
        "import sys; from plantrisk.runner.children import take_parents_pipe; "
        "pipe = take_parents_pipe(); print(sys.stdin.buffer.read(), pipe.read())"
    )
    child = start_child(["-c", script], stdout=subprocess.PIPE)

    assert child.communicate(b"job")[0].split() == [b"b''", b"b'job'"]
