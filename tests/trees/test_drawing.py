"""`plantrisk tree`, on the terminal example."""

import re
import shutil
from xml.etree import ElementTree

import pytest

import plantrisk
from draw_trees import DOCS, pictures
from ops_support import invoke
from plantrisk.trees.diagram import StoredBranch, evaluated_diagram, outline
from plantrisk.trees.svg import draw_svg
from support import AFTER_RISK, DATA, skipping

HOSE = "L1/human_error/drive-away/50mm"


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    """A folder with nothing but the database, as from a run made long ago elsewhere."""
    out, bare = tmp_path_factory.mktemp("terminal"), tmp_path_factory.mktemp("bare")
    with skipping(*AFTER_RISK):
        plantrisk.run(DATA / "terminal", out)
    shutil.copy(out / "results.duckdb", bare)
    return bare


def texts(svg):
    return [node.text for node in ElementTree.fromstring(svg).findall("{*}text")]


def test_the_tree_in_a_terminal_and_as_svg(database, tmp_path, capsys):
    said = invoke(capsys, "tree", database, HOSE, "--svg", tmp_path / "hose.svg")
    assert said.status == 0
    assert "Tree generic_2.5: flammable gas liquefied under pressure" in said.out
    assert "from human_error.csv, row 2" in said.out
    assert "|- EFV1_works 0.94" in said.out
    # 2e-4 a year; the valve works (0.94), the trip works (0.9), and so halves the 0.5 of ignition.
    assert re.search(r"jet_fire +0.2115 +4.23e-05 ", said.out)
    drawn = texts((tmp_path / "hose.svg").read_text(encoding="utf-8"))
    per_year = [float(text) for text in drawn if re.fullmatch(r"\d\.\d\de-\d\d", text)]
    assert 4.23e-5 in per_year
    assert {"ESD1_fails", "flash_fire AND pool_fire"} <= set(drawn)


def test_the_example_uses_its_own_tree(database, capsys):
    said = invoke(capsys, "tree", database, "K2/parts_count/flanged_joint_50mm/22mm")
    assert re.search(r"scrubber_fails 0.02 +toxic_cloud +0.019 ", said.out)


def test_an_item_lists_its_releases(database, tmp_path, capsys):
    said = invoke(capsys, "tree", database, "l1")
    assert said.status == 0
    assert re.search(rf"{HOSE} +2.00e-04", said.out)
    assert invoke(capsys, "tree", database, "L1", "--svg", tmp_path / "tree.svg").status == 2


def test_an_unknown_release_gets_suggestions(database, capsys):
    said = invoke(capsys, "tree", database, HOSE.replace("-", ""))
    assert (said.status, said.out) == (2, "")
    assert HOSE in said.err


@pytest.mark.parametrize("name", ["results.duckdb", "missing/tree.svg"])
def test_a_bad_place_for_the_picture(database, capsys, name):
    before = (database / "results.duckdb").read_bytes()
    assert invoke(capsys, "tree", database, HOSE, "--svg", database / name).status == 2
    assert (database / "results.duckdb").read_bytes() == before


def test_a_branch_that_a_later_fire_split():
    def branch(name, probability):
        return StoredBranch(name, ["none"], probability, probability, 1.0, 0.0)

    split = [
        branch("fire", 0.2),
        branch("dispersion", 0.6),
        branch("dispersion/reached_by_fire", 0.2),
    ]
    assert [row[0] for row in outline(evaluated_diagram("", [], split).root)] == [
        "release",
        "|- fire 0.2",
        "`- dispersion 0.8",
        "   |- otherwise 0.75",
        "   `- reached_by_fire 0.25",
    ]


def test_names_stay_text_in_the_picture():
    name = "<script>&]]>\x1b"
    only = StoredBranch("certain", ["toxic_cloud"], 1.0, 1e-3, 5.0, 10.0)
    assert texts(draw_svg(evaluated_diagram(name, [], [only])))[0] == "<script>&]]> "


def test_the_pictures_in_the_docs_are_current():
    """If not, run docs/draw_trees.py."""
    paths = [*(DOCS / "images/trees").iterdir(), DOCS / "reference/event-trees.md"]
    assert {path: path.read_text(encoding="utf-8") for path in paths} == pictures()
