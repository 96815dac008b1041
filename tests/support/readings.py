"""What the readers make of a file, before any ledger judges it."""

from domain.values.decimals import all_digits
from domain.values.years import parse_year
from ledger.readers.pipeline import read_files
from ledger.readers.reading import Defaults
from tests.support.commands import NAME


def _reading(file, known=(), unit=None, distributor=NAME, account=None, year=None):
    defaults = Defaults.parse(unit, distributor, account, year)
    return read_files([file], defaults, lambda _: [parse_year(each) for each in known])


def read(file, *fields, **options):
    """Each entry's fields, then its value as text."""
    reading = _reading(file, **options)
    assert [finding.text for finding in reading.errors] == []
    return [
        (
            *(getattr(e, name) for name in fields),
            e.value if type(e.value) is str else all_digits(e.value),
        )
        for e in reading.entries
    ]


def refusal(file, **options):
    problems = _reading(file, **options).errors
    assert problems
    return "\n".join(finding.text for finding in problems)


def warned(file, **options):
    reading = _reading(file, **options)
    assert reading.errors == []
    return "\n".join(finding.text for finding in reading.warnings)
