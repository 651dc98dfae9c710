PYTHON ?= python3
BIN := .venv/bin
SIZE ?= 36
SEED ?= 0

.PHONY: demo test soak bench

demo: .venv/installed
	mkdir -p build
	$(BIN)/polystar approximate examples/house.ine --degree 30 -o build/house.json
	$(BIN)/polystar approximate examples/house.ine --degree 30 --best
	$(BIN)/polystar slice examples/house.ine

test: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/pytest -q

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
