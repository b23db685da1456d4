PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint profiles

demo: .venv/installed
	$(BIN)/gafade demo --out demo-run --overwrite

test: .venv/installed-dev
	$(BIN)/pytest -q -n 2 --dist loadgroup $(TEST_OPTIONS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet $(PIP_OPTIONS) --editable ".[dev]"
	touch $@ .venv/installed

profiles: .venv/installed-dev
	for target in cortex-m4 cortex-m0 cortex-m4-integer cortex-m0-integer; do \
		$(BIN)/gafade costs --cost $$target --measure --out gafade/cost/profiles/$$target.json || exit 1; \
	done
