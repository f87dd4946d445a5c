# Each target makes the environment it needs. `make test PYTHON=python3.11 VENV=.venv-4.5` tests another Blender.
VENV ?= .venv
PYTHON ?= $(shell sh tools/find_python.sh)
# The bpy release to install; by default the long-term one that PYTHON can run.
BPY ?= $(shell "$(PYTHON)" -c 'import sys; print("5.2" if sys.version_info >= (3, 13) else "4.5")')
BIN = $(abspath $(VENV))/bin

.PHONY: demo test bench lint zip environment clean

demo: environment
	"$(BIN)/python" examples/demo.py build/demo.png

test: environment
	"$(BIN)/pytest" $(ARGS)

# Hours without a GPU, most of them for Cycles' reference pictures, which are kept in build/bench. ARGS goes to race.py.
bench: environment
	"$(BIN)/python" -m pip install --quiet flip-evaluator matplotlib
	"$(BIN)/python" benchmarks/equal_error.py build/bench
	"$(BIN)/python" benchmarks/race.py build/bench $(ARGS)
	"$(BIN)/python" benchmarks/plot.py build/bench/race.json build/bench/race.png
	"$(BIN)/python" benchmarks/passes.py
	"$(BIN)/python" benchmarks/kernels.py
	"$(BIN)/python" benchmarks/growth.py
	"$(BIN)/python" benchmarks/heavy.py
	"$(BIN)/python" benchmarks/floor.py
	"$(BIN)/python" benchmarks/floor.py --viewport --size 1920 1080

# mypy names a package after its folder, so it reads the checkout through a link called fogbank.
lint: environment
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	links=$$(mktemp -d) && trap 'rm -r "$$links"' EXIT && ln -s "$(CURDIR)" "$$links/fogbank" && cd "$$links" && \
		"$(BIN)/mypy" --config-file "$(CURDIR)/pyproject.toml" fogbank

zip:
	"$(PYTHON)" tools/build_zips.py

environment: $(VENV)/installed

$(VENV)/installed: pyproject.toml
	"$(PYTHON)" -m venv "$(VENV)"
	"$(BIN)/python" -m pip install --quiet --no-compile "bpy==$(BPY).*" --editable ".[test,lint]"
	touch "$@"

clean:
	rm -rf build dist wheels fogbank.egg-info
