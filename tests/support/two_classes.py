"""Makes up a distributor with two classes, whose DUoS cap rises by 3% from $100m to $103m.

Both classes pay 10 c/kWh on 500 GWh in 2024-25, so the limit for 2025-26 is 1.03 × 1.02 = 1.0506.
Each function takes `MadeUpBooks` or the command, which load rows alike.
"""

from tests.support.commands import write

TARIFFS = "year,class,tariff,component,unit,duos,quantity,was_tariff,was_price,days"
BOOKS = """
    2024-25,,rules,,,aer-2024
    2024-25,,wacc,,,6%
    2024-25,duos,opening_balance,,,0
    2024-25,duos,annual_revenue,,,100000000
    2024-25,duos,revenue,,estimate,100000000
    2025-26,,wacc,,,6%
    2025-26,,cpi_change,,,3%
    2025-26,duos,x_factor,,,0
"""
CPI_EVENT = 7
THIRD_YEAR = """
    2024-25,duos,revenue,,actual,100000000
    2025-26,duos,revenue,,estimate,103000000
    2026-27,,wacc,,,6%
    2026-27,,cpi_change,,,3%
    2026-27,duos,x_factor,,,0
"""
CLASSES = {"R": "Res", "E": "Res", "B": "Bus"}


def energy(year, *tariffs):
    """Each tariff is its code, its price in c/kWh, its GWh, and any was_tariff and was_price."""
    rows = []
    for code, price, gigawatt_hours, *was in tariffs:
        cells = year, CLASSES[code[0]], code, "Energy", "c/kWh", price, gigawatt_hours * 10**6, *was
        rows.append(",".join(map(str, cells)))
    return "\n".join(rows)


def both_at(price, year="2025-26"):
    return energy(year, ("R1", price, 500), ("B1", price, 500))


def load_first_year(books):
    books.load(BOOKS)
    books.load(both_at(10, "2024-25"), headings=TARIFFS)


def index_file(december_2024="115.0"):
    """By default the index rises by 2.587%, which makes the cap $102,586,975.91."""
    return write(f"2023-Q4,cpi,112.1\n2024-Q4,cpi,{december_2024}", "year,item,value")
