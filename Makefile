PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := "$(BIN)/python" -m uv pip install --quiet --compile-bytecode --python "$(BIN)/python"

# Without cached bytecode, every start takes three times as long.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-install test-lowest wheels lint bench

run: $(VENV)/run.done
	"$(BIN)/roadpart" $(ARGS)

test: $(VENV)/test.done
	"$(BIN)/pytest" -n auto --dist loadfile --no-loadscope-reorder $(ARGS)

test-install: $(VENV)/test.done
	"$(BIN)/pytest" -m install tests/browser/test_install.py

# In a folder of its own, with the oldest versions that pyproject.toml allows.
test-lowest:
	$(MAKE) VENV=.venv-lowest .venv-lowest/uv.done
	.venv-lowest/bin/python -m uv pip install --quiet --python .venv-lowest --resolution lowest-direct -e .
	$(MAKE) VENV=.venv-lowest test

wheels: $(VENV)/uv.done
	"$(BIN)/python" -m scripts.wheels

lint: $(VENV)/lint.done
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"
	"$(BIN)/lint-imports" --no-cache
	"$(BIN)/biome" ci --error-on-warnings

bench: $(VENV)/bench.done
	"$(BIN)/python" -m benchmarks.$(NAME) $(ARGS)

# uv installs the dependencies in seconds, where pip takes minutes.
$(VENV)/uv.done:
	@$(PYTHON) -c 'import sys; v = sys.version_info[:2]; (3, 11) <= v <= (3, 14) or sys.exit("roadpart needs Python 3.11 to 3.14, and this is %d.%d. Choose one: make run PYTHON=python3.13" % v)'
	$(PYTHON) -m venv "$(VENV)"
	"$(BIN)/python" -m pip install --quiet uv
	touch "$@"

$(VENV)/run.done: pyproject.toml $(VENV)/uv.done
	$(INSTALL) --editable .
	"$(BIN)/python" -m scripts.compile_kernels
	touch "$@"

$(VENV)/test.done $(VENV)/lint.done $(VENV)/bench.done: $(VENV)/%.done: pyproject.toml $(VENV)/uv.done
	$(INSTALL) --editable ".[$*]"
	touch "$@"
