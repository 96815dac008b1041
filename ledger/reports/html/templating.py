"""Renders the Jinja templates in this package's folder."""

from types import CodeType

from jinja2 import Environment, PackageLoader, StrictUndefined
from jinja2.bccache import Bucket, BytecodeCache

_CODE_BY_TEMPLATE: dict[str, CodeType | None] = {}


class _CompiledTemplateCache(BytecodeCache):
    """Keeps compiled templates in memory, for every page's environment to share."""

    def load_bytecode(self, bucket: Bucket) -> None:
        bucket.code = _CODE_BY_TEMPLATE.get(bucket.key)

    def dump_bytecode(self, bucket: Bucket) -> None:
        _CODE_BY_TEMPLATE[bucket.key] = bucket.code


def render_template(template: str, /, **names: object) -> str:
    """Renders a template. It can use these names, and so can every macro that it imports."""
    environment = Environment(
        loader=PackageLoader(__package__, "templates"),
        bytecode_cache=_CompiledTemplateCache(),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(names)
    return environment.get_template(template).render()
