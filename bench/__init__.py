"""This package is the benchmark. docs/performance.md gives its method and its results."""
