PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# mypy and import-linter need the folders in the shape in which they are installed.
LINT_DIR ?= build/lint

.PHONY: demo test lint format docs install-benchmarks

demo: $(VENV)/.installed
	$(BIN)/tractwise demo

test: $(VENV)/.installed-dev
	$(BIN)/pytest -n auto --dist loadfile -q

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/sqlfluff lint --processes 0 sql
	rm -rf $(LINT_DIR)/tractwise && mkdir -p $(LINT_DIR)
	cp -Rp app $(LINT_DIR)/tractwise && cp -Rp analytics common db etl sql $(LINT_DIR)/tractwise/
	cd $(LINT_DIR) && $(abspath $(BIN))/mypy --config-file "$(CURDIR)/pyproject.toml" -p tractwise
	cd $(LINT_DIR) && $(abspath $(BIN))/lint-imports --no-cache "$(CURDIR)/pyproject.toml"

format: $(VENV)/.installed-dev
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .

docs: $(VENV)/.installed-dev
	$(BIN)/python tests/support/surface.py

install-benchmarks: $(VENV)/.installed-benchmark

$(BIN)/python:
	$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("tractwise needs Python 3.11 or later. Set PYTHON.")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@ $(VENV)/.installed
