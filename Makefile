PYTHON ?= python3
EXTRAS ?= dev
BIN := .venv/bin
NEWEST ?= 3.14
RELEASE := 1e3decf
INSTALLED := .venv/.installed

.PHONY: report lab test lint check benchmark accuracy install test-lowest test-newest test-released resolve

report: $(INSTALLED)
	$(BIN)/fsr report

lab: $(INSTALLED)
	$(BIN)/fsr lab

test: $(INSTALLED)
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist worksteal

# The tests with every dependency at its lowest bound, and on the newest Python with the newest of each.
test-lowest: CHOICE = --resolution lowest-direct
test-lowest: INTERPRETER = $(BIN)/python
test-newest: INTERPRETER = $(NEWEST)
test-lowest test-newest: test-%: $(INSTALLED)
	$(BIN)/uv venv --clear --python $(INTERPRETER) .venv-$*
	$(BIN)/uv pip install --python .venv-$* $(CHOICE) -e ".[test,seismic,dask]"
	OPENBLAS_NUM_THREADS=1 .venv-$*/bin/pytest -n 2 --dist worksteal

# The first release's notebooks, unedited, on today's library.
test-released: $(INSTALLED)
	folder=$$(mktemp -d) && git archive $(RELEASE) notebooks | tar -x -C $$folder && \
	$(BIN)/fsr report --notebooks $$folder/notebooks --out $$folder/site --still && rm -r $$folder

# `uv run` resolves every extra for every platform, so one pin can stop it for everybody.
resolve: $(INSTALLED)
	$(BIN)/uv lock --dry-run --quiet

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

check: $(INSTALLED)
	$(BIN)/fsr check

benchmark: $(INSTALLED)
	$(BIN)/python -m pip install --quiet -e ".[peers]"
	for job in benchmarks/[a-z]*.py; do $(BIN)/python $$job || exit 1; done

accuracy: $(INSTALLED)
	for study in benchmarks/accuracy/*.py; do $(BIN)/python $$study || exit 1; done

install: $(INSTALLED)

$(INSTALLED): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -e ".[$(EXTRAS)]"
	touch $@
