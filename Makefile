PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet $(PIP_OPTIONS) --editable

.PHONY: demo test test-all lint notebooks profiles memory

demo: $(VENV)/installed
	$(BIN)/gafade demo --out demo-run --overwrite

# Two workers have a core each, so threads would only wait for each other.
PYTEST := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 2 --dist loadgroup $(TEST_OPTIONS)

test: $(VENV)/installed-test
	$(PYTEST)

test-all: $(VENV)/installed-dev
	$(PYTEST) --slow

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

notebooks: $(VENV)/installed-dev
	PATH="$(abspath $(BIN)):$$PATH" jupyter-nbconvert --execute --inplace --ExecutePreprocessor.record_timing=False notebooks/*.ipynb

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/python
	$(INSTALL) .
	touch $@

$(VENV)/installed-test: pyproject.toml | $(BIN)/python
	$(INSTALL) ".[test]"
	touch $@ $(VENV)/installed

$(VENV)/installed-dev: pyproject.toml | $(BIN)/python
	$(INSTALL) ".[dev]"
	touch $@ $(VENV)/installed-test $(VENV)/installed

profiles: $(VENV)/installed-dev
	for target in $(notdir $(basename $(wildcard gafade/cost/profiles/*.json))); do \
		$(BIN)/gafade costs --cost $$target --measure --out gafade/cost/profiles/$$target.json || exit 1; \
	done

memory: $(VENV)/installed-dev
	rm -rf results/memory
	$(BIN)/python -m experiments memory --fit 1 --seed 1000 --detectors 320
