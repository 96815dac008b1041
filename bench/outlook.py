"""The outlook at its heaviest: a whole period of four accounts, as a scenario and as its base."""

from bench.rows import AS_OF, NAME, Row, on
from bench.sites import Site

_SCENARIO = ("--cpi", "2.5%", "--revenue", "2020-21=-3%")

ROWS = [Row(on(Site.ledger, "`outlook`", "outlook", NAME, "2020-21", *_SCENARIO), AS_OF, 1.5)]
