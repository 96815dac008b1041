"""This package holds the events, the aggregates that replay them, and a distributor's books."""
