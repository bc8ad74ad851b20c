# make           build every study on the builtin vintage; ARGS="--config effort=paper" adds arguments
# make test      run the quick tests; make test-all adds the slow ones
# make lint      check formatting, style and types
# make bench     time nkbr beside its peers
# make summary   copy the committed summary from a build of brazil-2026
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed
DEV := .venv/.installed-dev
ONE_THREAD := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1

.PHONY: all setup test test-all lint bench summary

all: $(READY)
	@$(BIN)/nkbr run $(ARGS)

setup: $(READY)

$(READY): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info < (3, 11) and sys.exit("nkbr needs Python 3.11 or later: try make PYTHON=python3.11")'
	@$(PYTHON) tools/install.py
	@touch $@

$(DEV): $(READY)
	@$(PYTHON) tools/install.py dev
	@touch $@

test: $(DEV)
	$(ONE_THREAD) $(BIN)/pytest -n 2 --dist loadfile -m "not slow" $(ARGS)

test-all: $(DEV)
	$(ONE_THREAD) $(BIN)/pytest -n 2 --dist loadfile $(ARGS)

lint: $(DEV)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow

bench: $(DEV)
	$(ONE_THREAD) $(BIN)/python benchmarks/run.py $(ARGS)

SUMMARY_FIGURES := outlook_summary closed_economy_profiles_paper phillips_curve_sets_mean \
	implicit_target_anchored_full
summary:
	cp $(addprefix results/brazil-2026/,claims.csv replication.csv exhibits.csv \
		tables/scorecard.csv tables/scorecard_by_kind.csv $(SUMMARY_FIGURES:%=figures/%.png)) \
		results/brazil-2026-summary/
