"""Holds what the tests share. All figures in the tests are made up, unless a source is named."""
