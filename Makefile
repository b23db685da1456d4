PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet $(PIP_OPTIONS) --editable

.PHONY: demo test test-all lint profiles

demo: .venv/installed
	$(BIN)/gafade demo --out demo-run --overwrite

# Two workers have a core each, so threads would only wait for each other.
PYTEST := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 2 --dist loadgroup $(TEST_OPTIONS)

test: .venv/installed-test
	$(PYTEST)

test-all: .venv/installed-dev
	$(PYTEST) --slow

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(INSTALL) .
	touch $@

.venv/installed-test: pyproject.toml | $(BIN)/python
	$(INSTALL) ".[test]"
	touch $@ .venv/installed

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(INSTALL) ".[dev]"
	touch $@ .venv/installed-test .venv/installed

profiles: .venv/installed-dev
	for target in cortex-m4 cortex-m0 cortex-m4-integer cortex-m0-integer; do \
		$(BIN)/gafade costs --cost $$target --measure --out gafade/cost/profiles/$$target.json || exit 1; \
	done
