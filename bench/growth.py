"""Times commands on ten times the input, to show that their work grows in proportion."""

from bench.rows import FEW_ROUNDS, Row, Work, unders_work
from bench.timing import Words
from bench.versions import NAME, Version


def _long_history_row(label: str, *words: object) -> Row:
    def work(years: int) -> Work:
        def ledger(version: Version) -> object:
            return version.written_ledger(f"{years}-years.db", "write_long_history", years)

        return unders_work(ledger, f"{label}, {years} approved years", *words)

    return Row(work(250), work(25), 12, FEW_ROUNDS)


def _table_import_work(rows: int) -> Work:
    def command(version: Version) -> Words:
        table = version.input_file(f"table-{rows}.csv", "write_table", rows)
        return version.unders(version.new_file(), "import", table, "--distributor", NAME)

    return Work(f"`import`, years across, {rows:,} rows", command)


ROWS = [
    _long_history_row("`undo`", "undo", 1, "--reason=Made up", "--dry-run"),
    _long_history_row("`diff`", "diff", NAME, "duos", "2001-02", "--since=approved:2001-02"),
    Row(_table_import_work(1990), _table_import_work(200), 10, FEW_ROUNDS),
]
