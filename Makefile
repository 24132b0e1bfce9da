# Each target makes the virtual environment that it needs. `make PYTHON=python3.12 run` picks the interpreter.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint

run: .venv/run-installed
	$(BIN)/streamlit run app.py

# The workers fill the cores, so threads of NumPy's own would only spin.
# Three workers suit two cores, since the browser tests mostly wait.
test: .venv/dev-installed
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest --numprocesses 3 --dist loadfile --no-loadscope-reorder

lint: .venv/dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed.")'
	$(PYTHON) -m venv .venv

# The solvers are compiled while the rest is installed.
.venv/run-installed: requirements.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint requirements.txt numba scipy
	$(BIN)/python -m planner.planning.compiling & \
	$(BIN)/python -m pip install --quiet --editable . && $(BIN)/python -m compileall -q planner pages && wait
	touch $@

.venv/dev-installed: requirements.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@ .venv/run-installed
