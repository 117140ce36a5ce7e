PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --editable

.PHONY: install osrm demo test lint

install: .venv/.installed-dev

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/pip
	$(INSTALL) .
	$(BIN)/python -m compileall -q routewarp
	touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/pip
	$(INSTALL) ".[dev]"
	$(BIN)/python -m compileall -q routewarp
	touch $@ .venv/.installed

osrm: .osrm/.installed

.osrm/.installed: .ci/install-osrm
	PYTHON=$(PYTHON) .ci/install-osrm
	touch $@

demo: .venv/.installed
	$(BIN)/routewarp solve instances/mixed-100.txt --time-limit 5

test: install
	$(BIN)/python -m pytest

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
