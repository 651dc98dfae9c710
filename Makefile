PYTHON ?= python3
BIN := .venv/bin
SIZE ?= 36
SEED ?= 0

.PHONY: demo test docs soak bench

demo: .venv/installed
	mkdir -p build
	$(BIN)/polystar approximate examples/house.ine --degree 30 --best -o build/house.json
	$(BIN)/polystar slice examples/house.ine

# Each of pytest's processes has a core, so more threads in NumPy would only wait for each other.
test: docs
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q --numprocesses auto --maxprocesses 4 --dist worksteal

# A broken link, or a page that nothing links to, is a warning, and so fails the build.
docs: .venv/installed-dev
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --conf-dir docs --doctree-dir build/doctrees . build/site

soak: .venv/installed-dev
	POLYSTAR_SOAK=$(SIZE) POLYSTAR_SOAK_SEED=$(SEED) $(BIN)/pytest -q --tb=short tests/soak -k "$(ONLY)"

bench: .venv/installed-dev
	$(BIN)/python -m benchmarks $(ONLY)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e ".[dev]"
	touch $@ .venv/installed
