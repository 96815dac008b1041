"""An assumed figure is used for one answer, and is never recorded."""

from pydantic import ConfigDict

from domain.model.events import NumberEvent
from domain.values.figures import Figure


class Assumed(NumberEvent):
    """An assumption is held in memory as an event. It has no topic, so it can't be stored."""

    model_config = ConfigDict(arbitrary_types_allowed=True)

    figure: Figure  # The figure traces how the assumption was worked out.


def is_assumed(figure: Figure) -> bool:
    """Tells whether a figure is an assumption, or rests on one."""
    return any(note.code == "assumed" for note in figure.notes)
