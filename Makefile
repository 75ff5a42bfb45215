# Every target sets up what it needs in .venv, and again only when the requirements change.
PYTHON ?= $(shell python3.11 -c '' 2>/dev/null && echo python3.11 || echo python3)
PORT ?= 8050
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --disable-pip-version-check --quiet
PYTEST := OMP_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder

.PHONY: run test test-all lint docs bench

run: .venv/run-ready
	$(BIN)/mast serve --port $(PORT) $(ARGS)

test: .venv/dev-ready
	$(PYTEST) -m "not slow" $(ARGS)

test-all: .venv/dev-ready
	@$(BIN)/python .ci/get_chromium.py
	$(PYTEST) $(ARGS)

docs: .venv/dev-ready
	$(BIN)/python -X utf8 -m mast_dashboard.tables > docs/columns.md

lint: .venv/dev-ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/dev-ready
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: set PYTHON.")'
	$(PYTHON) -m venv .venv

.venv/run-ready: requirements.txt pyproject.toml | $(BIN)/pip
	@echo "Installing into .venv. This takes a minute or two, once."
	$(INSTALL) --requirement requirements.txt
	$(INSTALL) --no-deps --editable .
	@touch $@

.venv/dev-ready: requirements-dev.txt .venv/run-ready
	$(INSTALL) --requirement requirements-dev.txt
	@touch $@
