"""Times the heaviest outlook: a whole period of four accounts, as a scenario and as its base."""

from bench.rows import AS_OF, NAME, Row, on
from bench.sites import Site

_SCENARIO_FLAGS = ("--cpi", "2.5%", "--revenue", "2020-21=-3%")

ROWS = [Row(on(Site.ledger, "`outlook`", "outlook", NAME, "2020-21", *_SCENARIO_FLAGS), AS_OF, 1.5)]
