PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
INSTALLED := .venv/installed
LOWEST ?= .venv-lowest
# Stops with the cause where the pins have no wheels. Unless PYTHON is given, it tries others too.
NEW_VENV = python=$$($(PYTHON) envs/choose_python.py $(if $(filter file,$(origin PYTHON)),--search)) && "$$python" -m venv

.PHONY: all test test-lowest lint benchmark coverage slurm-test documents

all: $(INSTALLED)
	$(BIN)/snakemake --cores $(CORES) --logger mhngarch

test: $(INSTALLED)
	$(BIN)/pytest -n 2 --dist loadgroup

# The tests, with each dependency at the lower bound that pyproject.toml declares.
test-lowest: $(LOWEST)/installed
	$(LOWEST)/bin/pytest -n 2 --dist loadgroup

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --disable-error-code name-defined --scripts-are-modules workflow/scripts
	$(BIN)/snakemake --lint

# Speed beside each peer. PRICES is a file with the paper's 31 series. CHAINS is a folder with
# options/SPX_*_cboe.csv.gz, and WALK_FORWARD a run of config/dow_walk_forward.yaml.
CHAINS ?= $(MHNGARCH_TEST_DATA)
benchmark: .venv/peers .venv-finoptions/installed
	$(BIN)/python tests/benchmarks/speed.py --finoptions .venv-finoptions/bin/python $(if $(PRICES),--prices "$(PRICES)")
	$(if $(CHAINS),$(BIN)/python tests/benchmarks/options.py "$(CHAINS)",@echo "Give CHAINS=FOLDER for the calibration's rows.")
	$(if $(WALK_FORWARD),$(BIN)/python tests/benchmarks/risk.py "$(WALK_FORWARD)",@echo "Give WALK_FORWARD=RUN for the portfolios' rows.")

# How often the 95% intervals cover the truth in simulation.
coverage: $(INSTALLED)
	$(BIN)/python tests/benchmarks/interval_coverage.py

# Starts and stops a one-node Slurm; needs root. See docs/cluster.md.
slurm-test: $(INSTALLED)
	PATH="$(CURDIR)/$(BIN):$$PATH" bash tests/cluster/compare_with_local.sh

# Rewrites the results in docs/ and the README from a run on the paper's data.
documents: $(INSTALLED)
	$(BIN)/snakemake all --cores $(CORES) --configfile config/paper.yaml $(if $(PRICES),--config prices="$(PRICES)")
	$(BIN)/python docs/update.py results/paper
	$(BIN)/python docs/update_examples.py
	$(BIN)/python docs/update_rule_graph.py $(if $(PRICES),"$(PRICES)")

# pip compiles the libraries' bytecode, but not that of an editable install. The fit compiles
# the recursions, which the first jobs of a run would otherwise each do.
$(INSTALLED): envs/requirements.txt pyproject.toml
	$(NEW_VENV) .venv
	$(BIN)/pip install --quiet --requirement envs/requirements.txt
	$(BIN)/pip install --quiet --no-deps --editable .
	$(BIN)/python -m compileall -q workflow/mhngarch
	$(BIN)/python -W ignore -c 'import mhngarch as m; [m.fit(m.sample_prices(), "SP500", "KO", variance=v) for v in ("hn", "ngarch")]'
	touch $@

$(LOWEST)/installed: pyproject.toml
	$(NEW_VENV) --clear $(LOWEST)
	sed -n '/^dependencies/,/^]/s/^ *"\([^>]*\)>=\([0-9.]*\).*/\1==\2/p' pyproject.toml > $(LOWEST)/bounds.txt
	$(LOWEST)/bin/pip install --quiet --constraint $(LOWEST)/bounds.txt --editable '.[dev]'
	touch $@

.venv/peers: $(INSTALLED) envs/benchmark.txt
	$(BIN)/pip install --quiet --requirement envs/requirements.txt --requirement envs/benchmark.txt
	touch $@

# finoptions needs numpy < 2, so it has an environment of its own.
.venv-finoptions/installed: envs/finoptions.txt
	$(PYTHON) -m venv .venv-finoptions
	.venv-finoptions/bin/pip install --quiet --requirement envs/finoptions.txt
	touch $@
