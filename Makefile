# make run                          the example: a transcript without and with its lecture model
# make run SLIDES=deck.pdf AUDIO=lecture.mp4 [SOURCE=none]      the same for your files; results go to out/
# make serve [ARGS="--port 8080"]
# make test, make lint, make benchmark [PARTS="library moonshine"]
PYTHON ?= python3
BIN := .venv/bin
OUT ?= out
export SLIDES AUDIO SOURCE OUT

.PHONY: install run serve test lint benchmark

install: .venv/installed

.venv/installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit("Prelect needs Python 3.11 or newer; name one with PYTHON=..." * (sys.version_info < (3, 11)) or None)'
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	-$(BIN)/prelect models install --quiet moonshine speakers
	@touch $@

.venv/developing: .venv/installed
	$(BIN)/pip install --quiet --editable '.[dev]'
	PRELECT_CACHE=.cache/tests $(BIN)/prelect models install --quiet moonshine speakers
	@touch $@

run: .venv/installed
	@$(BIN)/python examples/run.py

serve: .venv/installed
	$(BIN)/prelect serve $(ARGS)

test: .venv/developing
	$(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder

lint: .venv/developing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: .venv/developing
	$(BIN)/python -m benchmarks $(PARTS)
