PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin
UNDERS := $(BIN)/unders --db demo/unders.db
FILES := demo/examples/banksia
BANKSIA := 'Banksia Energy'

.PHONY: demo test lint bench

demo: .venv/installed
	@rm -rf demo
	@$(BIN)/unders examples demo/examples > /dev/null
	$(UNDERS) import demo/examples/accounts/*.csv
	$(UNDERS) balance
	$(UNDERS) account 'SA example' duos 2022-23
	@echo; echo "A made-up distributor sets next year's prices:"
	$(UNDERS) import $(FILES)/books.csv $(FILES)/sheet-per-account.xlsx $(FILES)/volumes-2027-28.csv
	$(UNDERS) approve $(BANKSIA) 2026-27
	$(UNDERS) import $(FILES)/typical-customers.csv $(FILES)/policy.csv
	$(UNDERS) propose $(BANKSIA) 2027-28 --compare -o demo/options.html
	$(UNDERS) propose $(BANKSIA) 2027-28 --option Even --to 2028-29 -o demo/prices.xlsx
	$(UNDERS) import demo/prices.xlsx
	$(UNDERS) import demo/prices-indicative.xlsx --indicative 2027-28
	$(UNDERS) bills $(BANKSIA) 2027-28
	$(UNDERS) report $(BANKSIA) 2027-28 -o demo/proposal.xlsx
	$(UNDERS) report $(BANKSIA) 2027-28 -o demo/proposal.html

test: .venv/developing
	$(BIN)/pytest -n auto --dist=worksteal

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
