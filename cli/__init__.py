"""The command line: its commands, and how their results look."""

import gc

# Before click is imported: collecting while libraries load frees nothing, and slows every command.
gc.set_threshold(700_000, 20, 100)
