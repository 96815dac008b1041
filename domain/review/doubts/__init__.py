"""A doubt is a warning that a recorded figure is probably a mistake.

To add one, write a check and list it in `search.py`. Every answer that rests on the doubted figure
then carries the warning.
"""

from domain.review.doubts.collector import Doubt
from domain.review.doubts.on_answers import differences_in, doubts_on, doubts_on_period
from domain.review.doubts.search import doubts

__all__ = ["Doubt", "differences_in", "doubts", "doubts_on", "doubts_on_period"]
