PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin
UNDERS := $(BIN)/unders --db demo/unders.db
MADE_UP := demo/examples/made-up
WATTLE := 'Wattle Networks'

.PHONY: demo test lint bench

demo: .venv/installed
	@rm -rf demo
	@$(BIN)/unders examples demo/examples > /dev/null
	$(UNDERS) import demo/examples/accounts/*.csv
	$(UNDERS) balance
	$(UNDERS) account 'SA example' duos 2022-23
	@echo; echo 'Three yearly cycles of a made-up distributor, for the reports:'
	@$(UNDERS) import demo/examples/cpi.csv $(MADE_UP)/2024-25.csv $(MADE_UP)/tariffs-2024-25.csv $(MADE_UP)/price-list.csv
	@$(UNDERS) approve $(WATTLE) 2024-25 > /dev/null
	@$(UNDERS) import $(MADE_UP)/2025-26.csv $(MADE_UP)/tariffs-2025-26.csv
	@$(UNDERS) approve $(WATTLE) 2025-26 > /dev/null
	@$(UNDERS) import $(MADE_UP)/2026-27.csv $(MADE_UP)/forecast-2026-27.csv
	$(UNDERS) report $(WATTLE) 2026-27 -o demo/proposal.xlsx
	$(UNDERS) report $(WATTLE) 2026-27 -o demo/proposal.html

test: .venv/developing
	$(BIN)/pytest -n auto

lint: .venv/developing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: .venv/developing
	$(BIN)/pip install -q -c constraints.txt beancount
	$(BIN)/python -m bench $(ROWS)

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q --disable-pip-version-check -c constraints.txt -e .
	@touch $@

.venv/developing: .venv/installed
	$(BIN)/pip install -q --disable-pip-version-check -c constraints.txt -e '.[dev,postgres]'
	@touch $@
