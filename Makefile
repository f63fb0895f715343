# Needs only Python 3.11 or later. To choose one: make lab PYTHON=python3.12
PYTHON ?= python3
VENV ?= .venv
RUN := $(VENV)/bin/python -m
PYTEST := $(RUN) pytest -n auto --maxprocesses 4 --dist worksteal
NOT_DAILY := browser install publish
NOT_LIBRARY := $(NOT_DAILY) marking notebooks

.PHONY: lab test test-all quick lint notebooks docs slides site benchmarks constraints

# Only this machine can connect, and only with the token in the address that it prints.
lab: $(VENV)/.installed
	$(RUN) jupyterlab notebooks/00_start_here.ipynb --ServerApp.root_dir=. --ServerApp.ip=127.0.0.1 \
		--ServerApp.allow_root=True $(ARGS)

# The library, the marking, and each notebook once.
test: $(VENV)/.installed-dev
	$(PYTEST) -m 'not long' $(addprefix --ignore=tests/,$(NOT_DAILY)) $(ARGS)

# Also each cell a second time, earlier releases' notebooks, the browser, installing and publishing.
test-all: $(VENV)/.installed-dev
	$(PYTEST) -m 'not once' $(ARGS)

# For everyday work: the library's tests, but for the slow ones and with fewer random examples.
quick: $(VENV)/.installed-dev
	$(PYTEST) -q -m 'not slow' --hypothesis-profile quick $(addprefix --ignore=tests/,$(NOT_LIBRARY)) $(ARGS)

lint: $(VENV)/.installed-dev
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	$(VENV)/bin/lint-imports

# Run every notebook and store its outputs. Needs Chromium.
notebooks: $(VENV)/.installed-dev
	$(RUN) tools.notebooks $(ARGS)

# Rewrite the two pages that follow from the code.
docs: $(VENV)/.installed-dev
	$(RUN) tools.formats
	$(RUN) tools.api

# A deck for each class, in build/slides. With ARGS=--still, here and for the book, panels are pictures.
slides: $(VENV)/.installed-dev
	$(RUN) tools.slides $(ARGS)

# The notebooks and docs as one searchable book, in build/site.
site: $(VENV)/.installed-dev
	$(RUN) tools.site $(ARGS)

# Pin Binder and conda to today's versions. Run .ci/run afterwards: it tests exactly this set.
constraints: $(VENV)/.installed-dev
	$(RUN) uv pip compile pyproject.toml --extra marking --universal --python-version 3.12 --upgrade \
		--no-annotate --custom-compile-command 'make constraints' --quiet --output-file constraints.txt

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
