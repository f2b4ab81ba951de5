PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint docs site benchmarks

demo: $(VENV)/installed
	$(BIN)/fishsim run scenarios/good_vs_bad_year.yaml

test: $(VENV)/installed-for-tests
	$(BIN)/pytest -n auto --maxprocesses 4

lint: $(VENV)/installed-for-tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Rewrites what the code gives: the reference, the validation table, and the examples' outputs and pictures.
docs: $(VENV)/installed-for-tests
	$(BIN)/python -m manual.reference
	$(BIN)/python -m benchmarks.validation docs/validation.md
	$(BIN)/python -m manual.pages

# Builds the manual as build/site/index.html. Any warning fails it.
site: $(VENV)/installed-for-site
	$(BIN)/python -m sphinx --quiet --fresh-env --fail-on-warning -c manual -d build/doctrees docs build/site

benchmarks: $(VENV)/installed-for-tests
	$(BIN)/python -m benchmarks

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	touch $@

$(VENV)/installed-for-tests: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e ".[test,lint]"
	touch $@ $(VENV)/installed

$(VENV)/installed-for-site: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e ".[docs]"
	touch $@ $(VENV)/installed
