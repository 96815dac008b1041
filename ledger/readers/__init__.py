"""Turns users' files into entries. Each kind of file is known by its headings."""
