"""Makes up figures by month, for the year 2026-27."""

from tests.support.commands import write

HEADINGS = "year,account,item,name,status,value,month"
NAMES = ("Jul", "Aug", "Sep", "Oct", "Nov", "Dec", "Jan", "Feb", "Mar", "Apr", "May", "Jun")


def months(values, status="actual", name="", account="duos", item="revenue", year="2026-27"):
    """Gives a row for each value, from July on. None skips a month."""
    return "".join(
        f"{year},{account},{item},{name},{status},{value},{month}\n"
        for month, value in zip(NAMES, values, strict=False)
        if value is not None
    )


def months_file(*rows):
    return write("".join(rows), HEADINGS)


def bill(unders, *rows):
    return unders.load("".join(rows), headings=HEADINGS)
