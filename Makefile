# Every target makes its own environment in .venv. It needs only make and Python 3.11 or later.
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
WORK ?= all
REPEATS ?= 3
PYTEST_IN_PARALLEL := $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal
LOWEST := .venv/lowest
SMALL_STORM := nx=19 ny=19 dx=2000 dy=2000 pt0ctrx=16000 dtbig=12 dtsml=2 tstop=1800

# The long tests that `make test-long` leaves to `make validate`: they compile the model for dozens
# of combinations of options, or simulate for hours.
SLOWEST_TESTS := tests/dynamics/test_maps.py tests/jit/test_program.py tests/jit/test_vectors.py \
	tests/parallel/test_identical_bits.py tests/preprocessing/preparation/test_forecasts.py \
	tests/reference tests/validation/test_symmetry.py

.PHONY: run test test-long cases validate lowest bench lint clean

run: $(READY)
	$(BIN)/arpspy run inputs/may20.input -o runs --overwrite
	$(BIN)/arpspy plot runs/may20.nc

test: $(READY)
	$(PYTEST_IN_PARALLEL)

test-long: $(READY)
	$(PYTEST_IN_PARALLEL) -m long --durations 10 $(addprefix --ignore=,$(SLOWEST_TESTS))

cases: $(READY)
	$(BIN)/arpspy validate --report runs/validation --overwrite

validate: $(READY)
	$(BIN)/pytest -m long
	$(MAKE) cases

# The oldest versions have wheels only for the oldest Python: make lowest PYTHON=python3.11
lowest:
	$(PYTHON) -m venv --clear $(LOWEST)
	$(PYTHON) scripts/lowest_versions.py > $(LOWEST)/constraints.txt
	$(LOWEST)/bin/python -m pip install --quiet --no-compile --only-binary :all: \
		--constraint $(LOWEST)/constraints.txt '.[geotiff,grib,metpy,mpi]'
	cd $(LOWEST) && bin/arpspy new may20 \
		&& bin/arpspy run may20.input $(addprefix --set ,$(SMALL_STORM)) \
		&& bin/arpspy plot may20.nc && bin/arpspy plot may20.snd && bin/arpspy diagnose may20.nc
	$(LOWEST)/bin/python -W error::UserWarning -c 'import cfgrib, mpi4py, pyproj, rasterio'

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
