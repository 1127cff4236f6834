PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

# uv installs several times faster. pip steps in where uv cannot, as behind a mirror.
install = { $(BIN)/python -m pip install --quiet uv \
	&& $(BIN)/uv pip install --quiet --python $(BIN)/python --editable "$(1)"; } \
	|| $(BIN)/python -m pip install --quiet --editable "$(1)"

# Without stored bytecode, every process would compile its libraries again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test lint smoke benchmark

run: $(VENV)/.run
	$(BIN)/mastomys compare $(ARGS)

test: $(VENV)/.test
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal $(ARGS)

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Every command once, on the lowest versions that setup.cfg allows.
smoke: .venv-lowest/.ready
	.venv-lowest/bin/python -m tests.smoke

benchmark: $(VENV)/.benchmark
	$(BIN)/python -m validation.benchmarks $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

.venv-lowest/.ready: setup.cfg $(VENV)/.test
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv-lowest
	$(BIN)/uv pip install --quiet --python .venv-lowest --resolution lowest-direct \
		--editable ".[cluster,dashboard]" "pytest>=8"
	touch $@

$(VENV)/.run: setup.cfg | $(BIN)/python
	$(call install,.)
	touch $@

$(VENV)/.test: setup.cfg | $(BIN)/python
	$(call install,.[test])
	touch $@ $(VENV)/.run

$(VENV)/.lint: $(VENV)/.test
	$(call install,.[lint])
	touch $@

$(VENV)/.benchmark: $(VENV)/.test
	$(call install,.[benchmark])
	touch $@
