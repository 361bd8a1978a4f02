PYTHON ?= python3
BIN := .venv/bin

.PHONY: lab test lint bench notebooks site

lab: .venv/.lab
	$(BIN)/jupyter lab --allow-root notebooks/1-quick-start.ipynb $(ARGS)

test: .venv/.test
	$(BIN)/python -c "import matplotlib.font_manager"  # builds a cache, which would otherwise print in a notebook
# By default, files with few tests go last, and the slowest are such: the browser's and the site's.
	$(BIN)/pytest -n 2 --dist loadscope --no-loadscope-reorder $(ARGS)

lint: .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict mpviz

bench: .venv/.test
	$(BIN)/python benchmarks/run.py $(ARGS)

notebooks: .venv/.test
	$(BIN)/python notebooks/refresh.py $(ARGS)

site: .venv/.site
	$(BIN)/python lite/build.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

# Each stamp stands for one extra of pyproject.toml, installed.
.venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	$(BIN)/python -m compileall -q mpviz
	touch $@
