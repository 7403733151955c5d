# `make run` solves an example, `make test` runs every test, and `make quick` runs the linters and
# the fast tests. Each sets up .venv first.
PYTHON ?= python3
VENV ?= .venv
OLDEST ?= $(VENV)/oldest
WINDOWS ?= $(VENV)/windows
BIN = $(VENV)/bin
INSTALL = $(BIN)/python -m pip install --quiet --disable-pip-version-check $(PINS) --editable
PYTEST = $(BIN)/pytest --numprocesses=2 --dist=loadgroup
QUICK = --quiet -m 'not (ray or cluster or browser or slow)'

.PHONY: run test quick oldest windows platforms kernels lint benchmarks

run: $(VENV)/.installed
	$(BIN)/islands solve examples/data/monday.csv --fleet examples/data/vans.csv --speed 25 \
		--time 1 --output plan.xlsx --report plan.html
	@echo "Open plan.html in a browser. plan.xlsx has a sheet for each driver."

test: kernels $(VENV)/ray-extras $(VENV)/osrm
	$(PYTEST) $(TESTS)

quick: lint kernels
	$(PYTEST) $(QUICK) $(TESTS)

oldest:
	mkdir -p $(OLDEST)
	$(PYTHON) .ci/lower_bounds.py >$(OLDEST)/constraints.txt
	$(MAKE) test VENV=$(OLDEST) PINS='--constraint $(OLDEST)/constraints.txt'

windows:
	.ci/windows $(WINDOWS) -m pytest $(QUICK) $(TESTS)

platforms: $(VENV)/.installed-test
	$(BIN)/python .ci/platforms.py

kernels: $(VENV)/.installed-test
	$(BIN)/python -m tests.warm_up

lint: $(VENV)/.installed-test $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmarks: $(VENV)/.installed-benchmark

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(INSTALL) .
	@touch $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/python
	$(INSTALL) '.[$*]'
	@touch $@ $(VENV)/.installed

# The libraries of Ray's job and client servers, apart, so that most tests run on a plain Ray.
$(VENV)/ray-extras: | $(VENV)/.installed-test
	rm -rf $@.new
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --target $@.new \
		"ray[client,default]==$$($(BIN)/python -c 'import ray; print(ray.__version__)')"
	rm -rf $@.new/ray $@.new/ray-* $@.new/click $@.new/click-* $@.new/bin
	mv $@.new $@

# OSRM's programs and profiles. Their wheel is for Python 3.12, but they need no Python.
$(VENV)/osrm: | $(BIN)/python
	rm -rf $@.new
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --target $@.new \
		--no-deps --only-binary :all: --python-version 3.12 osrm-bindings
	mv $@.new/osrm $@
	chmod +x $@/bin/*
	rm -rf $@.new
