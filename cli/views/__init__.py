"""A view says how one kind of result looks, as a table and as CSV."""

from importlib import import_module

from cli.views.common import View

# Each module has a dict of VIEWS. A command loads only the module that holds its own view.
_VIEW_NAMES_BY_MODULE = {
    "accounts": ("balances", "account", "cap", "status"),
    "audit": ("log", "verified", "checked"),
    "bills": ("bills",),
    "bridge": ("bridge",),
    "diff": ("diff", "diff of all"),
    "explanation": ("explanation",),
    "lodgement": ("submitted",),
    "outlook": ("outlook",),
    "position": ("position",),
    "pricing": ("tariffs", "prices", "quote", "customers", "objections"),
    "proposed_prices": ("propose",),
    "recording": ("written", "approved", "headed", "files", "layout"),
    "rule_sets": ("rule_sets",),
    "track": ("track",),
}


def view_named(name: str) -> View:
    module = next(module for module, names in _VIEW_NAMES_BY_MODULE.items() if name in names)
    views: dict[str, View] = import_module(f"cli.views.{module}").VIEWS
    return views[name]
