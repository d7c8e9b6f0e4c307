"""The public surface as data. For a new release: python tests/surface.py > tests/releases/VERSION/surface.json"""

import inspect
import json

import click

import rest2cli
import rest2cli.validation
from rest2cli import models
from rest2cli.cli.group import rest2


def arguments(function):
    return [f"{p} ({p.kind.name})" for p in map(bare, inspect.signature(function).parameters.values())]


def bare(parameter):
    return parameter.replace(annotation=parameter.empty)


def python_names():
    found = {}
    for module in (rest2cli, rest2cli.validation):
        for name in module.__all__:
            value = getattr(module, name)
            if inspect.ismodule(value):
                continue
            if inspect.isclass(value):
                bases = [base.__name__ for base in value.__mro__ if base.__module__ == "builtins"]
                found[f"{module.__name__}.{name}"] = [*bases, *inspect.get_annotations(value)]
            else:
                found[f"{module.__name__}.{name}"] = arguments(value)
    return found


def commands():
    found, context = {}, click.Context(rest2)
    for name in rest2.list_commands(context):
        options = [p for p in rest2.get_command(context, name).params if isinstance(p, click.Option)]
        found[name] = [flag if option.is_flag else f"{flag} VALUE" for option in options for flag in option.opts]
        found[name] += [f"{o.opts[-1]} {choice}" for o in options for choice in getattr(o.type, "choices", ())]
    return found


def surface():
    return {"python": python_names(), "commands": commands(), "models": list(models.NAMES)}


if __name__ == "__main__":
    print(json.dumps(surface(), indent=1))
