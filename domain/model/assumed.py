"""A figure that is supposed for one answer, and never recorded."""

from pydantic import ConfigDict

from domain.model.events import NumberEvent
from domain.values.figures import Figure


class Assumed(NumberEvent):
    """It has no topic, so it can't be stored."""

    model_config = ConfigDict(arbitrary_types_allowed=True)

    figure: Figure  # how it was arrived at


def is_assumed(figure: Figure) -> bool:
    """Whether it is an assumption, or rests on one."""
    return any(note.code == "assumed" for note in figure.notes)
