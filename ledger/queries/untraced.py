"""Turns part of an answer that holds traced figures, as a report needs it, into plain numbers."""

from typing import Any

from domain.values.figures import Figure


def untraced(traced: Any) -> Any:
    if isinstance(traced, dict):
        return {key: untraced(each) for key, each in traced.items()}
    if isinstance(traced, list):
        return [untraced(each) for each in traced]
    return traced.value if isinstance(traced, Figure) else traced
