"""A benchmark, not a test. docs/performance.md gives its method and its results."""
