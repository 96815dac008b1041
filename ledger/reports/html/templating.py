"""Renders the Jinja templates in this package's folder."""

from jinja2 import Environment, PackageLoader, StrictUndefined


def render_template(template: str, /, **names: object) -> str:
    """Renders a template. It can use these names, and so can every macro that it imports."""
    environment = Environment(
        loader=PackageLoader(__package__, "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(names)
    return environment.get_template(template).render()
