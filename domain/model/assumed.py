"""A figure that is supposed for one answer, and never recorded."""

from pydantic import ConfigDict

from domain.model.events import NumberEvent
from domain.values.figures import Figure

ASSUMED = "assumed"  # the code of the note that such a figure hands on to all that it enters


class Assumed(NumberEvent):
    """It has no topic, so it can't be stored."""

    model_config = ConfigDict(arbitrary_types_allowed=True)

    figure: Figure  # how it was arrived at


def is_assumed(figure: Figure) -> bool:
    """Whether it is an assumption, or rests on one."""
    return any(note.code == ASSUMED for note in figure.notes)
