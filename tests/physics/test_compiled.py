import importlib
import sys
from subprocess import PIPE, Popen

import pytest
from numba.core import caching

from plantrisk.physics.compiled import compiled

KERNEL = """
from plantrisk.physics.compiled import compiled
from kernels import helper
from kernels.helper import FACTOR

@compiled
def scaled(number):
    return FACTOR * helper.shifted(number)
"""
HELPER = """
from plantrisk.physics.compiled import compiled
FACTOR = {factor}

@compiled
def shifted(number):
    return number + {shift}
"""
INTRINSIC = """
from numba.extending import intrinsic
FACTOR = {factor}

@intrinsic
def shifted(typing, number):
    return number(number), lambda _, builder, __, given: builder.add(*given, given[0].type({shift}))
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Imports the kernel afresh, as a new process would, after writing the file that it calls."""
    package = tmp_path / "kernels"
    package.mkdir()
    (package / "__init__.py").touch()
    (package / "main.py").write_text(KERNEL)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def forget():
        for name in ("kernels", "kernels.main", "kernels.helper"):
            sys.modules.pop(name, None)

    def afresh(helper=HELPER, **numbers):
        (package / "helper.py").write_text(helper.format(**numbers))
        forget()
        importlib.invalidate_caches()
        return importlib.import_module("kernels.main").scaled

    yield afresh
    forget()


@pytest.mark.parametrize("helper", [HELPER, INTRINSIC], ids=["kernel", "intrinsic"])
def test_a_change_in_another_file_reaches_a_cached_kernel(load, helper):
    assert load(helper, factor=2, shift=1)(10) == 22
    assert load(helper, factor=2, shift=5)(10) == 30
    assert load(helper, factor=3, shift=5)(10) == 45


def test_an_unchanged_kernel_comes_from_the_cache(load):
    load(factor=2, shift=1)(10)
    again = load(factor=2, shift=1)
    assert again(10) == 22
    assert sum(again.stats.cache_hits.values()) == 1


def test_a_kernel_runs_where_no_cache_can_be_written(monkeypatch):
    monkeypatch.setattr(caching.CacheImpl, "_locator_classes", [])

    @compiled
    def double(number):
        return 2 * number

    assert double(21) == 42


def test_of_two_processes_that_need_a_kernel_at_once_only_one_compiles_it(load, tmp_path):
    load(factor=2, shift=1)
    script = (
        "from kernels.main import scaled; print(flush=True); input(); "
        "print(scaled(10), len(scaled.stats.cache_misses))"
    )
    command = [sys.executable, "-c", script]
    both = [Popen(command, cwd=tmp_path, stdin=PIPE, stdout=PIPE, text=True) for _ in range(2)]
    for process in both:
        process.stdout.readline()
    for process in both:
        print(file=process.stdin, flush=True)
    assert sorted(process.communicate()[0] for process in both) == ["22 0\n", "22 1\n"]
