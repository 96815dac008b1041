"""A view says how one kind of result looks, as a table and as CSV."""

from collections.abc import Iterator
from importlib import import_module

from cli.views.common import View

# Each module has a dict of VIEWS. They are loaded in turn, so that of `balance` stands first.
_VIEW_MODULES = (
    "accounts",
    "audit",
    "pricing",
    "proposed_prices",
    "bills",
    "bridge",
    "lodgement",
    "recording",
    "track",
    "position",
    "outlook",
    "rule_sets",
)


def view_named(name: str) -> View:
    known: Iterator[dict[str, View]] = (
        import_module(f"cli.views.{each}").VIEWS for each in _VIEW_MODULES
    )
    return next(views[name] for views in known if name in views)
