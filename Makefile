# The first target that needs it installs the project into .venv, at the tested versions.
PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin
PIP := $(BIN)/python -m pip --disable-pip-version-check
INSTALL := $(PIP) install --quiet --no-compile -c constraints.txt
# A third worker uses the time in which the others wait for servers, timers and the disk.
PYTEST := $(BIN)/python -m pytest -n 3 --dist loadfile --no-loadscope-reorder
# pip would spend most of its time on bytecode for modules that are never imported. Python writes
# it for the others as it goes.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo quick test lint bench docs windows

demo: .venv/.product
	$(BIN)/plantrisk demo

test: .venv/.dev
	$(PYTEST) $(TESTS)

# The models and the parsers, with no whole run.
quick: .venv/.dev
	$(PYTEST) tests/physics tests/hazards/fault_trees \
		tests/cascade/simulator/test_exposure.py tests/effects/links/test_geometry.py \
		tests/effects/test_harm_models.py tests/effects/test_escalation_loads.py \
		tests/risk/environment/test_models.py tests/study/parsing/test_any_input.py tests/test_docs.py

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	DENO_NO_UPDATE_CHECK=1 $(BIN)/deno lint
	DENO_NO_UPDATE_CHECK=1 $(BIN)/deno fmt --check

bench: .venv/.bench
	for benchmark in benchmarks/bench_*.py; do $(BIN)/python $$benchmark || exit; done

docs: .venv/.dev
	$(BIN)/python docs/build_reference.py
	$(BIN)/python docs/draw_trees.py
	$(BIN)/python validation/pec_tables.py
	$(BIN)/python validation/spills.py

# Under Wine, on Linux. On Windows itself: python tests/windows/smoke.py
WINDOWS_DIR ?= .windows
windows: .venv/.dev
	tests/windows/wine.sh $(WINDOWS_DIR) $(CHECKS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

# uv takes a fifth of pip's time. It does not read pip's settings, so it is not used where they
# name another index.
INSTALL_WITH_UV := ! $(PIP) config list | grep -Eq '[.](index-url|no-index)=' \
	&& $(INSTALL) uv && $(BIN)/uv pip install --quiet --python $(BIN)/python -c constraints.txt

.venv/.product: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing into .venv; this is done once."
	@{ $(INSTALL_WITH_UV) -e .; } || $(INSTALL) -e .
	touch $@

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e '.[dev]'
	touch $@ .venv/.product

.venv/.bench: .venv/.dev
	$(INSTALL) -e '.[dev,bench]'
	touch $@
