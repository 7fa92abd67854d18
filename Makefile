PYTHON ?= python3

.PHONY: demo test lint

demo: .venv-demo/ready
	.venv-demo/bin/python examples/demo.py

# Each worker of pytest would compile both variants of the kernels. Here they go side by side.
test: lint
	.venv/bin/jettyfem reliability examples/dolphin.toml >/dev/null & \
	  .venv/bin/python -c "import jettyfem; \
	    jettyfem.load('examples/staged_wall.toml').response('loaded').gradient()"; wait
	.venv/bin/pytest -q -n auto --maxprocesses 4 --dist worksteal

# mypy has to see the checkout under the package's name.
lint: .venv/ready
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	folder=$$(mktemp -d) && trap 'rm -r "$$folder"' EXIT && ln -s "$(CURDIR)" "$$folder/jettyfem" \
	  && cd "$$folder" && "$(CURDIR)/.venv/bin/mypy" --config-file jettyfem/pyproject.toml \
	  --cache-dir "$(CURDIR)/.mypy_cache" -p jettyfem

.venv/ready: pyproject.toml
	$(PYTHON) -m venv .venv
	.venv/bin/pip install --quiet -e ".[dev]"
	touch $@

.venv-demo/ready: pyproject.toml
	$(PYTHON) -m venv .venv-demo
	.venv-demo/bin/pip install --quiet -e .
	touch $@
