PYTHON ?= python3
EXTRAS ?= dev
BIN := .venv/bin
INSTALLED := .venv/.installed

.PHONY: report lab test lint check benchmark accuracy install

report: $(INSTALLED)
	$(BIN)/fsr report

lab: $(INSTALLED)
	$(BIN)/fsr lab

test: $(INSTALLED)
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist worksteal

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
