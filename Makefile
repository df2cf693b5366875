PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := "$(BIN)/python" -m uv pip install --quiet --compile-bytecode --python "$(BIN)/python"

# Without cached bytecode, every start takes three times as long.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-install lint bench

run: $(VENV)/run.done
	"$(BIN)/roadpart" $(ARGS)

test: $(VENV)/test.done
	"$(BIN)/pytest" -n auto --dist loadfile --no-loadscope-reorder $(ARGS)

test-install: $(VENV)/test.done
	"$(BIN)/pytest" -m install tests/browser/test_install.py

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
	$(PYTHON) -m venv "$(VENV)"
	"$(BIN)/python" -m pip install --quiet uv
	touch "$@"

$(VENV)/run.done: pyproject.toml $(VENV)/uv.done
	$(INSTALL) --editable .
	touch "$@"

$(VENV)/test.done $(VENV)/lint.done $(VENV)/bench.done: $(VENV)/%.done: pyproject.toml $(VENV)/uv.done
	$(INSTALL) --editable ".[$*]"
	touch "$@"
