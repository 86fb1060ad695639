PYTHON ?= python3
BIN := .venv/bin
TREE := .venv/tree
LOWEST := .venv/lowest

.PHONY: demo test test-wheel test-lowest audit lint docs bench tree

demo: .venv/installed
	$(BIN)/entrofit fit examples/guinea_pigs.csv --model inverse_weibull --target shannon --target "renyi(1.5)" \
	    --prior "beta=gamma(0,0)" --prior "lam=gamma(0,0)" --loss squared --loss "linex(0.5)" --method lindley

test: .venv/installed-test
	$(BIN)/pytest -q -n auto --dist loadfile

test-wheel:
	$(PYTHON) tools/try_wheel.py

test-lowest:
	$(PYTHON) -m venv $(LOWEST)
	$(PYTHON) tools/floors.py > $(LOWEST)/floors.txt
	$(LOWEST)/bin/pip install -q -c $(LOWEST)/floors.txt -e ".[test]"
	NUMBA_CACHE_DIR=$(abspath $(LOWEST))/numba $(LOWEST)/bin/pytest -q -n auto --dist loadfile

audit: .venv/installed
	$(BIN)/python tests/audit/run.py

lint: .venv/installed-lint tree
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	cd $(TREE) && ../bin/lint-imports ../../pyproject.toml --no-cache
	cd $(TREE) && ../bin/mypy --config-file ../../pyproject.toml --cache-dir ../../.mypy_cache -p entrofit

docs: .venv/installed-docs tree
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

bench: .venv/installed-bench
	$(BIN)/python benchmarks/speed.py

# Tools that read the source need its folders under their installed names, so they get a copy.
tree: | $(BIN)/python
	rm -rf $(TREE) && mkdir -p $(TREE)
	cp -R interface $(TREE)/entrofit
	cp -R derive generated runtime templates $(TREE)/entrofit

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e .
	touch $@

.venv/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e ".[$*]"
	touch $@ .venv/installed
