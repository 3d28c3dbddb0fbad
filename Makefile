# Each target sets up what it needs in .venv. Another interpreter: make demo PYTHON=python3.12
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
COMMA := ,

.PHONY: demo test lint clean

demo: $(VENV)/.installed
	$(BIN)/hotroll solve examples/slabs.csv --rules examples/rules.toml --out runs/demo --overwrite

test: $(VENV)/.installed-test
	$(BIN)/python -m pytest --numprocesses 2 --dist worksteal $(ARGS)

lint: $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

kernels-%: $(VENV)/.installed
	$(BIN)/python -m tests.kernels $*

clean:
	rm -rf $(VENV) runs/demo

$(VENV)/.created:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "hotroll needs Python 3.11 or newer: name one with PYTHON=...")'
	$(PYTHON) -m venv $(VENV)
	@touch $@

$(VENV)/.installed: pyproject.toml | $(VENV)/.created
	@echo "Installing hotroll into $(VENV); the first time takes a minute or two."
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

# The stem names extras of pyproject.toml, with commas between them.
$(VENV)/.installed-%: pyproject.toml | $(VENV)/.created
	@echo "Installing hotroll and its $* tools into $(VENV)."
	$(BIN)/python -m pip install --quiet --disable-pip-version-check $(PIP_ARGS) --editable ".[$*]"
	@touch $@ $(VENV)/.installed $(addprefix $(VENV)/.installed-,$(subst $(COMMA), ,$*))
