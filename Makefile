PYTHON ?= python3
BIN := .venv/bin
# These start Airflow, which needs the whole of a small machine to answer in time.
ALONE := tests/dags tests/deployment tests/system
export PIP_DISABLE_PIP_VERSION_CHECK := 1

.PHONY: install run up test test-system lint bench

install: .venv/.installed

run: install
	@$(BIN)/fcoj run

up: install
	@$(BIN)/fcoj airflow

test: .venv/.installed-dev
	$(BIN)/pytest -n 2 --dist loadfile -m "not system"

test-system: .venv/.installed-dev
	$(BIN)/pytest -m system -n 2 --dist loadfile $(addprefix --ignore=,$(ALONE))
	$(BIN)/pytest -m system $(ALONE)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

bench: .venv/.installed-dev
	@$(BIN)/python -m benchmarks

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "fcoj needs Python 3.11 or newer: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing into .venv; the first time takes a few minutes."
	$(BIN)/pip install --quiet --constraint constraints.txt --editable .
	@touch $@

.venv/.installed-dev: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --constraint constraints.txt --editable ".[dev]"
	@touch .venv/.installed $@
