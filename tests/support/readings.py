"""Runs the readers on a file, without a ledger to judge the entries."""

from domain.values.decimals import all_digits
from domain.values.years import parse_year
from ledger.readers.pipeline import read_files
from ledger.readers.reading import Defaults
from tests.support.commands import NAME


def _read_file(file, known=(), unit=None, distributor=NAME, account=None, year=None):
    defaults = Defaults.parse(unit, distributor, account, year)
    return read_files([file], defaults, lambda _: [parse_year(each) for each in known])


def read(file, *fields, **options):
    """Gives each entry's fields, followed by its value as text."""
    reading = _read_file(file, **options)
    assert [finding.text for finding in reading.errors] == []
    return [
        (
            *(getattr(e, name) for name in fields),
            e.value if type(e.value) is str else all_digits(e.value),
        )
        for e in reading.entries
    ]


def refusal(file, **options):
    errors = _read_file(file, **options).errors
    assert errors
    return "\n".join(finding.text for finding in errors)


def warned(file, **options):
    reading = _read_file(file, **options)
    assert reading.errors == []
    return "\n".join(finding.text for finding in reading.warnings)
