"""This package checks whether a "complies" depends on a recorded figure that may be wrong.

An override is a recorded figure that the ledger uses in place of one that it could derive. Each
`in_` module ends with a table of its kinds of override, so a new kind is one more row there.
`retesting.py` runs the tests again with the derived figures, which the manual calls a second
reading.
"""
