PYTHON ?= python3
BIN := .venv/bin
export PIP_DISABLE_PIP_VERSION_CHECK := 1
# The tests start many processes, and each would compile the package again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: install run up test test-system test-all lint bench

install: .venv/.installed

run: install
	@$(BIN)/fcoj run

up: install
	@$(BIN)/fcoj airflow

test: .venv/.installed-dev
	$(BIN)/pytest -n 2 -m "not system and not sweep"

# Three workers for two cores, since the one with Airflow's servers mostly waits.
test-system: .venv/.installed-dev
	$(BIN)/pytest -n 3 -m "system and not sweep" --durations 20

# In one run, so that the quick tests too are done while the servers wait.
test-all: .venv/.installed-dev
	$(BIN)/pytest -n 3 -m "not sweep" --durations 20

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

bench: .venv/.installed-dev
	@$(BIN)/python -m benchmarks
	$(BIN)/python -m benchmarks.doubts
	$(BIN)/pytest -n 2 --dist load -m sweep
	$(BIN)/python -m benchmarks.closed_loop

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
