PYTHON ?= python3
BIN := .venv/bin

# The tests start the command hundreds of times, and each would compile it anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-slow lint

demo: .venv/for-running
	$(BIN)/autocombinator demo $(ARGS)

# Most of the time of the driver and browser tests is waiting, so more workers than cores pay off.
test: .venv/for-testing
	$(BIN)/pytest -n 3 --dist loadgroup -m "not slow" $(ARGS)

test-slow: .venv/for-testing
	$(BIN)/pytest -n 2 --dist loadgroup -m slow $(ARGS)

lint: .venv/for-testing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/for-running: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/for-testing: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ .venv/for-running
