"""Lists the commands, flags and methods that programs may rely on.

`python -m tests.support.interface` prints them, for tests/data/interface-*.json at a release.
"""

import inspect
import json

import click

from cli.main import unders
from ledger import Ledger


def _command_signatures(group, path=()):
    context = click.Context(group)
    for name in group.list_commands(context):
        command = group.get_command(context, name)
        if isinstance(command, click.Group):
            yield from _command_signatures(command, (*path, name))
            continue
        arguments = [each for each in command.params if isinstance(each, click.Argument)]
        options = [each for each in command.params if isinstance(each, click.Option)]
        yield (
            " ".join(["unders", *path, name]),
            {
                "in_order": [f"{each.nargs} word" for each in arguments],
                "named": [flag for each in options for flag in each.opts],
                "required": [each.opts[-1] for each in options if each.required]
                + [f"word {at}" for at, each in enumerate(arguments) if each.required],
            },
        )


def _method_signatures(owner, prefix):
    for name, method in inspect.getmembers(type(owner), inspect.isfunction):
        if not name.startswith("_"):
            parameters = inspect.signature(getattr(owner, name), eval_str=False).parameters.values()
            yield (
                f"{prefix}.{method.__name__}",
                {
                    "in_order": [
                        each.name for each in parameters if each.kind != each.KEYWORD_ONLY
                    ],
                    "named": [each.name for each in parameters if each.kind == each.KEYWORD_ONLY],
                    "required": [each.name for each in parameters if each.default is each.empty],
                },
            )


def interface():
    ledger = Ledger("never-opened.db")
    methods = (
        *_method_signatures(ledger, "Ledger"),
        *_method_signatures(ledger.customers, "Ledger.customers"),
    )
    return dict([*_command_signatures(unders), *methods])


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(each)}" for name, each in interface().items())
    print("{\n" + ",\n".join(lines) + "\n}")
