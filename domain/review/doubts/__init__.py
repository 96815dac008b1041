"""Doubts: figures that can be recorded, but are probably slips.

A new doubt is a function in `symptoms.py`, listed there. `standing.py` does the rest.
"""

from domain.review.doubts.standing import doubts, doubts_on, doubts_on_period

__all__ = ["doubts", "doubts_on", "doubts_on_period"]
