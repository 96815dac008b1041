"""This package is the command line: its commands, and how their results look."""

import gc

# Garbage collection frees nothing while libraries load, so it is put off before click is imported.
gc.set_threshold(700_000, 20, 100)
