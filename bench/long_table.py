"""Times `import` of a table with years across, with ten times as many rows."""

from bench.rows import NAME, SLOW, Row, Work
from bench.sites import Site
from bench.timing import Words


def _table_import(rows: int) -> Work:
    def command(site: Site) -> Words:
        table = site.input_file(f"table-{rows}.csv", "write_table", rows)
        return site.unders(site.new_file(), "import", table, "--distributor", NAME)

    return Work(f"`import`, years across, {rows:,} rows", command)


ROWS = [Row(_table_import(1990), _table_import(200), 10, SLOW)]
