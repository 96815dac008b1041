"""Second readings keep a "complies" from resting in silence on something that was recorded.

An override is a recorded figure that displaces what the ledger could work out, and its second
reading is the figure that it displaces. Each `in_` module ends with a table of its kinds of
override, so a new kind is one more row there. `retesting.py` runs the tests again with them.
"""
