PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
ONE_THREAD := NUMBA_NUM_THREADS=1 OMP_NUM_THREADS=1 # for each of pytest's workers, which already fill the cores
ESLINT := node_modules/.bin/eslint

.PHONY: run test test-slow test-system lint benchmark

run: $(READY)
	$(BIN)/jrp run data --out out

test: $(READY)
	$(ONE_THREAD) $(BIN)/pytest -q -n 2 --dist worksteal -m "not system and not slow"

test-slow: $(READY)
	$(ONE_THREAD) $(BIN)/pytest -q -n 2 --dist worksteal -m "slow and not system"

test-system: $(READY)
	$(BIN)/pip install -q -c constraints.txt -e ".[celery]"
	$(BIN)/pytest -q -n 3 --dist worksteal -m system # more than the cores, because they mostly wait for Dagster's daemon

lint: $(READY) $(ESLINT)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(ESLINT)

benchmark: $(READY)
	$(BIN)/pip install -q -c constraints.txt replenishment==0.1.2
	$(BIN)/python -m benchmarks $(ARGS)

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q -c constraints.txt -e ".[dev]"
	touch $@

$(ESLINT): package.json
	npm install --no-package-lock --ignore-scripts --no-audit --no-fund --loglevel=error
	touch $@
