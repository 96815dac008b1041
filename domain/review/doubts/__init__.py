"""A doubt is a figure that can be recorded, but is probably a slip.

A new doubt is a function in `symptoms.py`, listed there. `standing.py` does the rest.
"""

from domain.review.doubts.inquiry import Doubt
from domain.review.doubts.standing import differences_in, doubts, doubts_on, doubts_on_period

__all__ = ["Doubt", "differences_in", "doubts", "doubts_on", "doubts_on_period"]
