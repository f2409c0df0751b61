# Every target makes its own environment in .venv. It needs only make and Python 3.11 or later.
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
WORK ?= all
REPEATS ?= 3

.PHONY: run test validate bench lint clean

run: $(READY)
	$(BIN)/arpspy run inputs/may20.input -o runs --overwrite
	$(BIN)/arpspy plot runs/may20.nc

test: $(READY)
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

validate: $(READY)
	$(BIN)/pytest -m long
	$(BIN)/arpspy validate --report runs/validation --overwrite

# ARPS and CM1 name the executables to compare with, as in: make bench ARPS=~/arps/bin/arps
bench: $(READY)
	$(BIN)/python scripts/benchmark.py $(addprefix --work ,$(WORK)) --repeats $(REPEATS) \
		$(if $(ARPS),--arps $(ARPS)) $(if $(CM1),--cm1 $(CM1))

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

clean:
	rm -rf .venv runs dist .hypothesis .mypy_cache .pytest_cache .ruff_cache
	find . -name __pycache__ -type d -prune -exec rm -rf {} +

$(READY): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "arpspy needs Python 3.11 or later; name one, as in: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[dev]'
	touch $@
