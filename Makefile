# Needs only Python 3.11 or later. To choose one: make lab PYTHON=python3.12
PYTHON ?= python3
VENV ?= .venv
RUN := $(VENV)/bin/python -m

.PHONY: lab test lint notebooks docs benchmarks

lab: $(VENV)/.installed
	$(RUN) jupyterlab notebooks/00_start_here.ipynb --ServerApp.root_dir=. $(ARGS)

test: $(VENV)/.installed-dev
	$(RUN) pytest -n auto --maxprocesses 4 --dist worksteal $(ARGS)

lint: $(VENV)/.installed-dev
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy

# Run every notebook and store its outputs. Needs Chromium.
notebooks: $(VENV)/.installed-dev
	$(RUN) tools.notebooks $(ARGS)

# Rewrite the two pages that follow from the code.
docs: $(VENV)/.installed-dev
	$(RUN) tools.formats
	$(RUN) tools.api

# Measure every target and rewrite docs/benchmarks.md. Leave the machine alone meanwhile.
benchmarks: $(VENV)/.installed-dev
	$(RUN) tests.benchmarks $(ARGS)

$(VENV)/bin/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Estiba needs Python 3.11 or later. Name one, as in: make lab PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(VENV)/bin/python
	$(RUN) pip install --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(VENV)/bin/python
	$(RUN) pip install --editable '.[dev]'
	touch $@ $(VENV)/.installed
