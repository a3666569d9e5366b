PYTHON ?= python3
BIN := .venv/bin
PYTHONS := 3.11 3.12 3.13
PLATFORMS := x86_64-manylinux_2_28 aarch64-manylinux_2_28 x86_64-pc-windows-msvc x86_64-apple-darwin aarch64-apple-darwin

.PHONY: demo test fuzz lint docs resolve test-lowest test-wheel

demo: .venv/.installed
	@printf '\nA real Dutch intercity day, with the fewest units:\n'
	$(BIN)/rollyard solve cases/examples/cases/schrijver-two-types --gap 0 --out out/demo --report
	@printf '\nAn invented railway with two yards, chosen turns and empty runs, whose plan repeats daily:\n'
	$(BIN)/rollyard generate case --lines 2 --connected --yards away --free-turns --repeat --out out/suburban --force
	$(BIN)/rollyard solve out/suburban --gap 1% --time-limit 45 --out out/suburban-plan --report
	@printf '\nOpen out/suburban-plan/report.html in a browser. Next: docs/tutorials/first-plan.md\n'

test: .venv/.installed-dev
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile

fuzz: .venv/.installed-dev
	$(BIN)/python -m tests.fuzz

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.installed-dev
	$(BIN)/mkdocs build

# Every claimed platform and Python can install from wheels alone.
resolve: $(BIN)/uv
	@set -e; for platform in $(PLATFORMS); do for python in $(PYTHONS); do echo $$platform $$python; \
		MACOSX_DEPLOYMENT_TARGET=13.0 $(BIN)/uv pip compile --quiet --only-binary :all: \
		--python-platform $$platform --python-version $$python pyproject.toml >/dev/null; done; done

# The tests, with the lowest versions that pyproject.toml allows of what users install.
test-lowest: $(BIN)/uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python out/lowest
	$(BIN)/uv pip compile --quiet --python out/lowest --resolution lowest-direct --only-binary :all: \
		--extra cluster --extra pandas --extra realtime pyproject.toml >out/lowest/versions.txt
	$(BIN)/uv pip install --quiet --python out/lowest --constraint out/lowest/versions.txt --editable ".[test]"
	out/lowest/bin/pytest -n auto --maxprocesses 4 --dist loadfile

# A wheel does the main job away from the checkout. SOURCE may also be a git URL.
SOURCE ?= $(CURDIR)
test-wheel:
	set -e; away=$$(mktemp -d); trap 'rm -rf "$$away"' EXIT; cd "$$away"; $(PYTHON) -m venv env; \
		env/bin/pip install --quiet --disable-pip-version-check "$(SOURCE)"; env/bin/rollyard example wings; \
		env/bin/rollyard solve wings --gap 1% --out plan --report; env/bin/rollyard check wings plan

$(BIN)/uv: | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check uv

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[dev]"
	@touch $@ .venv/.installed
