PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check
# pytest compiles every test module again unless it may keep the bytecode.
PYTEST := PYTHONDONTWRITEBYTECODE= $(BIN)/pytest --numprocesses 2 --dist loadgroup --no-loadscope-reorder --quiet
FOLDERS := markets quality intake store dbt_project optimiser audit statements assets orchestration api cli
SHARED ?= ../shared
CASES ?= . untidy sites contracts

.PHONY: setup demo test test-deployed check acceptance bench docs clean

# Where PYTHONDONTWRITEBYTECODE is set, every command would otherwise compile its source again.
setup: .venv/installed
	$(BIN)/python -m compileall -q $(FOLDERS)

.venv/runnable: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(INSTALL) --constraint constraints.txt --editable .
	touch $@

# The tests open warehouse.duckdb with an old client too.
.venv/installed: .venv/runnable
	$(INSTALL) --constraint constraints.txt --editable '.[cluster,dev]'
	$(INSTALL) --upgrade --target .venv/old-client duckdb==1.1.3
	touch $@

demo: .venv/runnable
	$(BIN)/gridtally demo build/demo
	@echo "To have gridtally on your PATH, first run: . $(BIN)/activate"

test: setup
	$(PYTEST) -m 'not deployed'

# The tests that start other programs and mostly wait for them: Dagster's daemon, a Dask cluster and the built wheel.
test-deployed: setup
	$(PYTEST) -m deployed

# mypy finds the folders as gridtally.* through this link.
build/typing/gridtally:
	mkdir -p build/typing
	ln -s ../.. $@

check: setup | build/typing/gridtally
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy $(addprefix --package gridtally.,$(FOLDERS))
	$(BIN)/sqlfluff lint --processes 2 dbt_project/models dbt_project/tests/*.sql
	$(BIN)/lint-imports

acceptance: setup
	@if [ -x $(SHARED)/cases/run ]; then printf '%s\n' $(CASES) | xargs -P 2 -n 1 $(SHARED)/cases/run; \
	else echo "No cases in $(SHARED): skipped."; fi
	@if [ -x $(SHARED)/files/run ]; then $(SHARED)/files/run; else echo "No files in $(SHARED): skipped."; fi
	@if [ -d $(SHARED)/samples ]; then $(BIN)/python tests/acceptance/samples.py $(SHARED)/samples; \
	else echo "No samples in $(SHARED): skipped."; fi

bench: setup
	$(BIN)/python -m benchmarks $(BENCH)

docs: setup
	$(BIN)/python docs/make_tables.py

clean:
	rm -rf build .venv *.egg-info
