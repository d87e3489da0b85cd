PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint bench catalogue clean

demo: .venv/.installed
	$(BIN)/auctions run experiments/studies/demo.toml

test: lint
	$(BIN)/pytest -n 2 -q

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The peer is installed without its server dependencies, which the simulation does not use.
bench: .venv/.installed
	$(BIN)/pip install --quiet --no-deps gametheory-mcp==0.1.2
	$(BIN)/python -m benchmarks $(ROWS)

catalogue: .venv/.installed
	$(BIN)/python docs/catalogue.py

# Only to free space, or to time a first run.
clean:
	find agents auctions environments experiments -name '*.nb[ic]' -delete

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@ .venv/.installed
