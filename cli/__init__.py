"""The command line: its commands, and how their results look."""
