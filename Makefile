PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint bench

demo: .venv/installed
	$(BIN)/entrofit fit examples/guinea_pigs.csv --model inverse_weibull --target shannon --target "renyi(1.5)" \
	    --prior "beta=gamma(0,0)" --prior "lam=gamma(0,0)" --loss squared --loss "linex(0.5)" --method lindley

test: .venv/installed-test
	$(BIN)/pytest -q -n auto --dist loadfile

# mypy needs the folders under their installed names, so it reads a copy built as a wheel.
lint: .venv/installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	copy=$$(mktemp -d) && trap 'rm -rf "$$copy"' EXIT \
	    && cp -r derive generated interface runtime templates pyproject.toml README.md "$$copy" \
	    && $(BIN)/pip install -q --no-deps --target "$$copy/installed" "$$copy" \
	    && cd "$$copy/installed" \
	    && "$(CURDIR)/$(BIN)/mypy" --config-file ../pyproject.toml --cache-dir "$(CURDIR)/.mypy_cache" -p entrofit

bench: .venv/installed-bench
	$(BIN)/python benchmarks/speed.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e .
	touch $@

.venv/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e ".[$*]"
	touch $@ .venv/installed
