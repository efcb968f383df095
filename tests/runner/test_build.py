"""A run is reused only by the code, reference data and libraries that made it."""

import pytest

import plantrisk
from ops_support import depot, invoke
from plantrisk.runner import build
from plantrisk.runner import run as steps


@pytest.mark.parametrize("name", ["physics/fire.py", "reference/ignition.csv", "store/risk.sql"])
def test_any_source_or_data_file_counts(tmp_path, name):
    (tmp_path / name).parent.mkdir()
    hashes = []
    for content in (b"1\n", b"1\r\n", b"2\n"):
        (tmp_path / name).write_bytes(content)
        hashes.append(build.hash_code(tmp_path))
    (tmp_path / "__pycache__").mkdir()
    (tmp_path / "__pycache__" / "kernel.nbi").write_text("compiled")

    assert hashes[0] == hashes[1] != hashes[2] == build.hash_code(tmp_path)


@pytest.mark.parametrize(
    ("name", "value"), [("CODE_HASH", "0"), ("LIBRARIES", build.LIBRARIES | {"chemicals": "0"})]
)
def test_an_upgrade_under_the_same_version_is_a_change(out, tmp_path, monkeypatch, name, value):
    study = depot(tmp_path / "study")
    assert steps.refresh(study, out).unchanged
    monkeypatch.setattr(build, name, value)

    assert steps.reuse(study, out, None) is None


@pytest.mark.usefixtures("short_runs")
def test_a_run_whose_code_changed_under_it_is_not_reused(out, tmp_path, monkeypatch, capsys):
    study = depot(tmp_path / "study")
    with monkeypatch.context() as patch:
        patch.setattr(build, "hash_code", lambda folder: "upgraded")
        runs = plantrisk.run(study, out).runs

    assert runs.code_hash[0] == build.CODE_HASH and runs.code_hash.isna()[1]
    assert runs.libraries[0] == build.LIBRARIES and "chemicals" in build.LIBRARIES
    assert steps.reuse(study, out, None) is None
    assert "other code or reference data" in invoke(capsys, "diff", out).out


def test_a_run_of_release_0_1_0_is_never_reused(format_1):
    [inputs] = format_1.glob("runs/*/inputs")

    assert steps.reuse(inputs, format_1, None) is None
