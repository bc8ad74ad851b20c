# make           build every study on the builtin vintage; ARGS="--config effort=paper" adds arguments
# make test      run the tests
# make lint      check formatting, style and types
# make bench     time nkbr beside Dynare and statsmodels
# make summary   copy the committed summary from a build of brazil-2026
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed

.PHONY: all setup test lint bench summary

all: $(READY)
	$(BIN)/snakemake --quiet rules --cores 8 $(ARGS)

setup: $(READY)

# pip compiles what it installs. Without bytecode, every job would take twice as long to start.
$(READY): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info < (3, 11) and sys.exit("nkbr needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-deps -r requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	$(BIN)/python -m compileall -q src
	touch $@

test: $(READY)
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadfile $(ARGS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow

bench: $(READY)
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python benchmarks/run.py $(ARGS)

SUMMARY_FIGURES := closed_economy_profiles_paper phillips_curve_sets_mean \
	implicit_target_target_paper
summary:
	cp $(addprefix results/brazil-2026/,replication.csv exhibits.csv tables/scorecard.csv \
		$(SUMMARY_FIGURES:%=figures/%.png)) results/brazil-2026-summary/
